//! Position labels that only a file's layout reveals: `51:` before the digits, or a bare column.
//!
//! One cell could state its position by chance, so a column is judged once, from several lines.

use std::collections::VecDeque;
use std::ops::Range;

use super::prose::is_blank;
use super::scanner::Scanner;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Column {
    None,
    First,
    Last,
}

#[derive(Default)]
pub struct Labels {
    /// Whether labels stand before their colon, once a line has shown it.
    before_colon: Option<bool>,
    column: Option<Column>,
    /// Labels rise, which tells them from a last line that has none.
    latest: Option<u64>,
}

/// A line of two or more cells of digits.
struct Row {
    cells: Vec<Range<usize>>,
    numbers: [Option<u64>; 2],
    digits: u64,
}

impl Labels {
    /// The part of `line` that is left for the scanner, which itself reads labels after a mark.
    pub fn strip(
        &mut self,
        line: &[char],
        following: &VecDeque<Vec<char>>,
        scanner: &Scanner,
    ) -> Range<usize> {
        let whole = 0..line.len();
        if let Some(colon) = line.iter().position(|c| *c == ':') {
            let (left, right) = (&line[..colon], &line[colon + 1..]);
            let [left_count, right_count] = [left, right].map(|part| count(part, scanner.base));
            let is_label =
                |part| number(part).is_some_and(|stated| stated <= scanner.highest_label(right_count));
            let leads = left.split(|c| *c == '-').all(is_label);
            let looks_leading = leads && (right_count > left_count || number(right).is_none());
            return if *self.before_colon.get_or_insert(looks_leading) && leads {
                colon + 1..line.len()
            } else {
                whole
            };
        }
        if self.column == Some(Column::None) {
            return whole;
        }
        let Some(row) = Row::new(line, scanner.base) else {
            return whole;
        };
        let column = *self.column.get_or_insert_with(|| {
            let later = following.iter().filter(|line| !line.iter().all(|c| is_blank(*c)));
            judge(&row, &later.map_while(|line| Row::new(line, scanner.base)).collect::<Vec<_>>(), scanner)
        });
        let (stated, rest) = match column {
            Column::None => return whole,
            Column::First => (row.numbers[0], row.cells[1].start..line.len()),
            Column::Last => (row.numbers[1], 0..row.cells[row.cells.len() - 1].start),
        };
        if stated <= self.latest || stated > Some(scanner.highest_label(row.digits)) {
            return whole;
        }
        self.latest = stated;
        rest
    }
}

fn judge(first: &Row, later: &[Row], scanner: &Scanner) -> Column {
    let rows = || std::iter::once(first).chain(later);
    let steps = || rows().zip(later);
    let is_grid =
        first.cells.len() > 2 && first.cells[1..].iter().all(|cell| cell.len() == first.cells[1].len());
    let is_like_a_cell = |end: &Range<usize>| is_grid && later.len() < 2 && end.len() == first.cells[1].len();
    if later.is_empty() {
        return Column::None;
    }
    // A file with a digit missing should still have its labels recognised.
    let near = |stated: Option<u64>, from: Option<u64>, digits: u64| {
        stated.zip(from).is_some_and(|(stated, from)| {
            stated.abs_diff(from.saturating_add(digits)) <= u64::from(digits >= 10)
        })
    };
    let data = |row: &Row, cell: usize| row.digits.saturating_sub(row.cells[cell].len() as u64);
    let before_last = |row: &Row| data(row, row.cells.len() - 1);

    let starts_right =
        first.numbers[0].is_some_and(|stated| stated <= 2 || stated.abs_diff(scanner.position()) <= 1);
    let counts_lines = steps().all(|(row, next)| near(next.numbers[0], row.numbers[0], 1));
    let counts_digits = steps().all(|(row, next)| near(next.numbers[0], row.numbers[0], data(row, 0)));
    if starts_right && !is_like_a_cell(&first.cells[0]) && (counts_lines || counts_digits) {
        return Column::First;
    }
    let ends_right = before_last(first) >= 10
        && near(first.numbers[1], Some(scanner.position().saturating_sub(1)), before_last(first));
    let mut all_but_the_last = steps().take(later.len().saturating_sub(1).max(1));
    if ends_right
        && !is_like_a_cell(&first.cells[first.cells.len() - 1])
        && all_but_the_last.all(|(row, next)| near(next.numbers[1], row.numbers[1], before_last(next)))
    {
        return Column::Last;
    }
    Column::None
}

impl Row {
    /// Commas part the cells only where blanks do not, since a label may have one inside.
    fn new(line: &[char], base: u32) -> Option<Self> {
        let mut cells = cells_of(line, is_blank);
        if cells.len() < 2 {
            cells = cells_of(line, |c| is_blank(c) || ",;\"".contains(c));
        }
        let is_plain = line.iter().all(|c| c.is_digit(base) || is_blank(*c) || ",;.\"".contains(*c));
        let [first, .., last] = &cells[..] else {
            return None;
        };
        let numbers = [first, last].map(|cell| number(&line[cell.clone()]));
        is_plain.then(|| Self { cells, numbers, digits: count(line, base) })
    }
}

fn cells_of(line: &[char], is_gap: fn(char) -> bool) -> Vec<Range<usize>> {
    let mut start = 0;
    let cells = line.split(|c| is_gap(*c)).map(|cell| {
        start += cell.len() + 1;
        start - cell.len() - 1..start - 1
    });
    cells.filter(|cell| !cell.is_empty()).collect()
}

fn count(part: &[char], base: u32) -> u64 {
    part.iter().filter(|c| c.is_digit(base)).count() as u64
}

fn number(part: &[char]) -> Option<u64> {
    part.iter().filter(|c| **c != ',').collect::<String>().trim_matches(is_blank).parse().ok()
}
