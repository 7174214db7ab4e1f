//! A place in the text where a number might start, and what the user and the file say about it.

use super::super::Hints;
use super::super::cells::{Cell, Cells, Line, field_name, has_words, is_digit, is_letter, last_line, run};
use super::super::known::{
    Context, FAULT_BITS, Known, LIKELY_BITS, agreement, digits_worth, is_within_one_edit, whole_digits,
};
use super::super::layout::{LONG_RUN, MAX_LABELS};
use super::MAX_STATED_START;

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub context: &'a Context,
    /// The text on both sides of the cursor.
    pub text: &'a [u8],
    /// The cursor's offset in `text`.
    pub first: usize,
    /// The hints from the user, which always hold.
    pub given: Hints,
    /// The hints from the file. The digits can overrule these, since a log's "start" may be a time.
    pub stated: Hints,
}

impl<'a> Cursor<'a> {
    /// The part of the line before the cursor.
    pub fn line(&self) -> &'a [u8] {
        last_line(&self.text[..self.first], b'\n')
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.first..]
    }

    /// Whether the line before is a row of a table that is labelled 0.
    pub fn follows_row_zero(&self) -> bool {
        let line = last_line(self.text[..self.first - self.line().len()].trim_ascii_end(), b'\n');
        let cells: Vec<_> = Cells::new(line, 10).take(3).map(|cell| cell.digits).collect();
        let is_row_zero = matches!(cells[..], [b"0", [_] | [_, _]] | [[_] | [_, _], b"0"]);
        is_row_zero && !has_words(line) && !line.contains(&b'.')
    }

    pub fn start(&self) -> Option<u64> {
        self.given.start.or(self.stated.start)
    }

    /// The radix that is assumed unless the digits show another. Far into π, only the symbols show it.
    pub fn usual_radix(&self) -> u32 {
        let symbols = self.rest().iter().take(128).filter(|byte| **byte != b' ');
        let symbols = symbols.take_while(|byte| byte.is_ascii_hexdigit()).take(64);
        let letters = || symbols.clone().filter(|it| is_letter(**it)).count();
        self.given.radix.or(self.stated.radix).unwrap_or_else(|| match symbols.clone().count() {
            _ if self.start() <= Some(1) => 10,
            count @ 8.. if letters() >= 2.max(count / 8) => 16,
            24.. if symbols.clone().max() == Some(&b'1') => 2,
            _ => 10,
        })
    }

    /// Whether the cursor is at the value of a field such as `"digits": "`.
    pub fn is_value(&self) -> bool {
        self.line().ends_with(b"\"")
            && matches!(&field_name(self.line())[..], b"value" | b"content" | b"digits")
    }

    /// Whether the digits here resemble π's, allowing for faults. This screen costs far less than trying each layout.
    pub fn may_be_like_pi(&self) -> bool {
        let text = &self.rest()[..self.rest().len().min(200)];
        let resembles = |prefix: &Known| {
            let least = digits_worth(LIKELY_BITS, prefix.radix);
            let mut cells = Cells::new(text, prefix.radix).take_while(|it| !has_words(it.gap)).peekable();
            // The first cell may be a wrong whole part, or the 0 of `0.314`.
            let first = cells.peek().map_or(0, |cell| cell.symbols().count());
            let found: Vec<_> = cells.flat_map(Cell::symbols).take(5 * least).collect();
            self.context.spend(50 + 20 * found.len());
            let agrees = |found, at| agreement(found, prefix.since(at), prefix.radix) >= LIKELY_BITS;
            let mut starts = [0, first].into_iter().filter_map(|at| found.get(at..));
            starts.any(|it| it.len() >= least && (agrees(it, 0) || agrees(it, 1)))
                || found.get(..=least).is_some_and(|found| is_within_one_edit(found, &prefix.digits))
        };
        let is_tried = self.given.start > Some(1) || matches!(self.stated.start, Some(2..MAX_STATED_START));
        // Labels may stand between a point and its fraction.
        matches!(text, [_, b'.', b'\n' | b' ' | b'<' | b'"' | b'\\', ..])
            || self.is_value()
            || (is_tried && run(text, u8::is_ascii_hexdigit).len() >= 5)
            || self.context.prefixes.each.iter().any(|it| resembles(it) || self.may_start_table(it))
    }

    /// Whether the digits here, continued by any adjacent columns of the next lines, resemble π's first digits.
    fn may_start_table(&self, prefix: &Known) -> bool {
        let radix = prefix.radix;
        let rest = self.rest();
        if self.is_inside_token() || !is_digit(rest[0], radix) {
            return false;
        }
        // A table with one digit a row needs this many rows to outweigh three faults.
        let length = digits_worth(LIKELY_BITS + 7.0 * FAULT_BITS, radix);
        let mut cells = Cells::new(rest, radix);
        let has_digits =
            |line: &Line| line.cells.iter().any(|cell| cell.symbols().all(|it| is_digit(it, radix)));
        let lines: Vec<_> = std::iter::from_fn(|| cells.line()).take_while(has_digits).take(length).collect();
        self.context.spend(2 * cells.at);
        let [first, later @ ..] = &lines[..] else { return false };
        let has_point = first.cells[0].after().starts_with(b".") || self.line().ends_with(b".");
        let whole = first.cells[0].digits.len();
        let needed_bits = if has_point { LIKELY_BITS } else { LIKELY_BITS + FAULT_BITS };
        let pi = &prefix.digits[..];
        let pi_fraction = &pi[whole_digits(radix)..];
        let resembles = |found: &[u8]| {
            // The whole part may be wrong, or be the 0 of `0.314`.
            let fraction = found.get(whole..).filter(|_| has_point).unwrap_or_default();
            [(found, pi), (found, pi_fraction), (fraction, pi), (fraction, pi_fraction)]
                .iter()
                .any(|(found, expected)| agreement(found, expected, radix) >= needed_bits)
        };
        let widest = later.iter().map(|line| line.cells.len()).max().unwrap_or(0);
        let is_joined = |cell: &&Cell| cell.gap != b"." && !has_words(cell.gap);
        let run = first.cells.iter().skip(1 + usize::from(has_point)).take_while(is_joined);
        let max_columns = LONG_RUN.min(1 + run.count());
        let mut found = Vec::new();
        for labels in 0..widest.min(MAX_LABELS) {
            for columns in 1..=(widest - labels).min(max_columns) {
                // The first row may also hold the whole part.
                let head = first.cells.iter().take(columns + usize::from(has_point));
                let body = later.iter().flat_map(|line| line.cells.iter().skip(labels).take(columns));
                found.clear();
                found.extend(head.chain(body).flat_map(|cell| cell.symbols()).take(length));
                self.context.spend(10 * length);
                if resembles(&found) {
                    return true;
                }
            }
        }
        false
    }

    /// Whether these digits are a fraction or end a name, as the 1 of `%1` and the 32 of `uint32_t` do.
    pub fn is_inside_token(&self) -> bool {
        let length = run(&self.rest()[..self.rest().len().min(4)], u8::is_ascii_hexdigit).len();
        let is_short = length <= if self.line().ends_with(b"0x") { 1 } else { 3 }
            && self.rest().get(length) != Some(&b'.');
        let ends_a_word = self.line().last().is_some_and(|byte| byte.is_ascii_alphabetic() || *byte == b'%');
        matches!(self.line(), [.., b'0'..=b'9', b'.']) || (is_short && ends_a_word)
    }

    /// The file's updated hints, if the cursor is at the value of a field such as `"start":762`.
    pub fn with_field(&self) -> Option<Hints> {
        note_field(self.stated, self.line(), Cells::new(self.rest(), 10).next()?)
    }

    /// The file's hints with those from the rest of the JSON object, which may give its start after its digits.
    pub fn with_later_fields(&self) -> Hints {
        let end = Some(self.rest()).filter(|_| self.is_value()).and_then(|rest| memchr::memchr(b'}', rest));
        self.context.spend(150 + 10 * end.unwrap_or(0));
        let cells = Cells::new(&self.rest()[..end.unwrap_or(0)], 10);
        cells.fold(self.stated, |stated, cell| note_field(stated, cell.gap, cell).unwrap_or(stated))
    }
}

fn note_field(stated: Hints, before: &[u8], cell: Cell) -> Option<Hints> {
    let value = cell.value(10).filter(|_| !matches!(cell.after(), [b'-' | b'/' | b':' | b'.', ..]))?;
    let is_count = || {
        let precedes_value = cell.rest.clone().next().is_some_and(|next| field_name(next.gap) == b"value");
        before.trim_ascii_end().ends_with(b"\":") || precedes_value
    };
    match (&field_name(before)[..], value) {
        (b"start", start) => Some(Hints { start: Some(start as u64), ..stated }),
        (b"radix" | b"base", 2 | 10 | 16) => Some(Hints { radix: Some(value as u32), ..stated }),
        // Here "digits" is a count, as in this service's replies, so it changes no hint.
        (b"digits", ..10_000_000) if is_count() => Some(stated),
        _ => None,
    }
}
