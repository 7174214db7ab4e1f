//! y-cruncher's compressed digit files: a header in ASCII, then digits packed into 64-bit words.

use std::ops::Range;
use std::path::Path;

use super::super::quoted;
use super::{Caller, Cause, Event, Hints, Place, Start};

pub const SIGNATURE: &[u8] = b"#Compressed Digit File";
pub const LONGEST_HEADER: usize = 4096;

pub fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ycd"))
}

/// Such files beside a set are other programs' business, as is the `._NAME.ycd` that macOS adds to a copy.
pub fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// y-cruncher calls a file `NAME - 1 (incomplete).ycd` until it is whole, and fills it in any order.
pub fn is_incomplete(path: &Path) -> bool {
    path.file_stem()
        .is_some_and(|stem| stem.as_encoded_bytes().to_ascii_lowercase().ends_with(b"(incomplete)"))
}

/// What a header says about the digits after it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    pub radix: u32,
    pub first: u64,
    pub last: u64,
    /// How many digits a full file of this set holds.
    pub block_digits: u64,
    pub block: u64,
    /// The digits in the whole set. Only a short last file has to say.
    pub total: Option<u64>,
    /// How the constant begins, with its point.
    pub first_digits: Option<String>,
    /// With its closing NUL.
    pub bytes: usize,
    /// The number of line breaks in it.
    pub lines: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HeaderError {
    pub line: u64,
    pub fault: HeaderFault,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum HeaderFault {
    #[error("this has no whole .ycd header")]
    Unterminated,
    #[error("the .ycd header lacks {0}")]
    MissingField(&'static str),
    #[error("{name} cannot be {}", quoted(value))]
    BadField { name: &'static str, value: String },
    #[error("only version 1 of .ycd is known, and this is {}", quoted(.0))]
    UnknownVersion(String),
    #[error("block {0} lies past the end of its digits")]
    BlockPastEnd(u64),
}

impl Header {
    /// `start` is at least the file's first [`LONGEST_HEADER`] bytes, or all of them.
    pub fn parse(start: &[u8]) -> Result<Self, HeaderError> {
        let start = &start[..start.len().min(LONGEST_HEADER)];
        let refuse = |line, fault| HeaderError { line, fault };
        let end = memchr::memchr(0, start).filter(|_| start.starts_with(SIGNATURE));
        let end = end.ok_or(refuse(1, HeaderFault::Unterminated))?;
        let text = String::from_utf8_lossy(&start[..end]);
        let field = |name: &'static str| {
            let value = |line: &'_ str| Some(line.strip_prefix(name)?.strip_prefix(':')?.trim().to_owned());
            let found = text.lines().zip(1..).find_map(|(text, line)| Some((value(text)?, line)));
            found.ok_or(refuse(1, HeaderFault::MissingField(name)))
        };
        let number = |name: &'static str, is_valid: fn(&u64) -> bool| {
            let (value, line) = field(name)?;
            value.parse().ok().filter(is_valid).ok_or(refuse(line, HeaderFault::BadField { name, value }))
        };

        let (version, line) = field("FileVersion")?;
        if !version.starts_with("1.") {
            return Err(refuse(line, HeaderFault::UnknownVersion(version)));
        }
        let radix = number("Base", |base| matches!(base, 10 | 16))? as u32;
        let (size, block) = (number("Blocksize", |size| *size > 0)?, number("BlockID", |_| true)?);
        let total = if field("TotalDigits").is_ok() { number("TotalDigits", |_| true)? } else { 0 };
        let earlier =
            block.checked_mul(size).filter(|earlier| *earlier < 1 << 62 && (total == 0 || total > *earlier));
        let earlier = earlier.ok_or(refuse(1, HeaderFault::BlockPastEnd(block)))?;
        let last = earlier.saturating_add(size).min(if total == 0 { u64::MAX - 1 } else { total });
        Ok(Self {
            radix,
            first: earlier + 1,
            last,
            block_digits: size,
            block,
            total: (total > 0).then_some(total),
            first_digits: field("FirstDigits").ok().map(|(digits, _)| digits),
            bytes: end + 1,
            lines: text.matches('\n').count() as u64,
        })
    }
}

/// `pending` is the start of the file.
pub async fn read<C: Caller>(caller: &mut C, mut pending: Vec<u8>, given: Hints) -> Result<(), C::Error> {
    while pending.len() < LONGEST_HEADER
        && let Some(piece) = caller.next_piece().await?
    {
        pending.extend_from_slice(&piece);
    }
    let Header { radix, first, last, bytes, lines, .. } = Header::parse(&pending)
        .map_err(|error| Place { line: error.line, column: 1 }.refuse(Cause::YcdHeader(error.fault)))?;
    if given.radix.is_some_and(|given| given != radix) || given.start.is_some_and(|given| given != first) {
        return Err(Place::FIRST.refuse(Cause::YcdContradictsHints { first, radix }).into());
    }
    // The words count as the rest of the line on which the header ends.
    let from = Place { line: 1 + lines, column: 2 };
    pending.drain(..bytes);
    caller.tell(Event::Start(Start { radix, position: first, from, last: Some(last) })).await?;

    let (count, per_word) = (last - first + 1, digits_a_word(radix));
    let place = |words: u64| Place { column: from.column + 8 * words, ..from };
    let mut done = 0;
    loop {
        let words = (pending.len() as u64 / 8).min(count.div_ceil(per_word) - done);
        let mut digits = unpack(&pending[..8 * words as usize], radix)
            .map_err(|word| place(done + word).refuse(Cause::YcdImpossibleWord))?;
        digits.truncate((count - done * per_word).min(words * per_word) as usize);
        pending.drain(..8 * words as usize);
        done += words;
        caller.tell(Event::Digits(&digits)).await?;
        if done * per_word >= count {
            break;
        }
        let truncated = place(done).refuse(Cause::YcdTruncated { found: done * per_word, expected: count });
        pending.extend_from_slice(&caller.next_piece().await?.ok_or(truncated)?);
    }
    // What follows the last word is padding.
    while caller.next_piece().await?.is_some() {}
    caller.tell(Event::End(Place { column: place(done).column - 1, ..from })).await
}

pub fn digits_a_word(radix: u32) -> u64 {
    if radix == 10 { 19 } else { 16 }
}

/// Where the words with the digits at `indices` lie, in bytes after the header.
pub fn bytes_for(indices: &Range<u64>, radix: u32) -> Range<u64> {
    indices.start / digits_a_word(radix) * 8..indices.end.div_ceil(digits_a_word(radix)) * 8
}

/// The first of the `wanted` words that an unfinished copy has left wholly or partly blank.
///
/// A word of π is zero once in 10¹⁹, so a zero word marks a hole. A hole's edges may fall inside a word, so a word
/// counts too if its bytes carry on the zeros of a neighbour. `words` must include those neighbours.
pub fn find_hole(words: &[[u8; 8]], wanted: Range<usize>) -> Option<usize> {
    let is_blank = |index: usize| words.get(index) == Some(&[0; 8]);
    // With no early exit, the compiler vectorises it.
    if !words.iter().fold(false, |any, word| any | (u64::from_ne_bytes(*word) == 0)) {
        return None;
    }
    (wanted.start..wanted.end.min(words.len())).find(|&index| {
        let [first_byte, .., last_byte] = words[index];
        is_blank(index)
            || (last_byte == 0 && is_blank(index + 1))
            || (first_byte == 0 && is_blank(index.wrapping_sub(1)))
    })
}

/// The digits of whole words, or the index of the first word that has too many.
pub fn unpack(words: &[u8], radix: u32) -> Result<Vec<u8>, u64> {
    let mut digits = vec![0; words.len() / 8 * digits_a_word(radix) as usize];
    if radix == 16 {
        for (word, out) in words.as_chunks::<8>().0.iter().zip(digits.as_chunks_mut::<16>().0) {
            let word = u64::from_le_bytes(*word);
            out[..8].copy_from_slice(&eight_hex_digits(word >> 32));
            out[8..].copy_from_slice(&eight_hex_digits(word & 0xffff_ffff));
        }
        return Ok(digits);
    }
    const EIGHT: u64 = 100_000_000;
    for ((word, out), index) in
        words.as_chunks::<8>().0.iter().zip(digits.as_chunks_mut::<19>().0).zip(0u64..)
    {
        let word = Some(u64::from_le_bytes(*word)).filter(|word| *word < 10u64.pow(19)).ok_or(index)?;
        out[..3].copy_from_slice(&eight_decimals(word / (EIGHT * EIGHT))[5..]);
        out[3..11].copy_from_slice(&eight_decimals(word / EIGHT % EIGHT));
        out[11..].copy_from_slice(&eight_decimals(word % EIGHT));
    }
    Ok(digits)
}

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// Halves the number three times, with all the halves of a step in one word. The multipliers divide by
/// 100 below 10,000, and by 10 below 100.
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
