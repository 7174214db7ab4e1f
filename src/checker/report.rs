//! The result of checking a whole file.

use super::comparison::Verdict;
use crate::checker::reader::Unread;

/// The most numbers that a report lists.
const LISTED: usize = 100;

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Report {
    pub number_count: u64,
    pub numbers: Vec<Verdict>,
    pub unread: Option<Unread>,
    pub(super) decisive: Option<Verdict>,
}

impl Report {
    /// The first number that differs, or else the longest. The file matches if this one does.
    pub fn verdict(&self) -> &Verdict {
        self.decisive.as_ref().expect("the reader refuses a file without a number")
    }

    pub(super) fn add(&mut self, verdict: Verdict) {
        self.number_count += 1;
        if self.numbers.len() < LISTED {
            self.numbers.push(verdict.clone());
        }
        let length = |it: &Verdict| it.compared + u64::from(it.start == 0);
        let yields =
            |held: &Verdict| held.is_match() && (!verdict.is_match() || length(&verdict) > length(held));
        if self.decisive.as_ref().is_none_or(yields) {
            self.decisive = Some(verdict);
        }
    }
}
