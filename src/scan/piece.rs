//! Consecutive digits, which stay packed until they are needed as text.

use std::ops::Range;

use crate::ycd::Words;

/// The digits that are unpacked at a time, so that they are still in the cache when they are read.
const CACHED_DIGITS: u64 = 1 << 15;

pub enum Piece {
    /// ASCII digits, from position `first` on.
    Text { first: u64, digits: Vec<u8> },
    /// The words of a `.ycd` file, the first of which begins at position `first`.
    Packed { first: u64, words: Words },
}

impl Piece {
    /// The ASCII digits at `positions`, which the piece must hold. Packed ones are unpacked into `buffer`.
    pub fn digits<'a>(&'a self, positions: Range<u64>, buffer: &'a mut Vec<u8>) -> &'a [u8] {
        match self {
            Self::Text { first, digits } => {
                &digits[(positions.start - first) as usize..(positions.end - first) as usize]
            }
            Self::Packed { first, words } => {
                let wanted = words.unpack(positions.start - first..positions.end - first, buffer);
                &buffer[wanted]
            }
        }
    }

    /// The digits at `positions`, which must be all that the piece was read for.
    pub fn into_digits(self, positions: Range<u64>) -> Vec<u8> {
        match self {
            Self::Text { digits, .. } => digits,
            Self::Packed { first, words } => {
                let mut digits = Vec::new();
                let wanted = words.unpack(positions.start - first..positions.end - first, &mut digits);
                digits.truncate(wanted.end);
                digits.drain(..wanted.start);
                digits
            }
        }
    }
}

/// Cuts `positions` into parts whose digits fit the processor's cache.
pub fn in_cached_parts(positions: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    positions
        .clone()
        .step_by(CACHED_DIGITS as usize)
        .map(move |start| start..positions.end.min(start + CACHED_DIGITS))
}
