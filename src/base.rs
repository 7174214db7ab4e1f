//! The bases that digits are served in.

use std::ops::Range;

use crate::arith::Radix;

/// The value of an ASCII digit in any of the bases. It is branch-free, because it runs in long loops.
pub fn digit_value(digit: u8) -> u32 {
    u32::from((digit & 15) + 9 * (digit >> 6))
}

/// A base that digits are served in. Binary is read off the hex blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    Stored(Radix),
    Binary,
}

impl Default for Base {
    fn default() -> Self {
        Self::Stored(Radix::Decimal)
    }
}

impl Base {
    pub const NAMES: [(&str, Self); 3] =
        [("10", Self::Stored(Radix::Decimal)), ("16", Self::Stored(Radix::Hex)), ("2", Self::Binary)];

    /// The base with this number, which must be 10, 16 or 2.
    pub fn from_number(number: u32) -> Self {
        Radix::from_base(number.into()).map_or(Self::Binary, Self::Stored)
    }

    pub fn number(self) -> u32 {
        if self == Self::Binary { 2 } else { self.radix().base() }
    }

    /// The radix of the stored digits that this base is read from.
    pub fn radix(self) -> Radix {
        match self {
            Self::Stored(radix) => radix,
            Self::Binary => Radix::Hex,
        }
    }

    /// The stored position that holds `position`.
    pub fn stored_position(self, position: u64) -> u64 {
        position.div_ceil(self.per_stored_digit())
    }

    /// The stored positions that hold `positions`. In binary, `positions` must not include 0.
    pub fn stored_positions(self, positions: &Range<u64>) -> Range<u64> {
        let first = self.stored_position(positions.start);
        if positions.is_empty() { first..first } else { first..self.stored_position(positions.end - 1) + 1 }
    }

    /// The digits at `positions`, or as many as `stored` holds. `stored` starts with the digit that holds the first.
    pub fn pick(self, stored: &[u8], positions: &Range<u64>) -> Vec<u8> {
        let index = positions.start + self.whole_digits() - 1;
        self.pick_indices(stored, index, (positions.end - positions.start) as usize)
    }

    /// The stored positions that hold `indices`, which count the whole digits too.
    pub fn stored_indices(self, indices: Range<u64>) -> Range<u64> {
        let unused = self.per_stored_digit() - self.whole_digits();
        let [start, end] = [indices.start, indices.end].map(|index| index.saturating_add(unused));
        start / self.per_stored_digit()..end.div_ceil(self.per_stored_digit())
    }

    /// How many digits precede the one at `index` in its stored digit.
    pub fn index_offset(self, index: u64) -> usize {
        (index.wrapping_sub(self.whole_digits()) % self.per_stored_digit()) as usize
    }

    /// As [`Self::pick`], for `count` digits from `index`.
    pub fn pick_indices(self, stored: &[u8], index: u64, count: usize) -> Vec<u8> {
        let skipped = self.index_offset(index);
        let stored =
            &stored[..stored.len().min((skipped + count).div_ceil(self.per_stored_digit() as usize))];
        let mut digits = if self == Self::Binary { Self::bits_of(stored) } else { stored.to_vec() };
        digits.drain(..skipped.min(digits.len()));
        digits.truncate(count);
        digits
    }

    /// How many digits in this base one stored digit holds.
    pub fn per_stored_digit(self) -> u64 {
        if self == Self::Binary { 4 } else { 1 }
    }

    /// The bits of some hex digits, four for each.
    fn bits_of(hex: &[u8]) -> Vec<u8> {
        let values = hex.iter().map(|digit| digit_value(*digit) as u8);
        values.flat_map(|value| [3, 2, 1, 0].map(|bit| b'0' + (value >> bit & 1))).collect()
    }

    /// The length of [`Self::whole_part`].
    pub fn whole_digits(self) -> u64 {
        if self == Self::Binary { 2 } else { 1 }
    }

    /// The part before the point, from the stored whole digit.
    pub fn whole_part(self, digit: u8) -> Vec<u8> {
        match self {
            Self::Stored(_) => vec![digit],
            Self::Binary => Self::bits_of(&[digit]).into_iter().skip_while(|bit| *bit == b'0').collect(),
        }
    }
}
