//! Which part of a line holds digits, as against a title, a footer or a position label.

use std::ops::Range;

/// A run of this many digits is data, even in a line of words.
const LONG_RUN: usize = 10;

pub struct Layout {
    base: u32,
    /// Whether labels stand before their colon, once a line has shown it.
    labels_lead: Option<bool>,
}

impl Layout {
    pub fn new(base: u32) -> Self {
        Self { base, labels_lead: None }
    }

    /// `None` for a line without digits to read. `before` digits after the point have been read.
    pub fn digits_of(
        &mut self,
        line: &[char],
        whole_line: bool,
        before: u64,
        first: bool,
    ) -> Option<Range<usize>> {
        let start = if first { self.first_digit(line)? } else { line.iter().position(|c| !is_blank(*c))? };
        if !first && self.is_footer(&line[start..]) {
            return None;
        }
        if !whole_line {
            return Some(start..line.len());
        }
        let unlabelled = self.without_labels(&line[start..], before, first);
        Some(start + unlabelled.start..start + unlabelled.end)
    }

    /// The number starts the line, or follows words such as `π =`, `%1 =`, `mpf('` or `"value":"`.
    fn first_digit(&self, line: &[char]) -> Option<usize> {
        let is_opening = |c: char| is_blank(c) || "\"'“‘([{".contains(c);
        let start = line.iter().position(|c| !is_opening(*c))?;
        let is_digit = |index: usize| line.get(index).is_some_and(|c| c.is_digit(self.base));
        let has_point = |index: usize| is_digit(index) && matches!(line.get(index + 1), Some('.' | ','));
        let after_0x = |index: usize| {
            let prefixed = self.base == 16 && matches!(line[index..], ['0', 'x' | 'X', ..]);
            if prefixed { index + 2 } else { index }
        };

        let introduced =
            (start + 1..line.len().min(start + 200)).rev().filter(|index| is_digit(*index)).find(|&index| {
                let words: String = line[..index].iter().collect::<String>().to_lowercase();
                let lead = words.trim_end_matches(is_opening);
                let names_pi = ["pi", "π"]
                    .iter()
                    .any(|name| lead.trim_end_matches([' ', '=', '≈', ':', '~']).ends_with(name));
                let is_field = ["\"value\":", "\"content\":"].iter().any(|field| lead.ends_with(field));
                let is_set_off = lead.ends_with(['=', '≈', ':', '~', '>'])
                    || lead.ends_with(" is")
                    || words.ends_with(['(', '\'', '"']);
                let pointed = has_point(after_0x(index)) && (is_digit(after_0x(index) + 2) || names_pi);
                let is_long = (index..index + LONG_RUN).all(is_digit);
                is_field
                    || (pointed && (is_set_off || names_pi))
                    || (names_pi && (is_long || lead.ends_with(['=', '≈'])))
            });
        let leads = is_digit(start) || (line[start] == '.' && is_digit(start + 1));
        let is_labelled =
            leads && line[start..].iter().take_while(|c| **c != ':').all(|c| !c.is_alphabetic() && *c != '=');
        introduced.filter(|_| !is_labelled).or(leads.then_some(start)).map(after_0x)
    }

    /// Words after the digits, such as a timing or a program's farewell.
    fn is_footer(&self, line: &[char]) -> bool {
        let is_word = matches!(line, [a, b, ..] if a.is_alphabetic() && b.is_alphabetic() && !(a.is_digit(self.base) && b.is_digit(self.base)));
        is_word
            && !line
                .split(|c| !c.is_digit(self.base))
                .any(|run| run.len() >= LONG_RUN / 2 && run.len() + 2 >= line.len().min(LONG_RUN))
    }

    /// Trailing labels after a colon or in brackets are left to the scanner.
    fn without_labels(&mut self, line: &[char], before: u64, first: bool) -> Range<usize> {
        let count = |part: &[char]| part.iter().filter(|c| c.is_digit(self.base)).count() as u64;
        let end = line.iter().rposition(|c| !is_blank(*c)).map_or(0, |last| last + 1);
        if let Some(colon) = line.iter().position(|c| *c == ':') {
            let (left, right) = (&line[..colon], &line[colon + 1..]);
            let is_range = |part: &[char]| {
                label(part).is_some() || part.split(|c| *c == '-').all(|end| label(end).is_some())
            };
            let longer_right = count(right) > count(left) || label(right).is_none();
            let leads = is_range(left) && *self.labels_lead.get_or_insert(longer_right);
            self.labels_lead.get_or_insert(false);
            return if leads { colon + 1..end } else { 0..end };
        }

        // Without a mark, a column is a label only if it stands apart and states the right position.
        let is_gap = |index: &usize| {
            line[*index] == '\t'
                || (is_blank(line[*index]) && line.get(index + 1).is_some_and(|c| is_blank(*c)))
        };
        let states =
            |part: &[char], position: u64| label(part).is_some_and(|stated| stated.abs_diff(position) <= 1);
        if let Some(gap) = (0..end).find(is_gap).filter(|gap| states(&line[..*gap], before)) {
            // A first line's lone "1" could as well be a digit, unless a longer group follows it.
            if !first || count(&line[gap..end]) > 4 {
                return gap..end;
            }
        }
        let trailing = (0..end).rfind(is_gap).filter(|gap| {
            let position = before + count(&line[..*gap]);
            states(&line[*gap..end], position) && position >= LONG_RUN as u64
        });
        0..trailing.unwrap_or(end)
    }
}

/// The number that a position label states.
fn label(part: &[char]) -> Option<u64> {
    let text: String = part.iter().filter(|c| **c != ',').collect();
    text.trim_matches(is_blank).parse().ok()
}

pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

/// Replaces terminal colour codes with spaces, which keeps the columns.
pub fn blank_colours(line: &mut [char]) {
    while let Some(start) = line.iter().position(|c| *c == '\u{1b}') {
        let Some(length) = line[start..].iter().position(char::is_ascii_alphabetic) else {
            return;
        };
        line[start..=start + length].fill(' ');
    }
}
