//! Consecutive digits, which stay packed until they are needed as text.

use std::borrow::Cow;
use std::ops::Range;

use crate::ycd::Words;

pub enum Piece {
    /// ASCII digits, from position `first` on.
    Text { first: u64, digits: Vec<u8> },
    /// The words of a `.ycd` file, the first of which begins at position `first`.
    Packed { first: u64, words: Words },
}

impl Piece {
    /// The ASCII digits at `positions`, which the piece must hold.
    pub fn digits(&self, positions: Range<u64>) -> Cow<'_, [u8]> {
        match self {
            Self::Text { first, digits } => {
                digits[(positions.start - first) as usize..(positions.end - first) as usize].into()
            }
            Self::Packed { first, words } => {
                words.digits(positions.start - first..positions.end - first).into()
            }
        }
    }

    /// The digits at `positions`, which must be all that the piece was read for.
    pub fn into_digits(self, positions: Range<u64>) -> Vec<u8> {
        match self {
            Self::Text { digits, .. } => digits,
            packed => packed.digits(positions).into_owned(),
        }
    }
}

/// The value of a digit in lower-case ASCII. It has no branch, so that loops over it are vectorised.
pub fn value(digit: u8) -> u8 {
    (digit & 15) + 9 * (digit >> 6)
}

/// The number that ASCII `digits` spell in `base`.
pub fn number(digits: &[u8], base: u32) -> usize {
    digits.iter().fold(0, |number, digit| number * base as usize + usize::from(value(*digit)))
}

/// Fills `numbers` with the numbers that the strings of `length` digits spell, from each of the first positions of
/// `digits`. They must be below 2³².
pub fn window_numbers(digits: &[u8], length: usize, base: u32, numbers: &mut [u32]) {
    numbers.fill(0);
    // Taking one digit of every string at a time gives loops that are vectorised, unlike a rolling sum.
    for offset in 0..length {
        for (number, digit) in numbers.iter_mut().zip(&digits[offset..]) {
            let shifted = if base == 16 { *number << 4 } else { number.wrapping_mul(10) };
            *number = shifted.wrapping_add(value(*digit).into());
        }
    }
}
