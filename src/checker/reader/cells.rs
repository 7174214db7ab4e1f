//! Cuts text into lines of cells, which are runs of digits, and the gaps between them.

use super::encoding::ELLIPSIS;

/// The most cells in a [`Line`]. A longer line is read in parts.
pub const MAX_CELLS: usize = 256;
const MAX_WORD_BYTES: usize = 32;
/// HTML elements whose closing tag ends a block of text.
const BLOCKS: [&[u8]; 8] = [b"p", b"pre", b"div", b"h", b"table", b"ul", b"section", b"blockquote"];

/// An unbroken run of digits, with the text around it.
#[derive(Clone, Copy)]
pub struct Cell<'a> {
    /// The text since the previous cell, or since the start of the line.
    pub gap: &'a [u8],
    /// The digits as written, which may include the commas of `1,000`.
    pub digits: &'a [u8],
    /// The cells after this one.
    pub rest: Cells<'a>,
}

/// An iterator over the cells of `text` from offset `at`.
#[derive(Clone, Copy)]
pub struct Cells<'a> {
    pub text: &'a [u8],
    pub at: usize,
    pub radix: u32,
    /// Whether single digits are written as `3.0` or `3E+00`.
    pub are_floats: bool,
    /// The byte that ends a line. In a list of records it is a mark such as `}`.
    pub line_end: u8,
}

pub struct Line<'a> {
    /// The text since the previous line that had cells.
    pub between: &'a [u8],
    pub cells: Vec<Cell<'a>>,
    /// The text after the last cell.
    pub closing: &'a [u8],
    /// Whether the line may go on, because it reached [`MAX_CELLS`] or the end of the visible text.
    pub is_cut: bool,
}

impl<'a> Cell<'a> {
    pub fn span(&self) -> std::ops::Range<usize> {
        self.digits.as_ptr().addr() - self.rest.text.as_ptr().addr()..self.rest.at
    }

    pub fn after(&self) -> &'a [u8] {
        &self.rest.text[self.rest.at..]
    }

    /// The digits in lower case, without commas.
    pub fn symbols(self) -> impl Iterator<Item = u8> + Clone + use<'a> {
        self.digits.iter().filter(|byte| **byte != b',').map(u8::to_ascii_lowercase)
    }

    pub fn append_to(&self, digits: &mut Vec<u8>) {
        if matches!(self.digits, [_, b',', ..] | [_, _, b',', ..] | [_, _, _, b',', ..]) {
            digits.extend(self.symbols());
        } else {
            digits.extend(self.digits.iter().map(u8::to_ascii_lowercase));
        }
    }

    pub fn value(&self, radix: u32) -> Option<i64> {
        let append =
            |value, digit| Some(value * i64::from(radix) + i64::from(char::from(digit).to_digit(radix)?));
        Some(self.symbols()).filter(|_| self.digits.len() < 15)?.try_fold(0, append)
    }

    /// Whether words follow, or the rest of a date or a time.
    pub fn opens_phrase(&self) -> bool {
        let word_end = || self.rest.seek(true) - self.rest.at;
        let is_word = |at: usize| self.after().get(at).is_some_and(|it| is_letter(*it)) && word_end() > at;
        match self.after() {
            [b'-' | b'/' | b':', b'0'..=b'9', ..] | [b'%', ..] => true,
            [b' ' | b']', b' ', ..] => is_word(2),
            [b'.', b' ', ..] => is_word(2) && self.digits.len() == 1,
            [b' ', ..] => is_word(1),
            _ => is_word(0) && is_word(1),
        }
    }

    /// Whether the cell follows a closed string, as the 10 of `f("3.14", 10)` does, or is the next key.
    pub fn is_next_argument(&self) -> bool {
        let quotes = self.gap.iter().filter(|byte| b"\"'".contains(byte)).count();
        matches!(self.gap, [b'"' | b'\'', b',', ..]) && (quotes == 1 || self.after().starts_with(b"\":"))
    }

    /// Whether the cell is a later argument of a call that closes on its line.
    pub fn is_in_call(&self) -> bool {
        let mut brackets = self.after().iter().take(100).filter(|byte| b"()\n".contains(byte));
        self.gap.starts_with(b",") && brackets.next() == Some(&b')')
    }

    /// Whether the cell is part of a declaration, as the 1 of `s1 = [` and the 32 of `uint32_t s[] = {` are.
    pub fn is_in_name(&self) -> bool {
        let ends_word = self.gap.last().is_some_and(|it| is_letter(*it)) && !self.gap.ends_with(b"0x");
        let near = run(&self.after()[..self.after().len().min(MAX_WORD_BYTES)], |byte| *byte != b'\n');
        self.digits.len() <= 3 && (ends_word || is_letter(self.digits[0])) && opens_value(near)
    }

    /// Whether the cell is a float in a list or in brackets, such as the `1e-15` of `f(3.14, x, 1e-15)`.
    pub fn is_listed_float(&self) -> bool {
        has_any(self.gap, b",([") && matches!(self.after(), [b'e' | b'E', b'-' | b'+', b'0'..=b'9', ..])
    }

    /// Whether a point and a fraction follow, perhaps on a later line.
    pub fn is_whole_part(&self) -> bool {
        let is_below = |gap: &[u8]| gap.contains(&b'\n') && (!has_words(gap) || gap.ends_with(b"\""));
        let is_fraction = |next: Cell| next.gap == b"." || (self.digits.len() <= 2 && is_below(next.gap));
        self.after().starts_with(b".") && self.rest.clone().next().is_some_and(is_fraction)
    }
}

impl Line<'_> {
    /// Whether the digitless lines before this one hold anything but blanks, markup and comments.
    pub fn has_interlude(&self) -> bool {
        let is_text =
            |line: &[u8]| !line.trim_ascii_start().starts_with(b"#") && marks(line).next().is_some();
        self.between.len() > 1 && self.between.split(|byte| *byte == self.cells[0].rest.line_end).any(is_text)
    }
}

impl<'a> Cells<'a> {
    pub fn new(text: &'a [u8], radix: u32) -> Self {
        Self { text, at: 0, radix, are_floats: false, line_end: b'\n' }
    }

    /// The next line that has cells.
    pub fn line(&mut self) -> Option<Line<'a>> {
        let first = self.next()?;
        let (between, lead) = first.gap.split_at(first.gap.len() - last_line(first.gap, self.line_end).len());
        let mut cells = Vec::with_capacity(12);
        cells.push(Cell { gap: lead, ..first });
        loop {
            let next = self.seek(true);
            let is_cut = cells.len() == MAX_CELLS || self.at == self.text.len();
            if is_cut || self.text.get(next).is_none_or(|byte| *byte == self.line_end) {
                let closing = &self.text[self.at..if is_cut { self.at } else { next }];
                self.at += closing.len();
                return Some(Line { between, cells, closing, is_cut });
            }
            cells.push(self.cell_at(next));
        }
    }

    /// The start of the next cell, or else the end of the text or of the line.
    pub fn seek(&self, stays_on_line: bool) -> usize {
        let mut at = self.at;
        loop {
            at += match (&self.text[at..], self.radix) {
                ([b'0', b'x' | b'X', ..], 16) | ([b'0', b'b', ..], 2) => 2,
                ([] | [b'0'..=b'9', ..], _) => return at,
                ([byte, ..], _) if stays_on_line && *byte == self.line_end => return at,
                ([b'<', ..], _) => tag_length(&self.text[at..]).unwrap_or(1),
                ([letter @ (b'a'..=b'z' | b'A'..=b'Z'), ..], 16) => match self.prose_at(at) {
                    Some(length) => length,
                    None if letter.is_ascii_hexdigit() => return at,
                    None => 1,
                },
                _ => 1,
            };
        }
    }

    /// The length of the word at `at`, if it is prose rather than hex digits. The "c" of "content" is no digit.
    fn prose_at(&self, at: usize) -> Option<usize> {
        let near = &self.text[at..self.text.len().min(at + MAX_WORD_BYTES)];
        let word = run(near, u8::is_ascii_alphabetic);
        let is_digit_at = |at: usize| self.text.get(at).is_some_and(u8::is_ascii_digit);
        let touches_digits = is_digit_at(at.wrapping_sub(1)) || is_digit_at(at + word.len());
        let name = run(near, |byte| byte.is_ascii_alphanumeric() || b"_[]".contains(byte));
        let after = near[name.len()..].trim_ascii_start();
        let is_named = ["=", ":=", "\":", ": ["].iter().any(|sign| after.starts_with(sign.as_bytes()));
        (!touches_digits && (is_named || !word.iter().all(u8::is_ascii_hexdigit))).then_some(word.len())
    }

    fn cell_at(&mut self, start: usize) -> Cell<'a> {
        let gap = &self.text[self.at..start];
        let rest = &self.text[start..];
        let mut digits = run(rest, |byte| is_digit(*byte, self.radix.max(10)));
        // A label such as `1,000` stands beside a blank or a mark, and fields of CSV do not.
        if digits.len() <= 3 && matches!(rest[digits.len()..], [b',', _, b'0'..=b'9', b'0'..=b'9', ..]) {
            let number = run(&rest[..rest.len().min(16)], |byte| byte.is_ascii_digit() || *byte == b',');
            let is_mark = |byte: &u8| b" :(-".contains(byte);
            let is_apart = gap.last().is_some_and(is_mark) || rest.get(number.len()).is_some_and(is_mark);
            let is_grouped = number.split(|byte| *byte == b',').skip(1).all(|group| group.len() == 3);
            digits = if is_apart && is_grouped && (5..16).contains(&number.len()) { number } else { digits };
        }
        self.at = start + digits.len();
        self.at += if self.are_floats { float_ending(&self.text[self.at..]) } else { 0 };
        Cell { gap, digits, rest: *self }
    }
}

impl<'a> Iterator for Cells<'a> {
    type Item = Cell<'a>;

    fn next(&mut self) -> Option<Cell<'a>> {
        Some(self.seek(false)).filter(|start| *start < self.text.len()).map(|start| self.cell_at(start))
    }
}

/// The longest prefix of `text` whose bytes all satisfy `is_part`.
pub fn run(text: &[u8], is_part: impl Fn(&u8) -> bool) -> &[u8] {
    &text[..text.iter().position(|byte| !is_part(byte)).unwrap_or(text.len())]
}

/// The length of what makes a whole number a float, such as `.0` or `E+00`, at the start of `text`.
pub fn float_ending(text: &[u8]) -> usize {
    let ([b'.', b'0', rest @ ..] | [b'e' | b'E', b'+', rest @ ..]) = text else { return 0 };
    let length = 2 + run(rest, |byte| b"0eE+".contains(byte)).len();
    if text.get(length).is_some_and(u8::is_ascii_digit) { 0 } else { length }
}

/// The length of the HTML or XML tag at the start of `text`, unless its attributes could hold the number.
fn tag_length(text: &[u8]) -> Option<usize> {
    let inside = run(&text[1..text.len().min(200)], |byte| !b"<>\n".contains(byte));
    let is_tag = matches!(inside, [b'/' | b'A'..=b'z', ..]) && text.get(1 + inside.len()) == Some(&b'>');
    let has_data = inside.windows(4).any(|it| it.iter().all(u8::is_ascii_digit))
        || (inside.ends_with(b"/") && inside.contains(&b'='));
    (is_tag && !has_data).then_some(inside.len() + 2)
}

pub fn last_line(text: &[u8], line_end: u8) -> &[u8] {
    text.rsplit(|byte| *byte == line_end).next().unwrap_or_default()
}

/// Whether `byte` is a digit in `radix`. The test is branch-free, because it runs in long loops.
pub fn is_digit(byte: u8, radix: u32) -> bool {
    (byte.wrapping_sub(b'0') < radix.min(10) as u8)
        | ((byte | 32).wrapping_sub(b'a') < radix.saturating_sub(10) as u8)
}

pub fn is_letter(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || !byte.is_ascii()
}

/// The offsets in `gap` of all but blanks, markup and the punctuation of a list or of joined strings.
pub fn marks(gap: &[u8]) -> impl Iterator<Item = usize> {
    let gap = gap.strip_suffix(b"0x").unwrap_or(gap);
    let mut markup_end = 0;
    (0..gap.len()).filter(move |&at| {
        markup_end = match gap[at..] {
            [b'<', ..] => tag_length(&gap[at..]).map_or(markup_end, |length| at + length),
            [b'&', b'n', b'b', b's', b'p', ..] => at + 5,
            [b'\\', b'n', ..] => at + 2,
            _ => markup_end,
        };
        at >= markup_end && !b" \n,;_'\"\\+".contains(&gap[at])
    })
}

/// Whether a gap has only blanks and the punctuation of a list or of joined strings.
pub fn is_plain(gap: &[u8]) -> bool {
    let gap = gap.strip_suffix(b"0x").unwrap_or(gap);
    gap.iter().all(|byte| matches!(byte, b' ' | b'\n' | b',' | b';' | b'_' | b'\'' | b'"' | b'\\' | b'+'))
}

pub fn has_any(text: &[u8], bytes: &[u8]) -> bool {
    text.iter().any(|byte| bytes.contains(byte))
}

pub fn has_words(gap: &[u8]) -> bool {
    marks(gap).any(|at| is_letter(gap[at]))
}

/// Whether a gap closes a paragraph or another block of HTML.
pub fn ends_block(gap: &[u8]) -> bool {
    let mut tags = gap.split(|byte| *byte == b'/').skip(1).map(|tag| run(tag, u8::is_ascii_alphabetic));
    gap.contains(&b'<') && tags.any(|tag| BLOCKS.iter().any(|name| tag.eq_ignore_ascii_case(name)))
}

/// Whether a gap opens the value of a name, as `b = [` does.
pub fn opens_value(gap: &[u8]) -> bool {
    let signs = [" = ", ":= ", ": [", "\":[", "=[", "=(", "={"];
    gap.iter().any(|byte| matches!(byte, b'=' | b'['))
        && signs.iter().any(|sign| memchr::memmem::find(gap, sign.as_bytes()).is_some())
}

/// Whether a gap says that something is left out.
pub fn omits(gap: &[u8]) -> bool {
    gap.contains(&ELLIPSIS) || gap.iter().filter(|byte| **byte == b'.').nth(1).is_some()
}

/// The last word of a text that ends like `name =` or `"name": "`, in lower case.
pub fn field_name(text: &[u8]) -> Vec<u8> {
    let text = text.strip_suffix(b"0x").unwrap_or(text);
    let end = text.iter().rposition(|byte| is_letter(*byte) || byte.is_ascii_digit()).map_or(0, |at| at + 1);
    let word = text[..end].rsplit(|byte| !is_letter(*byte)).next();
    word.filter(|_| has_any(&text[end..], b"=:~")).unwrap_or_default().to_ascii_lowercase()
}

/// Adds a gap's *shape* to a hash, by which gaps are compared. Blanks are ignored, and all phrases hash alike except
/// the name of a field.
pub fn shape(hash: u64, gap: &[u8]) -> u64 {
    let gap = &gap[gap.len().saturating_sub(2 * MAX_WORD_BYTES)..];
    let is_field = gap.len() > 2 && has_any(gap, b"=:");
    let name = if is_field { field_name(gap) } else { Vec::new() };
    let mut latest = 0;
    let symbols = gap.iter().filter(|byte| !byte.is_ascii_whitespace());
    let symbols = symbols.map(|it| if is_letter(*it) || it.is_ascii_digit() { b'a' } else { *it });
    let symbols = symbols.filter(|symbol| (std::mem::replace(&mut latest, *symbol), *symbol) != (b'a', b'a'));
    symbols.chain(name).chain([0]).fold(hash, |hash, byte| (hash + u64::from(byte) + 1) * 0x9e37 % (1 << 47))
}
