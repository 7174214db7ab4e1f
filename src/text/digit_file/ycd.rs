//! y-cruncher's compressed digit files: a header in ASCII, then digits packed into 64-bit words.

use super::super::quoted;
use super::{End, Event, Hints, Place, Start, Unreadable};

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

pub struct Reader {
    given: Hints,
    /// Bytes that do not make a header or a word yet.
    pending: Vec<u8>,
    header: Option<Header>,
    words: u64,
    has_ended: bool,
}

impl Reader {
    pub fn new(given: Hints) -> Self {
        Self { given, pending: Vec::new(), header: None, words: 0, has_ended: false }
    }

    pub fn read(&mut self, bytes: &[u8], last: bool) -> Result<Vec<Event>, Unreadable> {
        let mut events = Vec::new();
        // What follows the last word is padding.
        if self.has_ended {
            return Ok(events);
        }
        self.pending.extend_from_slice(bytes);
        let header = match self.header {
            Some(header) => header,
            None if self.pending.len() < LONGEST_HEADER && !last => return Ok(events),
            None => self.open(&mut events)?,
        };

        let per_word = if header.radix == 10 { 19 } else { 16 };
        let (count, mut digits) = (header.last - header.first + 1, Vec::new());
        let place = |words: u64| Place { column: header.from.column + 8 * words, ..header.from };
        let (words, _) = self.pending.as_chunks();
        for word in words.iter().take((count.div_ceil(per_word) - self.words) as usize) {
            let unpacked = unpack(u64::from_le_bytes(*word), header.radix);
            let reason =
                || "this word of the .ycd file has more than 19 digits, so the file is damaged".into();
            let unpacked =
                unpacked.ok_or_else(|| Unreadable { place: place(self.words), reason: reason() })?;
            let kept = per_word.min(count - self.words * per_word) as usize;
            digits.extend_from_slice(&unpacked[unpacked.len() - per_word as usize..][..kept]);
            self.words += 1;
        }
        self.pending.drain(..8 * words.len());
        events.push(Event::Digits(digits));

        self.has_ended = self.words * per_word >= count;
        if self.has_ended {
            let to = Place { column: place(self.words).column - 1, ..header.from };
            events.push(Event::End(End { to, sequel: None }));
        } else if last {
            let reason =
                format!("the .ycd file is cut short: it has {} of its {count} digits", self.words * per_word);
            return Err(Unreadable { place: place(self.words), reason });
        }
        Ok(events)
    }

    fn open(&mut self, events: &mut Vec<Event>) -> Result<Header, Unreadable> {
        let header = Header::parse(&self.pending[..self.pending.len().min(LONGEST_HEADER)])?;
        let Header { radix, first, last, from, .. } = header;
        if self.given.radix.is_some_and(|given| given != radix)
            || self.given.start.is_some_and(|given| given != first)
        {
            let reason = format!(
                "this .ycd file starts at position {first} in radix {radix}; leave out start and radix"
            );
            return Err(Unreadable { place: Place { line: 1, column: 1 }, reason });
        }
        self.pending.drain(..header.bytes);
        events.push(Event::Start(Start { radix, position: first, from, last: Some(last) }));
        Ok(*self.header.insert(header))
    }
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
