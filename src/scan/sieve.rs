//! Rules out most of a `.ycd` file's decimal words without unpacking them.
//!
//! Four *grams* of five digits cover each word, and begin at most five digits apart. So a string of nine digits or more
//! holds the first gram that begins at or after its own start, and that gram is one of only five for the string.

use std::ops::Range;

use super::piece::number;

const WORD_DIGITS: u64 = 19;
const GRAM_DIGITS: usize = 5;
const GRAM_VALUES: u64 = 100_000;
/// Where each gram begins in its word, and how many strings' starts it answers for: those since the gram before.
const GRAMS: [(u64, u64); 4] = [(0, 5), (5, 5), (10, 5), (14, 4)];
const MIN_STRING_DIGITS: usize = 2 * GRAM_DIGITS - 1;

/// Says for each value of a gram whether one of the strings may hold it.
pub struct Sieve(Box<[bool; GRAM_VALUES as usize]>);

impl Sieve {
    /// Returns `None` if a string is too short, or if so many words would pass that unpacking all is as quick.
    pub fn new(strings: &[(usize, &[u8])]) -> Option<Self> {
        let lengths = || strings.iter().map(|(_, string)| string.len());
        let unpacked_per_hit = 2 + lengths().max()? as u64 / WORD_DIGITS;
        let hits = (GRAMS.len() * GRAM_DIGITS * strings.len()) as u64;
        if lengths().min()? < MIN_STRING_DIGITS || hits * unpacked_per_hit > GRAM_VALUES * 3 / 4 {
            return None;
        }
        let mut table: Box<[bool; _]> =
            vec![false; GRAM_VALUES as usize].try_into().expect("it has that length");
        for gram in strings.iter().flat_map(|(_, string)| string[..MIN_STRING_DIGITS].windows(GRAM_DIGITS)) {
            table[number(gram, 10)] = true;
        }
        Some(Self(table))
    }

    /// Calls `candidates` with each range of positions at which a string may start, in order. The first of `words`
    /// begins at position `first`, and only strings that lie wholly in them are looked for.
    pub fn sift(&self, words: &[[u8; 8]], first: u64, mut candidates: impl FnMut(Range<u64>)) {
        for (index, word) in (0..).zip(words) {
            let word = u64::from_le_bytes(*word);
            let high = word / 1_000_000_000;
            let low = (word % 1_000_000_000) as u32;
            let grams =
                [high / GRAM_VALUES, high % GRAM_VALUES, (low / 10_000).into(), (low % 100_000).into()];
            // A word has at most 19 digits, so `min` changes nothing. It spares the check of the index.
            let hits = grams.map(|gram| self.0[gram.min(GRAM_VALUES - 1) as usize]);
            if hits[0] | hits[1] | hits[2] | hits[3] {
                for ((offset, starts), _) in GRAMS.into_iter().zip(hits).filter(|(_, is_hit)| *is_hit) {
                    let end = first + index * WORD_DIGITS + offset + 1;
                    candidates(end.saturating_sub(starts)..end);
                }
            }
        }
    }
}
