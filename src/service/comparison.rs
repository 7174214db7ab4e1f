//! Compares someone's digits with π's, a piece at a time, and recognises a rounded ending.

use std::ops::Range;

use crate::arith::Radix;
use crate::text::digit_file::Point;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Difference {
    pub position: u64,
    pub expected: char,
    pub found: char,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Verdict {
    /// Their digits after the point.
    pub compared: u64,
    pub rounded: bool,
    /// `None` is a match.
    pub first_difference: Option<Difference>,
}

pub struct Comparison {
    base: u32,
    positions: Range<u64>,
    difference: Option<Difference>,
    /// The difference is one too high, and since then zeros have stood for the highest digit.
    may_be_rounded: bool,
}

impl Comparison {
    /// Places their first digit. Without a point or a `start` it is the whole digit if it equals
    /// `whole`, and else the first after the point.
    pub fn new(radix: Radix, start: Option<u64>, point: Point, first: u8, whole: u8) -> Result<Self, String> {
        let start = match (point, start) {
            (Point::Absent, Some(start)) => start,
            (Point::Absent, None) => u64::from(first != whole),
            (_, Some(start @ 2..)) => {
                return Err(format!(
                    "start is {start}, but the digits have a point, which puts them at the beginning; drop one or the other"
                ));
            }
            (Point::AfterFirstDigit, _) => 0,
            (Point::BeforeFirstDigit, _) => 1,
        };
        Ok(Self { base: radix.base(), positions: start..start, difference: None, may_be_rounded: false })
    }

    /// The positions of π that the next `count` digits need. There are none once the verdict is sure.
    pub fn needs(&self, count: usize) -> Option<Range<u64>> {
        let next = self.positions.end;
        (self.difference.is_none() || self.may_be_rounded).then(|| next..next.saturating_add(count as u64))
    }

    /// `expected` holds the positions that [`Comparison::needs`] asked for.
    pub fn take(&mut self, found: &[u8], expected: &[u8]) {
        let mut pairs = found.iter().zip(expected).zip(self.positions.end..);
        if self.difference.is_none()
            && found != expected
            && let Some(((&found, &expected), position)) =
                pairs.find(|((found, expected), _)| found != expected)
        {
            self.difference = Some(Difference { position, expected: expected.into(), found: found.into() });
            self.may_be_rounded = self.value(found) == self.value(expected) + 1;
        }
        if self.may_be_rounded {
            self.may_be_rounded =
                pairs.all(|((&found, &expected), _)| found == b'0' && self.value(expected) == self.base - 1);
        }
        self.positions.end += found.len() as u64;
    }

    /// The position after their last digit, if its digit decides the verdict.
    pub fn needs_next(&self) -> Option<u64> {
        self.may_be_rounded.then_some(self.positions.end)
    }

    pub fn finish(self, next: Option<u8>) -> Verdict {
        let rounded = self.may_be_rounded && next.is_some_and(|digit| 2 * self.value(digit) >= self.base);
        let compared = self.positions.end - self.positions.start.max(1);
        Verdict { compared, rounded, first_difference: self.difference.filter(|_| !rounded) }
    }

    fn value(&self, digit: u8) -> u32 {
        char::from(digit).to_digit(self.base).unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(found: &str, truth: &str) -> (bool, Option<u64>) {
        let mut comparison =
            Comparison::new(Radix::Decimal, None, Point::AfterFirstDigit, b'2', b'2').unwrap();
        for digit in found.as_bytes().chunks(1) {
            let range = comparison.needs(1).map_or(0..0, |range| range.start as usize..range.end as usize);
            comparison.take(digit, &truth.as_bytes()[range]);
        }
        let next = comparison.needs_next().map(|position| truth.as_bytes()[position as usize]);
        let verdict = comparison.finish(next);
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
