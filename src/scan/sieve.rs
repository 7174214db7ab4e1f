//! Rules out most of a `.ycd` file's decimal words without unpacking them.
//!
//! Four *grams* of five digits cover each word, and begin at most five digits apart. So wherever a string of nine digits
//! or more occurs, one of the five 5-digit windows of its first nine digits is a gram.
//!
//! No gram is divided out. The word becomes a binary fraction, whose product with a power of ten, modulo 1, begins with
//! the gram's digits. The top bits of that product index a table.

use std::ops::Range;

use super::windows::number;

const WORD_DIGITS: u64 = 19;
const GRAM_DIGITS: usize = 5;
const GRAM_VALUES: u64 = 100_000;
/// Where each gram begins in its word, and how many strings' starts it answers for: those since the gram before.
const GRAMS: [(u32, u64); 4] = [(0, 5), (5, 5), (10, 5), (14, 4)];
const MIN_STRING_DIGITS: usize = 2 * GRAM_DIGITS - 1;

/// The fractional part of 2⁶⁴/10¹⁹, times 2⁶⁴. The whole part is 1.
const RECIPROCAL: u64 = (u128::MAX / 10u128.pow(19)) as u64;
/// The table for a few strings fits the fastest cache. That for many has a few cells for each value of a gram.
const SMALL_CELLS: usize = 1 << 14;
const LARGE_CELLS: usize = 1 << 18;
const MAX_STRINGS_IN_SMALL: usize = 8;

/// Says for each cell of the interval from 0 to 1 whether a gram of one of the strings may fall in it.
pub enum Sieve {
    Small(Box<[bool; SMALL_CELLS]>),
    Large(Box<[bool; LARGE_CELLS]>),
}

impl Sieve {
    /// Returns `None` if a string is too short, or if so many words would pass that unpacking all is as quick.
    pub fn new(strings: &[(usize, &[u8])]) -> Option<Self> {
        let lengths = || strings.iter().map(|(_, string)| string.len());
        // A hit unpacks the words that the string would cover.
        let unpacked_per_hit = 2 + lengths().max()? as u64 / WORD_DIGITS;
        let hits = (GRAMS.len() * GRAM_DIGITS * strings.len()) as u64;
        if lengths().min()? < MIN_STRING_DIGITS || hits * unpacked_per_hit > GRAM_VALUES / 2 {
            return None;
        }
        Some(if strings.len() <= MAX_STRINGS_IN_SMALL {
            Self::Small(table(strings))
        } else {
            Self::Large(table(strings))
        })
    }

    /// Calls `candidates` with each range of positions at which a string may start, in order. The first of `words`
    /// begins at position `first`, and only strings that lie wholly in them are looked for.
    pub fn sift(&self, words: &[[u8; 8]], first: u64, candidates: &mut dyn FnMut(Range<u64>)) {
        match self {
            Self::Small(table) => sift(table, words, first, candidates),
            Self::Large(table) => sift(table, words, first, candidates),
        }
    }
}

fn table<const CELLS: usize>(strings: &[(usize, &[u8])]) -> Box<[bool; CELLS]> {
    let mut table: Box<[bool; CELLS]> = vec![false; CELLS].try_into().expect("it has that length");
    for gram in strings.iter().flat_map(|(_, string)| string[..MIN_STRING_DIGITS].windows(GRAM_DIGITS)) {
        // In units of a gram, later digits add less than 1, and the fraction's error at most 0.00011. The last gram has
        // no later digits, and an error of at most 2·10¹⁹/2⁶⁴ = 1.09. So the cells up to 1.1 above a gram suffice.
        let [lowest, highest] =
            [0, 11].map(|tenths| (10 * number(gram, 10) + tenths) * CELLS / (10 * GRAM_VALUES as usize));
        // Past 99999 the product wraps round to 0.
        (lowest..=highest).for_each(|cell| table[cell % CELLS] = true);
    }
    table
}

/// The word as a binary fraction, which is 0 to 2 units above word/10¹⁹.
#[inline(always)]
fn fraction(word: &[u8; 8]) -> u64 {
    let word = u64::from_le_bytes(*word);
    // The product falls short by less than 2 units. Adding those keeps a gram from falling into the cell below.
    word.wrapping_add(((u128::from(word) * u128::from(RECIPROCAL)) >> 64) as u64).wrapping_add(2)
}

/// Whether the gram at `offset` of the word with this `fraction` may be one of the table's.
#[inline(always)]
fn is_hit<const CELLS: usize>(table: &[bool; CELLS], fraction: u64, offset: u32) -> bool {
    table[(fraction.wrapping_mul(10u64.pow(offset)) >> (64 - CELLS.ilog2())) as usize]
}

fn sift<const CELLS: usize>(
    table: &[bool; CELLS],
    words: &[[u8; 8]],
    first: u64,
    candidates: &mut dyn FnMut(Range<u64>),
) {
    for (index, word) in (0..).zip(words) {
        let fraction = fraction(word);
        let mut has_hit = false;
        for (offset, _) in GRAMS {
            has_hit |= is_hit(table, fraction, offset);
        }
        if has_hit {
            report(table, fraction, first + index * WORD_DIGITS, candidates);
        }
    }
}

/// Gives the starts that each hit answers for, in the word at position `first`. Few words have a hit, so this stays out
/// of their loop.
#[cold]
#[inline(never)]
fn report<const CELLS: usize>(
    table: &[bool; CELLS],
    fraction: u64,
    first: u64,
    candidates: &mut dyn FnMut(Range<u64>),
) {
    for (offset, starts) in GRAMS {
        if is_hit(table, fraction, offset) {
            let end = first + u64::from(offset) + 1;
            candidates(end.saturating_sub(starts)..end);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The digits around a gram push its product to either edge of its cells when they are all zeros or all nines.
    #[test]
    fn no_gram_is_missed_at_any_offset() {
        for gram in (0..GRAM_VALUES).step_by(7).chain([GRAM_VALUES - 1]) {
            let string = format!("{gram:05}{:04}", gram / 10).into_bytes();
            let small = table::<SMALL_CELLS>(&[(0, &string)]);
            let large = table::<LARGE_CELLS>(&[(0, &string)]);
            for (offset, _) in GRAMS {
                let unit = 10u64.pow(14 - offset);
                for before in [0, gram * gram % 10u64.pow(offset), 10u64.pow(offset) - 1] {
                    for after in [0, unit - 1] {
                        let word = fraction(&((before * GRAM_VALUES + gram) * unit + after).to_le_bytes());
                        assert!(
                            is_hit(&small, word, offset) && is_hit(&large, word, offset),
                            "{gram} at {offset}"
                        );
                    }
                }
            }
        }
    }
}
