//! Cuts text into cells, which are runs of digits, and the gaps between them.

/// Cells further along a line than this share one column.
pub const LAST_COLUMN: u64 = 12;
const LONGEST_WORD: usize = 32;

#[derive(Clone, Copy)]
pub struct Cell<'a> {
    /// The text since the previous cell.
    pub gap: &'a [u8],
    /// They may hold the commas of `1,000`.
    pub digits: &'a [u8],
    /// The text up to the next cell or the end of the line.
    pub after: &'a [u8],
    pub ends_line: bool,
    /// How many cells precede it on its line.
    pub column: u64,
    pub end: usize,
}

#[derive(Clone, Copy)]
pub struct Cells<'a> {
    pub text: &'a [u8],
    pub at: usize,
    pub column: u64,
    pub radix: u32,
    pub skips_comments: bool,
}

impl<'a> Cell<'a> {
    pub fn start(&self) -> usize {
        self.end - self.digits.len()
    }

    /// The part of the gap that is on the cell's own line, without indentation.
    pub fn before(&self) -> &'a [u8] {
        let line = last_line(self.gap);
        if self.column == 0 { line.trim_ascii_start() } else { line }
    }

    /// Cells that play the same part in their lines have the same key.
    pub fn key(&self) -> u64 {
        let is_in_grid = !self.ends_line && is_plain(self.before()) && is_plain(self.after);
        let column = if is_in_grid { self.column } else { self.column.min(1) };
        // The place is shifted clear of the first byte, or the two could cancel.
        let place = (2 * column + u64::from(self.ends_line)) << 8;
        shape(shape(place, self.before()), self.after)
    }

    pub fn symbols(&self) -> impl Iterator<Item = u8> + use<'a> {
        self.digits.iter().filter(|byte| **byte != b',').map(u8::to_ascii_lowercase)
    }

    pub fn value(&self, radix: u32) -> Option<i64> {
        let append = |value: i64, digit| value.checked_mul(radix.into())?.checked_add(digit);
        self.symbols().try_fold(0, |value, digit| append(value, char::from(digit).to_digit(radix)?.into()))
    }

    /// Whether words follow, or the rest of a date or a time.
    pub fn opens_phrase(&self) -> bool {
        let is_before_word = marks(self.after).next().is_some_and(|mark| is_letter(self.after[mark]));
        let is_inside_number = !self.ends_line && (is_word(self.after) || self.precedes_exponent());
        (is_before_word && !is_inside_number) || matches!(self.after, b"-" | b"/" | b":" | [b'%', ..])
    }

    pub fn precedes_exponent(&self) -> bool {
        !self.ends_line && matches!(self.after, [b'e' | b'E'] | [b'e' | b'E', b'+' | b'-'])
    }
}

impl<'a> Cells<'a> {
    pub fn new(text: &'a [u8], radix: u32) -> Self {
        Self { text, at: 0, column: 0, radix, skips_comments: false }
    }

    pub fn peek(mut self) -> Option<Cell<'a>> {
        self.next()
    }

    fn run(&self, from: usize, is_part: impl Fn(&u8) -> bool) -> &'a [u8] {
        let rest = &self.text[from..];
        &rest[..rest.iter().position(|byte| !is_part(byte)).unwrap_or(rest.len())]
    }

    /// The start of the next cell, or else of the next `stop`, or the end of the text.
    fn seek(&self, mut at: usize, stop: Option<u8>) -> usize {
        loop {
            at += match (&self.text[at..], self.radix) {
                ([b'0', b'x' | b'X', ..], 16) | ([b'0', b'b', ..], 2) => 2,
                ([] | [b'0'..=b'9', ..], _) => return at,
                ([byte, ..], _) if Some(*byte) == stop => return at,
                ([b' ' | b'\n', b'#', ..], _) if self.skips_comments => {
                    1 + self.run(at + 1, |b| *b != b'\n').len()
                }
                ([letter @ (b'a'..=b'z' | b'A'..=b'Z'), ..], 16) => match self.prose_at(at) {
                    Some(length) => length,
                    None if letter.is_ascii_hexdigit() => return at,
                    None => 1,
                },
                _ => 1,
            };
        }
    }

    /// The length of the word at `at`, if it is plainly one. The "c" of "content" is no digit.
    fn prose_at(&self, at: usize) -> Option<usize> {
        let length =
            self.text[at..].iter().take(LONGEST_WORD).take_while(|byte| byte.is_ascii_alphabetic()).count();
        let touches_digits = at == self.at || self.text.get(at + length).is_some_and(u8::is_ascii_digit);
        (!touches_digits && !self.text[at..at + length].iter().all(u8::is_ascii_hexdigit)).then_some(length)
    }

    /// A label such as `1,000` is one cell. It stands beside a blank or a mark, and fields of CSV do not.
    fn with_thousands(&self, start: usize) -> Option<&'a [u8]> {
        let number = self.run(start, |byte| byte.is_ascii_digit() || *byte == b',');
        let is_apart = |at: usize| self.text.get(at).is_some_and(|byte| b" :(-".contains(byte));
        let is_grouped = (5..16).contains(&number.len())
            && number.split(|byte| *byte == b',').skip(1).all(|group| group.len() == 3);
        (is_grouped && (is_apart(start.wrapping_sub(1)) || is_apart(start + number.len()))).then_some(number)
    }
}

impl<'a> Iterator for Cells<'a> {
    type Item = Cell<'a>;

    fn next(&mut self) -> Option<Cell<'a>> {
        let start = Some(self.seek(self.at, None)).filter(|start| *start < self.text.len())?;
        let mut digits =
            self.run(start, |byte| byte.is_ascii_digit() || (self.radix == 16 && byte.is_ascii_hexdigit()));
        if digits.len() <= 3
            && matches!(self.text[start + digits.len()..], [b',', _, b'0'..=b'9', b'0'..=b'9', ..])
        {
            digits = self.with_thousands(start).unwrap_or(digits);
        }
        let (gap, end) = (&self.text[self.at..start], start + digits.len());
        let column = if gap.contains(&b'\n') { 0 } else { self.column };
        (self.at, self.column) = (end, LAST_COLUMN.min(column + 1));
        let next = self.seek(end, Some(b'\n'));
        let ends_line = self.text.get(next).is_none_or(|byte| *byte == b'\n');
        let after = if ends_line { self.text[end..next].trim_ascii_end() } else { &self.text[end..next] };
        Some(Cell { gap, digits, after, ends_line, column, end })
    }
}

pub fn last_line(text: &[u8]) -> &[u8] {
    text.rsplit(|byte| *byte == b'\n').next().unwrap_or_default()
}

pub fn is_letter(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || !byte.is_ascii()
}

pub fn has_letters(text: &[u8]) -> bool {
    text.iter().copied().any(is_letter)
}

pub fn is_word(text: &[u8]) -> bool {
    text.iter().copied().all(is_letter)
}

/// Where a gap has more than blanks, comments and the punctuation of a list or of joined strings.
pub fn marks(gap: &[u8]) -> impl Iterator<Item = usize> {
    let mut in_comment = false;
    (0..gap.len()).filter(move |&at| {
        in_comment = gap[at] != b'\n' && (in_comment || matches!(gap[..=at], [.., b' ' | b'\n', b'#']));
        !in_comment && !matches!(gap[at], b' ' | b'\n' | b',' | b';' | b'_' | b'\'' | b'"' | b'\\' | b'+')
    })
}

pub fn is_plain(gap: &[u8]) -> bool {
    marks(gap).next().is_none()
}

/// Adds a gap to a hash. Lone letters are all alike, and so are runs of two or more blanks.
pub fn shape(hash: u64, gap: &[u8]) -> u64 {
    let runs = gap.chunk_by(|a, b| a == b || (is_letter(*a) && is_letter(*b)));
    let bytes = runs.flat_map(|run| match run {
        [letter] if is_letter(*letter) => b"a",
        [b' ', b' ', ..] => &run[..2],
        _ => run,
    });
    bytes
        .chain(&[0])
        .fold(hash, |hash, byte| (hash ^ u64::from(*byte)).wrapping_add(1).wrapping_mul(0x100_0000_01b3))
}
