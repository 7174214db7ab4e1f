//! A place in the text where a number might start, and what the user and the file say about it.

use super::super::Hints;
use super::super::cells::{Cell, Cells, field_name, has_words, is_letter, last_line};
use super::super::known::Context;

#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub context: &'a Context,
    /// The text on either side, and the site's offset in it.
    pub text: &'a [u8],
    pub first: usize,
    /// The digits can overrule what a file states, since a log's "start" may be a time.
    pub given: Hints,
    pub stated: Hints,
}

impl<'a> Site<'a> {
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
        !has_words(line)
            && !line.contains(&b'.')
            && matches!(cells[..], [b"0", [_] | [_, _]] | [[_] | [_, _], b"0"])
    }

    pub fn start(&self) -> Option<u64> {
        self.given.start.or(self.stated.start)
    }

    /// The radix that is assumed unless the digits show another. Far into π, only the symbols show it.
    pub fn usual_radix(&self) -> u32 {
        let symbols = self.rest().iter().take(128).filter(|byte| **byte != b' ');
        let symbols = symbols.take_while(|byte| byte.is_ascii_hexdigit()).take(64);
        self.given.radix.or(self.stated.radix).unwrap_or_else(|| {
            match (self.start(), symbols.clone().count()) {
                (None | Some(..=1), _) => 10,
                (_, count @ 8..)
                    if symbols.clone().filter(|it| is_letter(**it)).count() >= 2.max(count / 8) =>
                {
                    16
                }
                (_, 24..) if symbols.clone().max() == Some(&b'1') => 2,
                _ => 10,
            }
        })
    }

    /// Whether the site is the value of a field such as `"digits": "`.
    pub fn is_value(&self) -> bool {
        self.line().ends_with(b"\"")
            && matches!(&field_name(self.line())[..], b"value" | b"content" | b"digits")
    }

    /// What the file has stated, if this is the value of a field such as `"start":762`.
    pub fn with_field(&self) -> Option<Hints> {
        note_field(self.stated, self.line(), Cells::new(self.rest(), 10).next()?)
    }

    /// A JSON object may give its start after its digits.
    pub fn with_later_fields(&self) -> Hints {
        let end = Some(self.rest()).filter(|_| self.is_value()).and_then(|rest| memchr::memchr(b'}', rest));
        self.context.spend(500 + 10 * end.unwrap_or(0));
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
        // A count, as in this service's replies.
        (b"digits", ..10_000_000) if is_count() => Some(stated),
        _ => None,
    }
}
