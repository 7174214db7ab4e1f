//! Compares every number in a file, wherever its bytes and π's digits come from.

use std::ops::Range;

use bytes::Bytes;

use super::comparison::Comparison;
use super::prefixes::PREFIXES;
use super::report::Report;
use crate::base::Base;
use crate::checker::reader::{self, Caller, Event, Hints, Known, Unreadable};

/// The most digits that are fetched at once.
const PIECE_DIGITS: usize = 1 << 20;

/// How much the verdict depends on some digits of π.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// There is no verdict unless at least the first of the digits is available.
    First,
    /// The digits may change the verdict, so the source waits for all that it can offer.
    Offered,
    /// The digits only add detail to a verdict that is already settled.
    Detail,
}

/// Supplies a [`Check`] with the file's bytes and with π's digits.
pub trait Source {
    type Error: From<Unreadable>;
    /// Whether π is computed for this file alone. A number's digits then wait until its length is known.
    const COMPUTES: bool;

    /// The next bytes of the file. Returns `None` at the end, and on every later call.
    async fn next_piece(&mut self) -> Result<Option<Bytes>, Self::Error>;
    /// Announces that the digits up to position `last` will be needed.
    async fn prepare(&mut self, base: Base, last: u64) -> Result<(), Self::Error>;
    /// The digits at `indices`, or as many of the first of them as are available.
    async fn digits(&mut self, base: Base, indices: Range<u64>, need: Need) -> Result<Vec<u8>, Self::Error>;
}

/// Reads a source's file, and compares each number in it with π.
pub struct Check<S> {
    pub source: S,
    /// Whether the number goes on in another file.
    pub is_continued: bool,
    comparison: Option<Comparison>,
    waiting: Vec<u8>,
    report: Report,
}

impl<S: Source> Check<S> {
    pub fn new(source: S) -> Self {
        Self { source, is_continued: false, comparison: None, waiting: Vec::new(), report: Report::default() }
    }

    /// Reads the source's file to its end.
    pub async fn read(&mut self, hints: Hints) -> Result<Report, S::Error> {
        let unread = reader::read(self, &PREFIXES, hints).await?;
        Ok(Report { unread, ..std::mem::take(&mut self.report) })
    }

    async fn fetch(&mut self, base: Base, indices: Range<u64>, need: Need) -> Result<Vec<u8>, S::Error> {
        match PREFIXES.of(base.number()).digits.get(indices.start as usize..indices.end as usize) {
            Some(digits) => Ok(digits.to_vec()),
            None => self.source.digits(base, indices, need).await,
        }
    }

    /// Compares the waiting digits. After the first difference π's digits are optional, so a file that differs early
    /// gets its verdict however long it is.
    async fn compare(&mut self, comparison: &mut Comparison) -> Result<(), S::Error> {
        let waiting = std::mem::take(&mut self.waiting);
        let mut found = &waiting[..];
        while !found.is_empty() && !comparison.has_stopped_counting() {
            let need = if comparison.is_settled() { Need::Detail } else { Need::First };
            let expected =
                self.fetch(comparison.base, comparison.next(found.len().min(PIECE_DIGITS)), need).await?;
            if expected.is_empty() {
                break;
            }
            comparison.take(found.split_off(..expected.len()).unwrap_or_default(), &expected);
        }
        Ok(comparison.skip(found, found.len() as u64)?)
    }
}

impl<S: Source> Caller for Check<S> {
    type Error = S::Error;

    async fn next_piece(&mut self) -> Result<Option<Bytes>, S::Error> {
        self.source.next_piece().await
    }

    async fn fetch_digits(&mut self, radix: u32, index: u64) -> Result<Known, S::Error> {
        let is_settled = self.comparison.as_ref().is_some_and(Comparison::is_settled);
        let indices = Known::around(index);
        let need = if is_settled { Need::Detail } else { Need::Offered };
        let digits = self.fetch(Base::from_number(radix), indices.clone(), need).await?;
        Ok(Known { radix, indices, digits })
    }

    async fn emit(&mut self, event: Event<'_>) -> Result<(), S::Error> {
        let mut comparison = match (self.comparison.take(), &event) {
            (Some(comparison), _) => comparison,
            (None, Event::Start(start)) => Comparison::new(*start),
            (None, _) => unreachable!("a number opens with its start"),
        };
        match event {
            Event::Start(start) => {
                if let Some(last) = start.last {
                    self.source.prepare(comparison.base, last).await?;
                }
            }
            Event::Digits(digits) => {
                self.waiting.extend_from_slice(digits);
                if S::COMPUTES {
                    self.source.prepare(comparison.base, comparison.next(self.waiting.len()).end).await?;
                } else {
                    self.compare(&mut comparison).await?;
                }
            }
            Event::Skipped(count) => {
                self.compare(&mut comparison).await?;
                comparison.skip(&[], count)?;
            }
            Event::Doubt(doubt) => {
                self.compare(&mut comparison).await?;
                if !comparison.has_lone_fault() {
                    return Err(doubt.into());
                }
            }
            Event::End(_) if self.is_continued => {}
            Event::End(to) => {
                self.compare(&mut comparison).await?;
                let need = if comparison.may_be_rounded() { Need::First } else { Need::Detail };
                let following = self.fetch(comparison.base, comparison.following(), need).await?;
                self.report.add(comparison.finish(to, &following));
                return Ok(());
            }
        }
        self.comparison = Some(comparison);
        Ok(())
    }
}
