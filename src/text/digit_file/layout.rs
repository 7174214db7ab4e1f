//! Follows one stretch of digits, and learns its separators and labels on the way.
//!
//! The number's known opening proves a layout. Where the digits are wrong or lie past the opening,
//! regularity decides: labels count, and separators recur.

use std::collections::{BTreeMap, BTreeSet};

use super::Opening;
use super::cells::{Cell, Cells, is_letter, is_plain, marks, shape};

/// So many digits in a row are no part of a sentence.
pub const LONG_RUN: usize = 12;
/// The most cells between two that hold digits of the number.
const MOST_LABELS: usize = 8;
/// A new kind of cell is judged by so many cells ahead, and so many kinds are kept.
const HORIZON: usize = 400;
/// Agreement of this many bits is no accident.
const PROOF: f64 = 13.0;
/// Seeds the hash of the text just before digits, to keep it apart from whole separators.
const LEAD: u64 = 1;
const MISMATCH_BITS: f64 = 7.0;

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

#[derive(Clone)]
pub struct Layout {
    pub opening: Opening,
    /// Where the next digit lies in the number, counted from its first whole digit.
    pub index: u64,
    /// The length of the latest cell.
    pub width: usize,
    column: u64,
    lines: u64,
    /// How many more of its digits have agreed with the opening than not.
    credit: i64,
    /// The text before the first cell on its line.
    lead: Vec<u8>,
    skips_comments: bool,
    roles: BTreeMap<u64, Role>,
    separators: BTreeSet<u64>,
}

/// The next cell of the number, if there is one, and the offset of a character that should not be there.
#[derive(Default)]
pub struct Step<'a> {
    pub cell: Option<Cell<'a>>,
    pub stray: Option<usize>,
}

impl Layout {
    /// `line` is the text before the first cell, from the start of its line.
    pub fn new(opening: Opening, index: u64, line: &[u8]) -> Self {
        let mut earlier = Cells::new(line, opening.radix);
        earlier.by_ref().count();
        let (column, lead) = (earlier.column, &line[earlier.at..]);
        let lead = if column == 0 { lead.trim_ascii_start() } else { lead }.to_vec();
        let (roles, separators) = (BTreeMap::new(), BTreeSet::from([shape(LEAD, &lead)]));
        let skips_comments = !line.contains(&b'#');
        Self {
            opening,
            index,
            width: 0,
            column,
            lines: 0,
            credit: 0,
            lead,
            skips_comments,
            roles,
            separators,
        }
    }

    pub fn lead(&self) -> &[u8] {
        &self.lead
    }

    pub fn cells<'a>(&self, text: &'a [u8]) -> Cells<'a> {
        Cells {
            column: self.column,
            skips_comments: self.skips_comments,
            ..Cells::new(text, self.opening.radix)
        }
    }

    /// `text` starts right after the previous cell.
    pub fn step<'a>(&mut self, text: &'a [u8]) -> Step<'a> {
        let mut step = self.find(self.cells(text));
        if let Some(cell) = step.cell {
            if self.opening.radix == 2
                && let Some(offset) = cell.digits.iter().position(|digit| *digit > b'1')
            {
                step.stray = step.stray.or(Some(cell.start() + offset));
                if cell.digits.len() < self.width.min(8) {
                    return Step::default();
                }
            }
            self.credit +=
                cell.symbols().zip(self.expected()).map(|(a, b)| if a == *b { 1 } else { -1 }).sum::<i64>();
            self.width = cell.digits.len() + if cell.start() == 0 { self.width } else { 0 };
            self.index = self.index.saturating_add(cell.symbols().count() as u64);
            self.lines += u64::from(text[..cell.start()].contains(&b'\n'));
            self.column = cell.column + 1;
        }
        step
    }

    fn find<'a>(&mut self, cells: Cells<'a>) -> Step<'a> {
        let Some(first) = cells.clone().next() else { return Step { cell: None, stray: self.stray(cells) } };
        if first.gap.is_empty() {
            return Step { cell: Some(first), stray: None };
        }
        let is_familiar = self.roles.get(&first.key()) == Some(&Role::Digits);
        if is_familiar && self.separators.contains(&shape(0, first.gap)) {
            return Step { cell: Some(first), stray: None };
        }
        let is_new = !self.roles.contains_key(&first.key());
        let mut is_proven = is_new && self.prove(cells, true);
        let (mut later, mut separator, mut is_simple, mut is_regular) = (cells, 0, true, true);
        // The punctuation of a label is no stray, but a letter before it is.
        let mut stray = first.gap[0].is_ascii_alphabetic().then(|| self.stray(cells)).flatten();
        for labels in 0..=MOST_LABELS {
            let Some(cell) = later.next().filter(|cell| !self.starts_number(*cell)) else { break };
            let is_new = if labels == 0 { is_new } else { !self.roles.contains_key(&cell.key()) };
            let is_label = self.is_label(cell, later);
            separator = shape(separator, cell.gap);
            if self.separators.contains(&separator) && !is_label && !is_new {
                return Step { cell: Some(cell), stray: None };
            }
            // A label brings its own punctuation, on its own line.
            let is_on_one_line = |text: &[u8]| !text.contains(&b'\n');
            let is_labels = |mark| {
                (labels > 0 && is_on_one_line(&cell.gap[..mark]))
                    || (is_label && is_on_one_line(&cell.gap[mark..]))
            };
            if marks(cell.gap).any(|mark| is_letter(cell.gap[mark]) || !is_labels(mark)) {
                is_regular = is_regular && self.recurs(cell, later);
                is_simple = false;
            }
            if is_label {
                continue;
            }
            stray = stray.or(self.stray(cells).filter(|_| labels == 0));
            is_proven = is_proven || self.prove(cells, false);
            let is_regular = !is_simple
                && (is_regular && cell.digits.len() >= self.width.min(10)
                    || stray.is_none() && self.looks_like_the_last(cell));
            let is_known = is_simple || self.separators.contains(&separator);
            if is_regular || (is_proven && stray.is_none()) || (is_known && !self.starts_phrase(cell, later))
            {
                if self.separators.len() < HORIZON {
                    self.separators.extend([separator, shape(LEAD, cell.before())]);
                }
                return Step { cell: Some(cell), stray: None };
            }
            self.roles.remove(&cell.key());
            break;
        }
        Step { cell: stray.and(Some(first)).filter(|cell| cell.gap.len() < LONG_RUN), stray }
    }

    /// Whether the cell's gap is part of the layout. That shows in the first lines, and not in a footer.
    fn recurs(&self, cell: Cell, later: Cells) -> bool {
        // The gap after the point closes no line.
        let gap = |cell: Cell| shape(0, if self.width == 0 { cell.before() } else { cell.gap });
        let is_twin = |other: &Cell| other.gap.len() < 200 && gap(*other) == gap(cell);
        (cell.before() == self.lead && !is_plain(&self.lead))
            || (self.lines < 4
                && !cell.gap.iter().all(|byte| is_letter(*byte))
                && later.take(200).filter(is_twin).nth(1).is_some())
    }

    /// Whether the cell is as long as the one before, and set as digits have been. Whatever stands
    /// between them, passing over it could call a wrong file right.
    fn looks_like_the_last(&self, cell: Cell) -> bool {
        let is_set_alike = self.separators.contains(&shape(LEAD, cell.before()))
            || !cell.before().iter().any(|byte| is_letter(*byte));
        self.width >= 5 && cell.digits.len() == self.width && is_set_alike && !cell.opens_phrase()
    }

    fn starts_number(&self, cell: Cell) -> bool {
        let is_whole_part = cell.column == 0 && cell.digits == &self.opening.digits[..self.opening.whole];
        cell.after == b"." && cell.gap != b"." && cell.digits.len() <= 4 && (!cell.ends_line || is_whole_part)
    }

    /// Whether the cell starts a line such as "20 digits in 3 s".
    fn starts_phrase(&self, cell: Cell, later: Cells) -> bool {
        let is_ours = self.agrees(cell) && (cell.digits.len() >= 3 || cell.after.len() == 1);
        (cell.column == 0 || self.width >= LONG_RUN)
            && (is_plain(cell.before()) || !self.separators.contains(&shape(LEAD, cell.before())))
            && cell.digits.len() < LONG_RUN
            && cell.opens_phrase()
            && !(is_ours || self.precedes_label(cell, later))
    }

    fn precedes_label(&self, cell: Cell, mut later: Cells) -> bool {
        let role = later.next().filter(|_| !cell.ends_line).and_then(|next| self.roles.get(&next.key()));
        role.is_some_and(|role| *role != Role::Digits)
    }

    fn agrees(&self, cell: Cell) -> bool {
        self.expected().iter().copied().take(cell.digits.len()).eq(cell.symbols())
    }

    pub fn expected(&self) -> &[u8] {
        self.opening.digits.get(self.index as usize..).unwrap_or_default()
    }

    /// A letter that clings to the digits, or a mark in place of one. A literal's suffix is neither.
    fn stray(&self, mut cells: Cells) -> Option<usize> {
        let (text, cell) = (cells.text, cells.next());
        let gap = cell.map_or(text, |cell| cell.gap);
        let marks: Vec<_> = marks(gap).take(LONG_RUN).collect();
        let (first, clings) = (*marks.first()?, gap[0].is_ascii_alphabetic());
        let is_literal = b"deflmnqu".contains(&gap[first].to_ascii_lowercase()) && marks.len() == 1;
        if is_literal
            && cell
                .is_some_and(|cell| !gap.ends_with(b"\n") && matches!(cell.value(10), Some(0 | 1 | 32 | 64)))
        {
            return None;
        }
        let is_lone = clings
            && gap.get(1).is_none_or(|next| !is_letter(*next))
            && !b"dflmnqu".contains(&gap[0].to_ascii_lowercase());
        let interrupts = cell.is_some_and(|cell| {
            let fills_a_cell =
                cell.digits.len() + marks.len() >= self.width.clamp(4, 10) || cell.digits.len() == self.width;
            let is_small = marks.len() <= 2 && !cell.opens_phrase() && (cell.after != b"." || cell.ends_line);
            gap.iter().all(|byte| is_letter(*byte))
                || (is_small
                    && fills_a_cell
                    && (!gap.contains(&b'\n') || marks.iter().all(|mark| is_letter(gap[*mark]))))
        });
        (is_lone || interrupts).then_some(first)
    }

    pub fn is_label(&mut self, cell: Cell, later: Cells) -> bool {
        let (key, position) = (cell.key(), self.index.min(1 << 60) as i64 - self.opening.whole as i64);
        let role = match self.roles.get(&key) {
            Some(Role::Counter { value: latest, position: then }) => {
                let is_next = |value: &i64| (1..=2 * (position - then) + 100).contains(&(value - latest));
                let Some(value) = cell.value(10).filter(is_next) else { return false };
                Role::Counter { value, position }
            }
            Some(role) => return *role == Role::Label,
            None if self.roles.len() >= HORIZON => return false,
            None => self.judge(cell, later, position),
        };
        self.roles.insert(key, role);
        role != Role::Digits
    }

    /// Labels rise in even steps, state the position, or are small numbers that a mark sets off.
    fn judge(&self, cell: Cell, mut later: Cells, position: i64) -> Role {
        let key = cell.key();
        let twins: Vec<_> = std::iter::once(cell)
            .chain(later.take(HORIZON).filter(|other| other.key() == key).take(7))
            .collect();
        let steps = |radix| -> Vec<_> {
            twins.windows(2).map_while(|pair| Some(pair[1].value(radix)? - pair[0].value(radix)?)).collect()
        };
        let is_marked = !is_plain(cell.before());
        // The last line may be short, and any line may lack a digit.
        let is_even = |steps: &[i64]| {
            let is_like_first = |step: &i64| step.abs_diff(steps[0]) <= u64::from(steps[0] >= 10);
            (steps[0] > 0 || is_marked && steps[0] == 0 && cell.digits.len() != self.width)
                && steps[..steps.len() - 1].iter().all(is_like_first)
        };
        let Some(value) = cell.value(10).or(cell.value(16)) else { return Role::Digits };
        let label = if is_marked || self.opening.radix == 16 {
            Role::Label
        } else {
            Role::Counter { value, position }
        };
        if [10, 16].map(steps).iter().any(|steps| steps.len() >= 4 && is_even(steps)) {
            return label;
        }

        let (steps, states_position) = (steps(10), (-1..=2).contains(&(value - position)));
        let is_small = states_position || (value <= 2 * position + 200 && !self.agrees(cell));
        let follows_mark = is_marked
            && cell.gap.last().is_some_and(|byte| !is_letter(*byte))
            && !self.separators.contains(&shape(LEAD, cell.before()));
        let precedes_mark = cell.column == 0
            && matches!(cell.after.trim_ascii(), [b':' | b'-' | b'|' | b']' | b')'])
            && !(cell.ends_line || self.precedes_label(cell, later))
            && { later }
                .next()
                .and_then(|next| next.value(10))
                .is_none_or(|next| states_position || next.abs_diff(position + cell.digits.len() as i64) > 1);
        if (follows_mark || precedes_mark) && is_small && steps.iter().all(|step| *step >= 0) {
            return Role::Label;
        }
        let between: usize = later
            .take_while(|other| twins.get(1).is_some_and(|twin| other.end < twin.end))
            .map(|other| other.digits.len())
            .sum();
        let neighbour =
            if cell.ends_line { self.width } else { later.next().map_or(0, |next| next.digits.len()) };
        let counts = match steps[..] {
            [] => cell.digits.len() != neighbour && value >= 10 && !self.agrees(cell),
            [1, 1] | [1, 1, 1] => true,
            [step, ..] => {
                cell.digits.len() != neighbour
                    && is_even(&steps)
                    && (step == 1 || step.abs_diff(between as i64) <= 1)
            }
        };
        if counts && (states_position || (value <= 2 && !steps.is_empty())) { label } else { Role::Digits }
    }

    /// Whether the opening goes on after some labels. If it does so only after more cells than those
    /// that count, they become labels too.
    fn prove(&mut self, cells: Cells, may_learn: bool) -> bool {
        if self.expected().is_empty() || self.credit <= 0 {
            return false;
        }
        let mut best = self.clone().trial(cells).0;
        let (mut later, mut supposed, mut is_set_off) = (cells, self.clone(), true);
        for cell in cells.take(if may_learn { MOST_LABELS } else { 0 }) {
            later.next();
            if supposed.roles.get(&cell.key()) == Some(&Role::Digits) {
                break;
            }
            if supposed.is_label(cell, later) {
                continue;
            }
            supposed.roles.insert(cell.key(), Role::Label);
            // One bare cell that is in the way is an error in the digits.
            is_set_off &= !is_plain(cell.before()) && cell.digits.len() != self.width.max(1);
            let (bits, repeats) = supposed.clone().trial(cells);
            if bits >= best + PROOF && (repeats >= 3 || is_set_off) {
                (best, self.roles) = (bits, supposed.roles.clone());
            }
        }
        best >= PROOF
    }

    /// Reads on across any gap. It returns the most agreement, and how often the first key came by then.
    fn trial(mut self, mut cells: Cells) -> (f64, usize) {
        let (mut bits, mut best, mut repeats) = (0.0, (0.0, 0), 0);
        let first = cells.clone().next().map(|cell| cell.key());
        for _ in 0..HORIZON {
            let Some(cell) = cells.next().filter(|_| bits > best.0 - 3.0 * MISMATCH_BITS && repeats < 16)
            else {
                break;
            };
            if self.starts_number(cell) {
                break;
            }
            repeats += usize::from(Some(cell.key()) == first);
            if !self.is_label(cell, cells) {
                bits += cell
                    .symbols()
                    .zip(self.expected())
                    .map(|(found, expected)| worth(found == *expected, self.opening.radix))
                    .sum::<f64>();
                (self.index, self.width) = (self.index + cell.symbols().count() as u64, cell.digits.len());
                best = if bits > best.0 { (bits, repeats) } else { best };
            }
        }
        best
    }
}

/// What one digit says for a reading, in bits.
pub fn worth(agrees: bool, radix: u32) -> f64 {
    if agrees { f64::from(radix).log2() } else { -MISMATCH_BITS }
}
