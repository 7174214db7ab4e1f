//! y-cruncher's compressed digit files: a header in ASCII, then digits packed into 64-bit words.

use super::super::quoted;
use super::{Caller, Event, Hints, Place, Start, Unreadable};

pub const SIGNATURE: &[u8] = b"#Compressed Digit File";
pub const LONGEST_HEADER: usize = 4096;

/// What a header says about the digits after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub radix: u32,
    pub first: u64,
    pub last: u64,
    /// With its closing NUL.
    bytes: usize,
    /// Where the first word is, if the words are seen as the rest of one line.
    from: Place,
}

impl Header {
    /// `start` is the file's first [`LONGEST_HEADER`] bytes, or all of them.
    pub fn parse(start: &[u8]) -> Result<Self, Unreadable> {
        let refuse = |line: usize, reason: String| Unreadable {
            place: Place { line: line as u64, column: 1 },
            reason,
        };
        let end = memchr::memchr(0, start).filter(|_| start.starts_with(SIGNATURE));
        let end = end.ok_or_else(|| refuse(1, "this has no whole .ycd header".into()))?;
        let text = String::from_utf8_lossy(&start[..end]);
        let field = |name: &str| {
            let value = |line: &'_ str| Some(line.strip_prefix(name)?.strip_prefix(':')?.trim().to_owned());
            let found = text.lines().zip(1..).find_map(|(text, line)| Some((value(text)?, line)));
            found.ok_or_else(|| refuse(1, format!("the .ycd header lacks {name}")))
        };
        let number = |name: &str, is_valid: fn(&u64) -> bool| {
            let (value, line) = field(name)?;
            value
                .parse()
                .ok()
                .filter(is_valid)
                .ok_or_else(|| refuse(line, format!("{name} cannot be {}", quoted(&value))))
        };

        let (version, line) = field("FileVersion")?;
        if !version.starts_with("1.") {
            return Err(refuse(
                line,
                format!("only version 1 of .ycd is known, and this is {}", quoted(&version)),
            ));
        }
        let radix = number("Base", |base| matches!(base, 10 | 16))? as u32;
        let (size, block) = (number("Blocksize", |size| *size > 0)?, number("BlockID", |_| true)?);
        // Only a short last file has a total.
        let total = if field("TotalDigits").is_ok() { number("TotalDigits", |_| true)? } else { 0 };
        let earlier =
            block.checked_mul(size).filter(|earlier| *earlier < 1 << 62 && (total == 0 || total > *earlier));
        let earlier =
            earlier.ok_or_else(|| refuse(1, format!("block {block} lies past the end of its digits")))?;
        let last = earlier.saturating_add(size).min(if total == 0 { u64::MAX - 1 } else { total });
        let from = Place { line: 1 + text.matches('\n').count() as u64, column: 2 };
        Ok(Self { radix, first: earlier + 1, last, bytes: end + 1, from })
    }
}

/// `pending` is the start of the file.
pub async fn read<C: Caller>(caller: &mut C, mut pending: Vec<u8>, given: Hints) -> Result<(), C::Error> {
    while pending.len() < LONGEST_HEADER
        && let Some(piece) = caller.next_piece().await?
    {
        pending.extend_from_slice(&piece);
    }
    let Header { radix, first, last, bytes, from } =
        Header::parse(&pending[..pending.len().min(LONGEST_HEADER)])?;
    if given.radix.is_some_and(|given| given != radix) || given.start.is_some_and(|given| given != first) {
        let reason =
            format!("this .ycd file starts at position {first} in radix {radix}; leave out start and radix");
        return Err(Place::FIRST.refuse(reason).into());
    }
    pending.drain(..bytes);
    caller.tell(Event::Start(Start { radix, position: first, from, last: Some(last) })).await?;

    let (count, per_word) = (last - first + 1, if radix == 10 { 19 } else { 16 });
    let place = |words: u64| Place { column: from.column + 8 * words, ..from };
    let mut done = 0;
    loop {
        let (mut digits, (words, _)) = (Vec::new(), pending.as_chunks());
        for word in words.iter().take((count.div_ceil(per_word) - done) as usize) {
            let reason = "this word of the .ycd file has more than 19 digits, so the file is damaged";
            let unpacked =
                unpack(u64::from_le_bytes(*word), radix).ok_or_else(|| place(done).refuse(reason))?;
            let kept = per_word.min(count - done * per_word) as usize;
            digits.extend_from_slice(&unpacked[unpacked.len() - per_word as usize..][..kept]);
            done += 1;
        }
        pending.drain(..8 * words.len());
        caller.tell(Event::Digits(&digits)).await?;
        if done * per_word >= count {
            break;
        }
        let reason =
            || format!("the .ycd file is cut short: it has {} of its {count} digits", done * per_word);
        pending.extend_from_slice(&caller.next_piece().await?.ok_or_else(|| place(done).refuse(reason()))?);
    }
    // What follows the last word is padding.
    while caller.next_piece().await?.is_some() {}
    caller.tell(Event::End(Place { column: place(done).column - 1, ..from })).await
}

/// Nineteen digits, most significant first, or `None` if the word has more.
fn unpack(mut word: u64, radix: u32) -> Option<[u8; 19]> {
    let mut digits = [0; 19];
    for digit in digits.iter_mut().rev() {
        // Constant divisors become multiplications.
        let (rest, value) = if radix == 10 { (word / 10, word % 10) } else { (word / 16, word % 16) };
        (word, *digit) = (rest, b"0123456789abcdef"[value as usize]);
    }
    (word == 0).then_some(digits)
}
