//! The digits of π that the reader has at hand, the measure of agreement with them, and the count of work.

use std::cell::Cell;
use std::ops::Range;

use super::Prefixes;
use super::cells::{self, Cells};

/// How many digits the reader looks to either side of an index, and how many of π's first digits the audit knows.
pub const REACH: u64 = 8192;
/// Agreement with π that is unlikely to be chance: five decimals.
pub const LIKELY_BITS: f64 = 16.5;
/// Agreement with π that is treated as certain: twelve decimals.
pub const CERTAIN_BITS: f64 = 39.5;
/// The penalty for one changed, missing, extra or swapped digit: two decimals.
pub const FAULT_BITS: f64 = 6.6;

/// A range of π's digits in lower-case ASCII. An index counts from the first whole digit.
#[derive(Default)]
pub struct Known {
    pub radix: u32,
    /// The range that was requested. `digits` starts at its start, and may be shorter.
    pub indices: Range<u64>,
    pub digits: Vec<u8>,
}

/// The state that all of the reader's heuristics share.
pub struct Context {
    pub prefixes: &'static Prefixes,
    /// The digits most recently fetched from the caller.
    pub fetched: Known,
    /// Whether a heuristic has asked for digits that are in neither `prefixes` nor `fetched`.
    pub has_missed: Cell<bool>,
    /// The work so far, in steps of about a nanosecond.
    pub work: Cell<u64>,
}

impl Known {
    /// The range to fetch, which covers [`REACH`] digits before `index` and twice as many after it.
    pub fn around(index: u64) -> Range<u64> {
        index.saturating_sub(REACH + 8)..index.saturating_add(2 * REACH)
    }

    /// The digits from `index` on, as far as they are known.
    pub fn since(&self, index: u64) -> &[u8] {
        let offset = index.checked_sub(self.indices.start);
        offset.and_then(|offset| self.digits.get(offset as usize..)).unwrap_or_default()
    }
}

impl Context {
    pub fn new(prefixes: &'static Prefixes) -> Self {
        Self { prefixes, fetched: Known::default(), has_missed: false.into(), work: 0.into() }
    }

    pub fn spend(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    /// The digits on both sides of `index`, if they are known.
    pub fn near(&self, radix: u32, index: u64) -> Option<&Known> {
        let start = index.saturating_sub(REACH);
        let end = index.saturating_add(REACH);
        let covers =
            |known: &&Known| known.radix == radix && known.indices.start <= start && end <= known.indices.end;
        [self.prefixes.of(radix), &self.fetched].into_iter().find(covers)
    }

    /// π's digits from `index` on. If they are not at hand, this returns none and sets `has_missed`.
    pub fn expected(&self, radix: u32, index: u64) -> &[u8] {
        let known = self.near(radix, index);
        self.has_missed.set(self.has_missed.get() || known.is_none());
        known.map_or(&[], |known| known.since(index))
    }

    /// Whether the digits from `cell` on are `bits` worth of π's first digits in any radix. `has_whole` says whether
    /// they should include the whole part.
    pub fn opens(&self, cell: cells::Cell, has_whole: bool, bits: f64) -> bool {
        let text = &cell.rest.text[cell.span().start..];
        let mut numerals =
            text.iter().take(if text[0] <= b'3' { 100 } else { 0 }).filter(|byte| byte.is_ascii_digit());
        let head = [(); 3].map(|()| numerals.next().copied().unwrap_or_default());
        self.prefixes.each.iter().any(|prefix| {
            let known = &prefix.digits[if has_whole { 0 } else { whole_digits(prefix.radix) }..];
            let cells = Cells { text, at: 0, radix: prefix.radix, ..cell.rest };
            // Each prefix starts with three numerals, which rule out most cells at once.
            known.starts_with(&head) && {
                let length = digits_worth(bits, prefix.radix);
                self.spend(10 * length);
                cells.flat_map(cells::Cell::symbols).take(length).eq(known[..length].iter().copied())
            }
        })
    }
}

/// How many digits precede the point.
pub fn whole_digits(radix: u32) -> usize {
    if radix == 2 { 2 } else { 1 }
}

/// How many digits make up `bits`.
pub fn digits_worth(bits: f64, radix: u32) -> usize {
    (bits / bits_per_digit(radix)).ceil() as usize
}

fn bits_per_digit(radix: u32) -> f64 {
    if radix == 10 { std::f64::consts::LOG2_10 } else { radix.ilog2().into() }
}

/// Whether one changed, missing, extra or swapped digit is all that can be wrong, beside a rounded last one.
pub fn is_within_one_edit(found: &[u8], expected: &[u8]) -> bool {
    let same = found.iter().zip(expected).take_while(|(found, known)| found == known).count();
    let is_swap = found.iter().skip(same).take(2).rev().eq(expected.iter().skip(same).take(2));
    [(1, 1), (1, 0), (0, 1), (2, 2)][..3 + usize::from(is_swap)].iter().any(|(theirs, ours)| {
        let mut pairs = found.iter().enumerate().skip(same + theirs).zip(expected.iter().skip(same + ours));
        pairs.all(|((at, digit), known)| digit == known || (at + 1 == found.len() && *digit == known + 1))
    })
}

/// The best score of any prefix of `found` against `expected`: the bits of its matching digits, less a penalty for
/// each fault. The alignment is greedy.
pub fn agreement(mut found: &[u8], mut expected: &[u8], radix: u32) -> f64 {
    let mut bits = 0.0;
    let mut best = 0.0f64;
    let mut price = FAULT_BITS;
    while !found.is_empty() && !expected.is_empty() && bits > best - 5.0 * FAULT_BITS {
        let run = |&(theirs, ours): &(usize, usize)| {
            found.iter().skip(theirs).zip(expected.iter().skip(ours)).take_while(|(a, b)| a == b).count()
        };
        let same = run(&(0, 0));
        let faults = [(2, 2), (1, 0), (0, 1), (1, 1)].map(|(theirs, ours)| (same + theirs, same + ours));
        let (theirs, ours) = faults.into_iter().max_by_key(run).unwrap_or_default();
        bits += same as f64 * bits_per_digit(radix);
        // Every realignment makes a chance match likelier, so faults after the first cost double.
        (best, bits, price) = (best.max(bits), bits - price, 2.0 * FAULT_BITS);
        found = found.get(theirs..).unwrap_or_default();
        expected = expected.get(ours..).unwrap_or_default();
    }
    best
}
