//! Compares someone's digits with π's, a piece at a time, and recognises a rounded ending.

use std::ops::Range;

use super::difference::{CONTEXT_DIGITS, Difference, Evidence, LOOKAHEAD, common_length};
use crate::base::{Base, digit_value};
use crate::checker::reader::{Cause, Place, Start, Unreadable};

/// The result of comparing one number with π.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub radix: u32,
    /// The position of the number's first digit.
    pub start: u64,
    pub from: Place,
    pub to: Place,
    /// How many digits the number has after the point.
    pub compared: u64,
    pub rounded: bool,
    pub differences: u64,
    /// The last position that `differences` covers, if it does not cover the whole number.
    pub counted_until: Option<u64>,
    /// The first difference, or `None` if the number matches.
    pub first_difference: Option<Difference>,
}

/// The comparison of one number in progress. It counts digits by index, from the first whole digit, which equals the
/// position except in binary.
pub struct Comparison {
    pub base: Base,
    start: Start,
    next: u64,
    /// The number's last digits before any difference.
    before: Vec<u8>,
    first_difference: Option<Evidence>,
    differences: u64,
    first_uncounted: Option<u64>,
    /// Whether the first wrong digit is one too high, and every later one is a 0 where π has the radix's highest
    /// digit.
    may_be_rounded: bool,
}

impl Verdict {
    pub fn is_match(&self) -> bool {
        self.first_difference.is_none()
    }
}

impl Comparison {
    pub fn new(start: Start) -> Self {
        let base = Base::from_number(start.radix);
        let next =
            if start.position == 0 { 0 } else { start.position.saturating_add(base.whole_digits() - 1) };
        Self {
            base,
            start,
            next,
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

    /// Whether only one or two digits are wrong. The others then show that the number was read in the right place.
    pub fn has_lone_fault(&self) -> bool {
        self.is_settled() && self.differences <= 2
    }

    pub fn has_stopped_counting(&self) -> bool {
        self.first_uncounted.is_some()
    }

    pub fn may_be_rounded(&self) -> bool {
        self.may_be_rounded
    }

    /// The indices of the next `count` digits.
    pub fn next(&self, count: usize) -> Range<u64> {
        self.next..self.next.saturating_add(count as u64)
    }

    /// The indices past the number's last digit that bear on the verdict.
    pub fn following(&self) -> Range<u64> {
        if self.first_difference.is_none() || self.has_stopped_counting() {
            0..0
        } else {
            self.next(LOOKAHEAD)
        }
    }

    /// Compares the next digits. `found` and `expected` must have the same length.
    pub fn take(&mut self, found: &[u8], expected: &[u8]) {
        let mut agreed = 0;
        if self.first_difference.is_none() {
            agreed = if found == expected { found.len() } else { common_length(found, expected) };
            self.before.extend_from_slice(&found[agreed.saturating_sub(CONTEXT_DIGITS)..agreed]);
            self.before.drain(..self.before.len().saturating_sub(CONTEXT_DIGITS));
        }
        let mut pairs = found.iter().zip(expected).skip(agreed);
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
        self.next += found.len() as u64;
    }

    /// Skips `count` digits, of which `found` are the first. This fails unless the number is already known to differ.
    pub fn skip(&mut self, found: &[u8], count: u64) -> Result<(), Unreadable> {
        match &mut self.first_difference {
            _ if count == 0 => return Ok(()),
            Some(evidence) if !self.may_be_rounded => evidence.extend(found, &[]),
            _ => return Err(self.start.from.refuse(Cause::NotComparable)),
        }
        self.first_uncounted.get_or_insert(self.next);
        self.next = self.next.saturating_add(count);
        Ok(())
    }

    /// The verdict. `following` holds the available digits of the range [`Comparison::following`].
    pub fn finish(self, to: Place, following: &[u8]) -> Verdict {
        let radix = self.base.number();
        let rounded =
            self.may_be_rounded && following.first().is_some_and(|digit| 2 * digit_value(*digit) >= radix);
        Verdict {
            radix,
            start: self.start.position,
            from: self.start.from,
            to,
            compared: (self.position(self.next - 1) + 1).saturating_sub(self.start.position.max(1)),
            rounded,
            differences: if rounded { 0 } else { self.differences },
            counted_until: self.first_uncounted.map(|index| self.position(index.saturating_sub(1))),
            first_difference: self.first_difference.filter(|_| !rounded).map(|mut evidence| {
                evidence.extend(&[], following);
                evidence.explain(&self.before, radix)
            }),
        }
    }

    fn position(&self, index: u64) -> u64 {
        index.saturating_sub(self.base.whole_digits() - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(found: &str, truth: &str) -> (bool, Option<u64>) {
        let from = Place::FIRST;
        let mut comparison = Comparison::new(Start { radix: 10, position: 0, from, last: None });
        for (found, expected) in found.bytes().zip(truth.bytes()) {
            comparison.take(&[found], &[expected]);
        }
        let verdict = comparison.finish(from, &truth.as_bytes()[found.len()..]);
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
