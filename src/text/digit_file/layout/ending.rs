//! How a number ends: at another number, at words, or at a character that should not be there.

use super::super::cells::{Cell, Cells, is_letter, is_plain, is_word, marks};
use super::{LONG_RUN, Layout};

/// What may end a literal in source code, as in `3.14L`.
const SUFFIXES: &[u8] = b"dflmnqu";

impl Layout {
    pub(super) fn starts_number(&self, cell: Cell) -> bool {
        let has_point = cell.after == b"." && cell.gap != b"." && cell.digits.len() <= 4;
        let is_whole_part = cell.column == 0 && cell.digits == &self.opening.digits[..self.opening.whole];
        (has_point && (!cell.ends_line || is_whole_part)) || states_accuracy(cell)
    }

    /// Whether the cell starts a line such as "20 digits in 3 s".
    pub(super) fn starts_phrase(&self, cell: Cell, later: Cells) -> bool {
        let stands_apart = cell.column == 0 || self.width >= LONG_RUN;
        let is_set_as_digits = !is_plain(cell.before()) && self.has_known_lead(cell);
        // One or two digits agree by chance too often, unless a stray letter follows them.
        let agrees = self.agrees(cell) && (cell.digits.len() >= 3 || cell.after.len() == 1);
        let is_ours = is_set_as_digits || agrees || self.precedes_label(cell, later);
        stands_apart && cell.digits.len() < LONG_RUN && cell.opens_phrase() && !is_ours
    }

    /// The offset of a letter that clings to the digits, or of a mark in place of one.
    pub(super) fn stray(&self, cells: Cells) -> Option<usize> {
        let next = cells.peek();
        let gap = next.map_or(cells.text, |cell| cell.gap);
        let marks: Vec<_> = marks(gap).take(LONG_RUN).collect();
        let first = gap[*marks.first()?].to_ascii_lowercase();

        // As in `e0`, `e-00`, a mantissa's `e1`, or `f64`.
        let is_small_number = |cell: Cell| matches!(cell.value(10), Some(0 | 1 | 32 | 64));
        let is_suffix = marks.len() == 1 && (first == b'e' || SUFFIXES.contains(&first));
        let is_minus_zero =
            gap.eq_ignore_ascii_case(b"e-") && next.is_some_and(|cell| cell.value(10) == Some(0));
        if is_minus_zero || (is_suffix && !gap.ends_with(b"\n") && next.is_some_and(is_small_number)) {
            return None;
        }
        let is_lone_letter = gap[0].is_ascii_alphabetic() && gap.get(1).is_none_or(|byte| !is_letter(*byte));
        let is_slip =
            marks.len() <= 2 && (!gap.contains(&b'\n') || marks.iter().all(|mark| is_letter(gap[*mark])));
        let carries_on = |cell: Cell| {
            let length = cell.digits.len();
            let fills_a_cell = length == self.width || length + marks.len() >= self.width.clamp(4, 10);
            let is_whole_part = cell.after == b"." && !cell.ends_line;
            fills_a_cell && !cell.opens_phrase() && !is_whole_part && !states_accuracy(cell)
        };
        let interrupts = next.is_some_and(|cell| is_word(gap) || (is_slip && carries_on(cell)));
        (interrupts || (is_lone_letter && !SUFFIXES.contains(&first))).then_some(marks[0])
    }
}

/// As in `+/- 1e-50`, the same with `±`, or Mathematica's precision after a backtick.
fn states_accuracy(cell: Cell) -> bool {
    let follows_plus_minus = matches!(cell.gap.trim_ascii_end(), [.., b'+', b'/', b'-'] | [.., b'?']);
    (follows_plus_minus && cell.digits.len() == 1 && cell.precedes_exponent())
        || (cell.gap == b"`" && cell.after == b".")
}
