//! The 64-bit words that hold a `.ycd` file's digits.

use std::ops::Range;

/// Every decimal word is below this.
const DECIMAL_LIMIT: u64 = 10u64.pow(19);

pub fn digits_per_word(radix: u32) -> u64 {
    if radix == 10 { 19 } else { 16 }
}

/// Where the words with the digits at `indices` lie, in bytes after the header.
pub fn bytes_for(indices: &Range<u64>, radix: u32) -> Range<u64> {
    indices.start / digits_per_word(radix) * 8..indices.end.div_ceil(digits_per_word(radix)) * 8
}

/// The first of the `wanted` words that an unfinished copy has left wholly or partly blank.
///
/// A word of π is zero once in 10¹⁹, so a zero word marks a hole. A hole's edges may fall inside a word, so a word
/// counts too if its bytes carry on the zeros of a neighbour. `words` must include those neighbours.
pub fn find_hole(words: &[[u8; 8]], wanted: Range<usize>) -> Option<usize> {
    let is_blank = |index: usize| words.get(index) == Some(&[0; 8]);
    // Only 0 gains its top bit when 1 is taken from it.
    if !has_top_bit(words, |word| word.wrapping_sub(1) & !word) {
        return None;
    }
    (wanted.start..wanted.end.min(words.len())).find(|&index| {
        let [first_byte, .., last_byte] = words[index];
        is_blank(index)
            || (last_byte == 0 && is_blank(index + 1))
            || (first_byte == 0 && is_blank(index.wrapping_sub(1)))
    })
}

/// Whether `test` sets the top bit for any of `words`. With no comparison and no early exit, this is vectorised even for
/// processors that cannot compare 64-bit lanes.
fn has_top_bit(words: &[[u8; 8]], test: impl Fn(u64) -> u64) -> bool {
    words.iter().fold(0, |any, word| any | test(u64::from_le_bytes(*word))) >> 63 == 1
}

/// Whole words as they lie in a file, none of which is impossible.
pub struct Words {
    bytes: Vec<u8>,
    radix: u32,
    /// The bytes of `bytes` that hold the words.
    used: Range<usize>,
}

impl Words {
    /// The words numbered `wanted` in `bytes`. The error is the number of the first decimal one that has over 19
    /// digits.
    pub fn new(bytes: Vec<u8>, wanted: Range<usize>, radix: u32) -> Result<Self, usize> {
        let words = Self { bytes, radix, used: 8 * wanted.start..8 * wanted.end };
        // The limit lies above 2⁶³, so only a word that has reached it has its top bit and loses it by the subtraction.
        if radix == 10 && has_top_bit(words.as_slice(), |word| word & !word.wrapping_sub(DECIMAL_LIMIT)) {
            let is_possible = |word: &&[u8; 8]| u64::from_le_bytes(**word) < DECIMAL_LIMIT;
            return Err(wanted.start + words.as_slice().iter().take_while(is_possible).count());
        }
        Ok(words)
    }

    pub fn as_slice(&self) -> &[[u8; 8]] {
        self.bytes[self.used.clone()].as_chunks().0
    }

    /// Unpacks the words that hold `indices`, which count from the first word's first digit, into `buffer`. Returns
    /// where those digits then lie in it.
    pub fn unpack(&self, indices: Range<u64>, buffer: &mut Vec<u8>) -> Range<usize> {
        let bytes = bytes_for(&indices, self.radix);
        let words = &self.as_slice().as_flattened()[bytes.start as usize..bytes.end as usize];
        let per_word = digits_per_word(self.radix);
        buffer.resize(buffer.len().max(words.len() / 8 * per_word as usize), 0);
        unpack_into(words, self.radix, buffer).expect("no word is impossible");
        let first = bytes.start / 8 * per_word;
        (indices.start - first) as usize..(indices.end - first) as usize
    }
}

/// The ASCII digits of whole words. The error is the index of the first decimal word that has over 19 digits.
pub fn unpack(words: &[u8], radix: u32) -> Result<Vec<u8>, u64> {
    let mut digits = vec![0; words.len() / 8 * digits_per_word(radix) as usize];
    unpack_into(words, radix, &mut digits).map(|()| digits)
}

fn unpack_into(words: &[u8], radix: u32, digits: &mut [u8]) -> Result<(), u64> {
    if radix == 16 {
        for (word, out) in words.as_chunks::<8>().0.iter().zip(digits.as_chunks_mut::<16>().0) {
            let word = u64::from_le_bytes(*word);
            out[..8].copy_from_slice(&eight_hex_digits(word >> 32));
            out[8..].copy_from_slice(&eight_hex_digits(word & 0xffff_ffff));
        }
        return Ok(());
    }
    const EIGHT: u64 = 100_000_000;
    for ((word, out), index) in
        words.as_chunks::<8>().0.iter().zip(digits.as_chunks_mut::<19>().0).zip(0u64..)
    {
        let word = Some(u64::from_le_bytes(*word)).filter(|word| *word < DECIMAL_LIMIT).ok_or(index)?;
        out[..3].copy_from_slice(&eight_decimals(word / (EIGHT * EIGHT))[5..]);
        out[3..11].copy_from_slice(&eight_decimals(word / EIGHT % EIGHT));
        out[11..].copy_from_slice(&eight_decimals(word % EIGHT));
    }
    Ok(())
}

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// The eight ASCII digits of `value`, by SWAR: the digits are split in half three times, with all the halves of a
/// step in one word. The multipliers divide by 100 below 10,000, and by 10 below 100.
fn eight_decimals(value: u64) -> [u8; 8] {
    let fours = (value / 10_000) | (value % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((pairs * 103) >> 10) & 0x000f_000f_000f_000f;
    ((tens | (pairs - 10 * tens) << 8) + u64::from(b'0') * EACH_BYTE).to_le_bytes()
}

fn eight_hex_digits(value: u64) -> [u8; 8] {
    let fours = (value | value << 16) & 0x0000_ffff_0000_ffff;
    let pairs = (fours | fours << 8) & 0x00ff_00ff_00ff_00ff;
    let values = (pairs | pairs << 4) & (15 * EACH_BYTE);
    let letters = ((values + 6 * EACH_BYTE) >> 4) & EACH_BYTE;
    (values + u64::from(b'0') * EACH_BYTE + u64::from(b'a' - b'9' - 1) * letters).to_be_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_unpack_as_the_standard_library_prints_them() {
        let mut random = fastrand::Rng::with_seed(19);
        let every_four_digits = (0..10_000).map(|four| four * 1_0001_0001_0001);
        let words = every_four_digits.chain((0..10_000).map(|_| random.u64(..)));
        for word in words.chain([10u64.pow(19) - 1, 10u64.pow(19), u64::MAX]) {
            let decimal = Some(format!("{word:019}").into_bytes()).filter(|digits| digits.len() == 19);
            assert_eq!(Words::new(word.to_le_bytes().into(), 0..1, 10).is_ok(), decimal.is_some());
            assert_eq!(unpack(&word.to_le_bytes(), 10).ok(), decimal);
            assert_eq!(unpack(&word.to_le_bytes(), 16), Ok(format!("{word:016x}").into_bytes()));
        }
        assert_eq!(unpack(&[[0; 8], [0; 8], [0xff; 8]].concat(), 10), Err(2));
    }

    #[test]
    fn a_hole_spoils_exactly_the_words_that_it_touches() {
        for hole in (0..24).flat_map(|start| (16..24).map(move |length| start..start + length)) {
            let mut bytes = [7; 56];
            bytes[hole.clone()].fill(0);
            for word in 0..7 {
                let is_touched = hole.start < 8 * word + 8 && 8 * word < hole.end;
                assert_eq!(find_hole(bytes.as_chunks().0, word..word + 1).is_some(), is_touched, "{hole:?}");
            }
        }
    }
}
