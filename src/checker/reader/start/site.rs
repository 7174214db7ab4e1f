//! A place in the text where a number might start, and what the user and the file say about it.

use super::super::Hints;
use super::super::cells::{Cell, Cells, field_name, has_words, is_letter, last_line, run};
use super::super::known::{Context, Known, LIKELY_BITS, agreement, digits_worth, is_within_one_slip};
use super::super::walk::FURTHEST_TRIED;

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

    /// Whether the site is the value of a field such as `"digits": "`.
    pub fn is_value(&self) -> bool {
        self.line().ends_with(b"\"")
            && matches!(&field_name(self.line())[..], b"value" | b"content" | b"digits")
    }

    /// Whether the first digits resemble π's, faults and all. It costs far less than trying each layout.
    pub fn may_be_like_pi(&self) -> bool {
        let text = &self.rest()[..self.rest().len().min(200)];
        let resembles = |opening: &Known| {
            let least = digits_worth(LIKELY_BITS, opening.radix);
            let mut cells = Cells::new(text, opening.radix).take_while(|it| !has_words(it.gap)).peekable();
            // The first cell may be a wrong whole part, or the 0 of `0.314`.
            let first = cells.peek().map_or(0, |cell| cell.symbols().count());
            let found: Vec<_> = cells.flat_map(Cell::symbols).take(5 * least).collect();
            self.context.spend(50 + 20 * found.len());
            let agrees = |found, at| agreement(found, opening.since(at), opening.radix) >= LIKELY_BITS;
            let mut starts = [0, first].into_iter().filter_map(|at| found.get(at..));
            starts.any(|it| it.len() >= least && (agrees(it, 0) || agrees(it, 1)))
                || found.get(..=least).is_some_and(|found| is_within_one_slip(found, &opening.digits))
        };
        let is_tried = self.given.start > Some(1) || matches!(self.stated.start, Some(2..FURTHEST_TRIED));
        // Labels may stand between a point and its fraction.
        matches!(text, [_, b'.', b'\n' | b' ' | b'<' | b'"' | b'\\', ..])
            || self.is_value()
            || (is_tried && run(text, u8::is_ascii_hexdigit).len() >= 5)
            || self.context.openings.each.iter().any(resembles)
    }

    /// What the file has stated, if this is the value of a field such as `"start":762`.
    pub fn with_field(&self) -> Option<Hints> {
        note_field(self.stated, self.line(), Cells::new(self.rest(), 10).next()?)
    }

    /// A JSON object may give its start after its digits.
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
        // A count, as in this service's replies.
        (b"digits", ..10_000_000) if is_count() => Some(stated),
        _ => None,
    }
}
