//! Follows one stretch of digits, and learns its separators and labels on the way.
//!
//! The number's known opening proves a layout. Where the digits are wrong or lie past the opening,
//! regularity decides: labels count, and separators recur.

mod ending;
mod labels;
mod proof;

use std::collections::{BTreeMap, BTreeSet};

pub use self::proof::worth;
use super::Opening;
use super::cells::{Cell, Cells, LAST_COLUMN, has_letters, is_letter, is_plain, is_word, marks, shape};

/// So many digits in a row are no part of a sentence.
pub const LONG_RUN: usize = 12;
/// The most cells between two that hold digits of the number.
const MOST_LABELS: usize = 8;
/// A new kind of cell is judged by so many cells ahead, and so many kinds are kept.
const HORIZON: usize = 400;
/// A layout shows in so many lines. What first recurs later is a footer's.
const FIRST_LINES: u64 = 4;

/// What the cells of one key hold.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Digits,
    Label,
    /// A label that only its value tells from digits: its latest value, and where that stood.
    Counter {
        value: i64,
        position: i64,
    },
}

#[derive(Clone, Default)]
pub struct Layout {
    pub opening: Opening,
    /// Where the next digit lies in the number, counted from its first whole digit.
    pub index: u64,
    /// The length of the latest cell, or 0 just after the point.
    pub width: usize,
    /// The text just before the first cell, on its line.
    pub first_lead: Vec<u8>,
    column: u64,
    lines: u64,
    /// How many more of its digits have agreed with the opening than not.
    credit: i64,
    skips_comments: bool,
    roles: BTreeMap<u64, Role>,
    /// The shapes of what has stood between two cells of digits, and just before one on its line.
    separators: BTreeSet<u64>,
    leads: BTreeSet<u64>,
}

/// The next cell of the number, if there is one, and the offset of a character that should not be there.
#[derive(Default)]
pub struct Step<'a> {
    pub cell: Option<Cell<'a>>,
    pub stray: Option<usize>,
}

/// What a separator has besides blanks and the punctuation of lists and labels.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Extras {
    None,
    Recurring,
    Unexplained,
}

impl Layout {
    /// `line` is the text before the first cell, from the start of its line.
    pub fn new(opening: Opening, index: u64, line: &[u8]) -> Self {
        let mut earlier = Cells::new(line, opening.radix);
        let line_number =
            earlier.by_ref().last().filter(|cell| cell.column == 0 && cell.value(10) == Some(1));
        let (column, lead) = (earlier.column, &line[earlier.at..]);
        let first_lead = if column == 0 { lead.trim_ascii_start() } else { lead }.to_vec();
        let (leads, skips_comments) = ([shape(0, &first_lead)].into(), !line.contains(&b'#'));
        let mut layout =
            Self { opening, index, column, first_lead, leads, skips_comments, ..Self::default() };
        if let Some(cell) = line_number {
            layout.note_counter(Cell { after: lead, ends_line: false, ..cell });
        }
        layout
    }

    pub fn cells<'a>(&self, text: &'a [u8]) -> Cells<'a> {
        let cells = Cells::new(text, self.opening.radix);
        Cells { column: self.column, skips_comments: self.skips_comments, ..cells }
    }

    /// The digits that should come next, as far as the opening knows them.
    pub fn expected(&self) -> &[u8] {
        self.opening.digits.get(self.index as usize..).unwrap_or_default()
    }

    /// `text` starts right after the previous cell.
    pub fn step<'a>(&mut self, text: &'a [u8]) -> Step<'a> {
        let mut step = self.find(self.cells(text));
        let Some(cell) = step.cell else { return step };
        if self.opening.radix == 2
            && let Some(offset) = cell.digits.iter().position(|digit| *digit > b'1')
        {
            // A short decimal number is the start of a footer.
            if cell.digits.len() < self.width.min(8) {
                return Step::default();
            }
            step.stray = step.stray.or(Some(cell.start() + offset));
        }
        let votes =
            cell.symbols().zip(self.expected()).map(|(found, known)| if found == *known { 1 } else { -1 });
        self.credit += votes.sum::<i64>();
        self.width = cell.digits.len() + if cell.gap.is_empty() { self.width } else { 0 };
        self.index = self.index.saturating_add(cell.symbols().count() as u64);
        self.lines += u64::from(text[..cell.start()].contains(&b'\n'));
        self.column = cell.column + 1;
        step
    }

    /// Takes at once the cells that are plainly like the last, as most of a long file is. It returns
    /// the length of text that they took.
    pub fn skim(&mut self, text: &[u8], digits: &mut Vec<u8>) -> usize {
        if !self.expected().is_empty()
            || self.width == 0
            || self.roles.values().any(|role| *role != Role::Digits)
        {
            return 0;
        }
        let [has_blanks, has_lines, has_both] =
            [&b" "[..], b"\n", b" \n"].map(|gap| self.separators.contains(&shape(0, gap)));
        let gap_length = |at: usize| match text.get(at..) {
            Some([b' ', b'\n', ..]) => has_both.then_some(2),
            Some([b' ', ..]) => has_blanks.then_some(1),
            Some([b'\n', ..]) => has_lines.then_some(1),
            _ => None,
        };
        let (numerals, letters) =
            (self.opening.radix.min(10) as u8, self.opening.radix.saturating_sub(10) as u8);
        let is_digit = |byte: &u8| (byte.wrapping_sub(b'0') < numerals) | (byte.wrapping_sub(b'a') < letters);
        let (mut at, Some(mut start)) = (0, gap_length(0)) else { return 0 };
        while let end = start + self.width
            && let Some(gap) = gap_length(end)
            && let Some(next) = text.get(end + gap)
            && text[start..end].iter().fold(is_digit(next), |all, byte| all & is_digit(byte))
        {
            digits.extend_from_slice(&text[start..end]);
            self.index = self.index.saturating_add(self.width as u64);
            self.column = if text[start - 1] == b'\n' { 1 } else { LAST_COLUMN.min(self.column + 1) };
            (at, start) = (end, end + gap);
        }
        at
    }

    fn find<'a>(&mut self, cells: Cells<'a>) -> Step<'a> {
        let found = |cell| Step { cell: Some(cell), stray: None };
        let Some(first) = cells.peek() else { return Step { cell: None, stray: self.stray(cells) } };
        if first.gap.is_empty() {
            return found(first);
        }
        let first_role = self.roles.get(&first.key()).copied();
        if first_role == Some(Role::Digits) && self.separators.contains(&shape(0, first.gap)) {
            return found(first);
        }
        if first_role.is_none() {
            self.learn_labels(cells);
        }

        // The punctuation of a label is no stray, but a letter before it is.
        let mut stray = first.gap[0].is_ascii_alphabetic().then(|| self.stray(cells)).flatten();
        let (mut later, mut separator, mut extras) = (cells, 0, Extras::None);
        for labels in 0..=MOST_LABELS {
            let Some(cell) = later.next().filter(|cell| !self.starts_number(*cell)) else { break };
            let was_seen =
                if labels == 0 { first_role.is_some() } else { self.roles.contains_key(&cell.key()) };
            let is_label = self.is_label(cell, later);
            separator = shape(separator, cell.gap);
            let is_known = self.separators.contains(&separator);
            if was_seen && is_known && !is_label {
                return found(cell);
            }
            if has_extras(cell.gap, labels > 0, is_label) && extras < Extras::Unexplained {
                extras = if self.recurs(cell, later) { Extras::Recurring } else { Extras::Unexplained };
            }
            if is_label {
                continue;
            }

            stray = if labels == 0 { self.stray(cells) } else { stray };
            let is_like_digits = extras != Extras::None && self.looks_like_the_last(cell);
            if ((is_known || extras == Extras::None) && !self.starts_phrase(cell, later))
                || (extras == Extras::Recurring && cell.digits.len() >= self.width.min(10))
                || (stray.is_none() && (is_like_digits || self.is_proven(cells)))
            {
                if self.separators.len() < HORIZON {
                    self.separators.insert(separator);
                    self.leads.insert(shape(0, cell.before()));
                }
                return found(cell);
            }
            self.roles.remove(&cell.key());
            break;
        }
        // The stretch goes on past a stray, so that its full length speaks for the refusal.
        Step { cell: stray.and(Some(first)).filter(|cell| cell.gap.len() < LONG_RUN), stray }
    }

    /// Whether the cell's gap is part of the layout.
    fn recurs(&self, cell: Cell, later: Cells) -> bool {
        // The gap after the point closes no line.
        let gap = |cell: Cell| shape(0, if self.width == 0 { cell.before() } else { cell.gap });
        let mut twins =
            later.take(HORIZON / 2).filter(|other| other.gap.len() < 200 && gap(*other) == gap(cell));
        let opens_like_the_first = cell.before() == self.first_lead && !is_plain(&self.first_lead);
        let is_learning = self.lines < FIRST_LINES && self.separators.len() < HORIZON;
        opens_like_the_first || (is_learning && !is_word(cell.gap) && twins.nth(1).is_some())
    }

    /// Whether the cell is as long as the one before, and set as digits have been. Whatever stands
    /// between them, passing over it could call a wrong file right.
    fn looks_like_the_last(&self, cell: Cell) -> bool {
        let is_set_alike = self.has_known_lead(cell) || !has_letters(cell.before());
        self.width >= 5 && cell.digits.len() == self.width && is_set_alike && !cell.opens_phrase()
    }

    fn has_known_lead(&self, cell: Cell) -> bool {
        self.leads.contains(&shape(0, cell.before()))
    }

    fn agrees(&self, cell: Cell) -> bool {
        self.expected().iter().copied().take(cell.digits.len()).eq(cell.symbols())
    }
}

/// A label brings its own punctuation, on its own line.
fn has_extras(gap: &[u8], follows_label: bool, precedes_label: bool) -> bool {
    let is_a_labels = |mark: usize| {
        (follows_label && !gap[..mark].contains(&b'\n')) || (precedes_label && !gap[mark..].contains(&b'\n'))
    };
    marks(gap).any(|mark| is_letter(gap[mark]) || !is_a_labels(mark))
}
