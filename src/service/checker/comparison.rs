//! Compares someone's digits with π's, a piece at a time, and recognises a rounded ending.

use std::ops::Range;

use memchr::memmem;

use super::difference::{CONTEXT_DIGITS, Difference, Evidence, LOOKAHEAD, common_length, digits_worth};
use crate::service::base::{Base, digit_value};
use crate::text::digit_file::{End, Place, Start, Unreadable};

#[derive(Debug, PartialEq, Eq)]
pub struct Verdict {
    pub radix: u32,
    /// The position of their first digit.
    pub start: u64,
    pub from: Place,
    pub to: Place,
    /// Their digits after the point.
    pub compared: u64,
    pub rounded: bool,
    pub differences: u64,
    /// The last position that `differences` covers, if π was not to be had as far as their digits go.
    pub counted_until: Option<u64>,
    /// `None` is a match.
    pub first_difference: Option<Difference>,
}

/// It counts digits by index, from the first whole one. That is the position, except in binary.
pub struct Comparison {
    pub base: Base,
    start: Start,
    next: u64,
    /// Their last digits before any difference.
    before: Vec<u8>,
    first_difference: Option<Evidence>,
    differences: u64,
    first_uncounted: Option<u64>,
    /// The difference is one too high, and since then zeros have stood for the highest digit.
    may_be_rounded: bool,
}

impl Comparison {
    pub fn new(start: Start) -> Self {
        let base = Base::from_number(start.radix);
        Self {
            base,
            start,
            next: if start.position == 0 {
                0
            } else {
                start.position.saturating_add(base.whole_digits() - 1)
            },
            before: Vec::new(),
            first_difference: None,
            differences: 0,
            first_uncounted: None,
            may_be_rounded: false,
        }
    }

    /// Whether more digits of π can only add detail to the verdict.
    pub fn is_settled(&self) -> bool {
        self.first_difference.is_some() && !self.may_be_rounded
    }

    pub fn has_stopped_counting(&self) -> bool {
        self.first_uncounted.is_some()
    }

    pub fn may_be_rounded(&self) -> bool {
        self.may_be_rounded
    }

    /// The stored positions that hold the next `count` digits.
    pub fn needs(&self, count: usize) -> Range<u64> {
        self.base.stored_indices(self.next..self.next.saturating_add(count as u64))
    }

    /// How many of the next digits lie in `stored`.
    pub fn covered(&self, stored: &[u8]) -> usize {
        (stored.len() * self.base.per_stored_digit() as usize)
            .saturating_sub(self.base.index_offset(self.next))
    }

    /// `stored` has the positions that [`Comparison::needs`] named, or the first of them.
    pub fn take(&mut self, found: &[u8], stored: &[u8]) {
        let expected = self.base.pick_indices(stored, self.next, found.len());
        let mut agreed = 0;
        if self.first_difference.is_none() {
            agreed = if found == expected { found.len() } else { common_length(found, &expected) };
            self.before.extend_from_slice(&found[agreed.saturating_sub(CONTEXT_DIGITS)..agreed]);
            self.before.drain(..self.before.len().saturating_sub(CONTEXT_DIGITS));
        }
        let mut pairs = found.iter().zip(&expected).skip(agreed);
        self.differences += pairs.clone().filter(|(found, expected)| found != expected).count() as u64;
        if self.first_difference.is_none()
            && let Some((found, expected)) = pairs.next()
        {
            self.first_difference = Some(Evidence::at(self.position(self.next + agreed as u64)));
            self.may_be_rounded = digit_value(*found) == digit_value(*expected) + 1;
        }
        let highest = self.base.number() - 1;
        self.may_be_rounded &=
            pairs.all(|(found, expected)| *found == b'0' && digit_value(*expected) == highest);
        if let Some(evidence) = &mut self.first_difference {
            evidence.extend(&found[agreed..], &expected[agreed..]);
        }
        if expected.len() < found.len() {
            self.first_uncounted.get_or_insert(self.next + expected.len() as u64);
        }
        self.next += found.len() as u64;
    }

    /// `stored` has what there is of the positions that [`LOOKAHEAD`] more digits need.
    pub fn finish(self, end: End, stored: &[u8]) -> Result<Verdict, Unreadable> {
        let (radix, following) = (self.base.number(), self.base.pick_indices(stored, self.next, LOOKAHEAD));
        if let Some((sequel, refusal)) = end.sequel
            && carries_on(&sequel, &self.before, &following, radix)
        {
            return Err(refusal);
        }
        let rounded =
            self.may_be_rounded && following.first().is_some_and(|digit| 2 * digit_value(*digit) >= radix);
        Ok(Verdict {
            radix,
            start: self.start.position,
            from: self.start.from,
            to: end.to,
            compared: (self.position(self.next - 1) + 1).saturating_sub(self.start.position.max(1)),
            rounded,
            differences: if rounded { 0 } else { self.differences },
            counted_until: self.first_uncounted.map(|index| self.position(index.saturating_sub(1))),
            first_difference: self.first_difference.filter(|_| !rounded).map(|mut evidence| {
                evidence.extend(&[], &following);
                evidence.explain(&self.before, radix)
            }),
        })
    }

    fn position(&self, index: u64) -> u64 {
        index.saturating_sub(self.base.whole_digits() - 1)
    }
}

/// Whether the digits after a break are π's next ones: eight at once, four if there are no more, or a
/// dozen further on.
fn carries_on(sequel: &[u8], before: &[u8], following: &[u8], radix: u32) -> bool {
    let [four, eight, dozen] = [13.0, 26.0, 39.0].map(|bits| digits_worth(bits, radix));
    // Another copy of the number has the earlier digits too.
    let seam =
        [&before[before.len().saturating_sub(dozen)..], &following[..following.len().min(four)]].concat();
    let is_repeated = memmem::find(sequel, &seam).is_some();
    // What stands in the break may have replaced a digit or two.
    following.windows(sequel.len().clamp(four, eight)).take(3).any(|next| sequel.starts_with(next))
        || (!is_repeated && following.chunks_exact(dozen).any(|next| memmem::find(sequel, next).is_some()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(found: &str, truth: &str) -> (bool, Option<u64>) {
        let from = Place { line: 1, column: 1 };
        let mut comparison = Comparison::new(Start { radix: 10, position: 0, from, last: None });
        for digit in found.as_bytes().chunks(1) {
            comparison.take(digit, &truth.as_bytes()[comparison.needs(1).start as usize..]);
        }
        let verdict =
            comparison.finish(End { to: from, sequel: None }, &truth.as_bytes()[found.len()..]).unwrap();
        assert_eq!(verdict.compared, found.len() as u64 - 1);
        (verdict.rounded, verdict.first_difference.map(|difference| difference.position))
    }

    #[test]
    fn only_a_correct_rounding_is_forgiven() {
        assert_eq!(verdict("2718", "271828"), (false, None));
        assert_eq!(verdict("272", "271828"), (true, None));
        assert_eq!(verdict("2719", "271828"), (false, Some(3)));
        assert_eq!(verdict("273", "271828"), (false, Some(2)));
        assert_eq!(verdict("2728", "271828"), (false, Some(2)));
        assert_eq!(verdict("25000", "2499951"), (true, None));
        assert_eq!(verdict("25000", "2499941"), (false, Some(1)));
        assert_eq!(verdict("25000", "2498999"), (false, Some(1)));
    }
}
