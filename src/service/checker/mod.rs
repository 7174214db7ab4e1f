//! Checks a stream of someone's digits against the store.

mod comparison;
mod difference;
pub mod opening;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;

pub use self::comparison::{Comparison, Verdict};
pub use self::difference::{Difference, Kind, LOOKAHEAD};
use super::admission::Admission;
use super::answers::Answers;
use super::prefix::Prefix;
use super::resources::Resources;
use super::{Deadline, Digits, Error};
use crate::text::digit_file::{End, Event, Hints, Reader, Unreadable};

const LAST_POSITION: &str = "the last position to compare";

pub struct Checker {
    digits: Arc<Digits>,
    answers: Arc<Answers>,
    prefix: Arc<Prefix>,
    admission: Admission,
}

/// One file on its way through the checker.
pub struct Check<'a> {
    checker: &'a Checker,
    deadline: Deadline,
    /// Absent only while it is at work on the pool.
    reader: Option<Reader>,
    comparison: Option<Comparison>,
    outcome: Option<Result<Verdict, Unreadable>>,
}

impl Checker {
    pub(super) fn new(shared: &Resources, digits: Arc<Digits>, answers: Arc<Answers>) -> Self {
        let Resources { prefix, admission, .. } = shared.clone();
        Self { digits, answers, prefix, admission }
    }

    pub async fn start(&self, hints: Hints, deadline: Deadline) -> Result<Check<'_>, Error> {
        let openings = self.answers.get("openings".into(), 0, opening::compute).await?;
        let reader = Some(Reader::new(opening::split(&openings.body), hints));
        Ok(Check { checker: self, deadline, reader, comparison: None, outcome: None })
    }
}

impl Check<'_> {
    pub async fn take(&mut self, bytes: Bytes) -> Result<(), Error> {
        self.advance(bytes, false).await
    }

    pub async fn finish(mut self) -> Result<Verdict, Error> {
        self.advance(Bytes::new(), true).await?;
        Ok(self.outcome.expect("the reader refuses a file without digits")?)
    }

    async fn advance(&mut self, bytes: Bytes, last: bool) -> Result<(), Error> {
        let mut reader = self.reader.take().expect("a check ends at its first error");
        let (events, reader) =
            self.checker.admission.scan(move || (reader.read(&bytes, last), reader)).await?;
        self.reader = Some(reader);
        for event in events? {
            match (event, self.comparison.take()) {
                (Event::Start(start), _) => {
                    let comparison = self.comparison.insert(Comparison::new(start));
                    if let Some(last) = start.last {
                        self.checker
                            .digits
                            .ensure_in(comparison.base, last, LAST_POSITION, self.deadline)
                            .await?;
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
        let (Checker { digits, prefix, .. }, radix) = (self.checker, comparison.base.radix());
        if positions.is_empty() && !is_required || comparison.has_stopped_counting() {
            return Ok(Vec::new());
        }
        let last = (positions.end - 1).min(prefix.offer(radix).digits);
        let last = if is_required { last.max(positions.start) } else { last };
        let position = last.saturating_mul(comparison.base.per_stored_digit());
        match digits.ensure_in(comparison.base, position, LAST_POSITION, self.deadline).await {
            Err(error) if !comparison.is_settled() => return Err(error),
            _ => {}
        }
        digits.read(radix, positions.start..positions.end.min(prefix.digits(radix) + 1)).await
    }
}
