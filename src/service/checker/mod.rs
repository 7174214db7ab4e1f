//! Checks a stream of someone's digits against the store.

mod comparison;
mod difference;
pub mod opening;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;

pub use self::comparison::{Comparison, LOOKAHEAD, Verdict};
pub use self::difference::{Difference, Kind};
use super::{Error, Lane, Patience, Service};
use crate::text::digit_file::{End, Event, Hints, Reader, Unreadable};

const LAST_POSITION: &str = "the last position to compare";

pub struct Check {
    service: Arc<Service>,
    patience: Patience,
    /// Absent only while it is at work on the pool.
    reader: Option<Reader>,
    comparison: Option<Comparison>,
    outcome: Option<Result<Verdict, Unreadable>>,
}

impl Service {
    pub async fn check(self: Arc<Self>, hints: Hints, patience: Patience) -> Result<Check, Error> {
        let openings = self.answer("openings".into(), 0, opening::compute).await?;
        let reader = Some(Reader::new(opening::split(&openings.body), hints));
        Ok(Check { service: self, patience, reader, comparison: None, outcome: None })
    }
}

impl Check {
    pub async fn take(&mut self, bytes: Bytes) -> Result<(), Error> {
        self.advance(bytes, false).await
    }

    pub async fn finish(mut self) -> Result<Verdict, Error> {
        self.advance(Bytes::new(), true).await?;
        Ok(self.outcome.expect("the reader refuses a file without digits")?)
    }

    async fn advance(&mut self, bytes: Bytes, last: bool) -> Result<(), Error> {
        let mut reader = self.reader.take().expect("a check ends at its first error");
        // A slot is taken for each piece, so that a slow upload holds none.
        let permit = self.service.admit(Lane::Scan, 0).await?;
        let (events, reader) = permit.run(move || (reader.read(&bytes, last), reader)).await?;
        drop(permit);
        self.reader = Some(reader);
        for event in events? {
            match (event, self.comparison.take()) {
                (Event::Start(start), _) => {
                    let comparison = self.comparison.insert(Comparison::new(start));
                    if let Some(last) = start.last {
                        self.service.ensure_in(comparison.base, last, LAST_POSITION, self.patience).await?;
                    }
                }
                (Event::Digits(found), Some(mut comparison)) => {
                    self.compare(&mut comparison, &found).await?;
                    self.comparison = Some(comparison);
                }
                (Event::End(end), Some(comparison)) => {
                    self.outcome = Some(self.conclude(comparison, end).await?)
                }
                (_, None) => unreachable!("a stretch opens with its start"),
            }
        }
        Ok(())
    }

    /// A file that differs early gets its verdict however long it is, so only what decides it must be had.
    async fn compare(&self, comparison: &mut Comparison, mut found: &[u8]) -> Result<(), Error> {
        while !found.is_empty() {
            let stored =
                self.fetch(comparison, comparison.needs(found.len()), !comparison.is_settled()).await?;
            let covered = comparison.covered(&stored).min(found.len());
            let (now, later) = found.split_at(if covered == 0 { found.len() } else { covered });
            comparison.take(now, &stored);
            found = later;
        }
        Ok(())
    }

    async fn conclude(&self, comparison: Comparison, end: End) -> Result<Result<Verdict, Unreadable>, Error> {
        let wants_more = comparison.may_be_rounded() || comparison.is_settled() || end.sequel.is_some();
        let positions = comparison.needs(if wants_more { LOOKAHEAD } else { 0 });
        let stored = self.fetch(&comparison, positions, comparison.may_be_rounded()).await?;
        Ok(comparison.finish(end, &stored))
    }

    /// As many of `positions` as are on offer. If one `is_required`, lacking the first is an error.
    async fn fetch(
        &self,
        comparison: &Comparison,
        positions: Range<u64>,
        is_required: bool,
    ) -> Result<Vec<u8>, Error> {
        let (service, radix) = (&self.service, comparison.base.radix());
        if positions.is_empty() && !is_required || comparison.has_stopped_counting() {
            return Ok(Vec::new());
        }
        let last = (positions.end - 1).min(service.offer(radix).digits);
        let last = if is_required { last.max(positions.start) } else { last };
        let position = last.saturating_mul(comparison.base.per_stored_digit());
        match service.ensure_in(comparison.base, position, LAST_POSITION, self.patience).await {
            Err(error) if !comparison.is_settled() => return Err(error),
            _ => {}
        }
        service.read(radix, positions.start..positions.end.min(service.stored_digits(radix) + 1)).await
    }
}
