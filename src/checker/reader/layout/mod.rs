//! Follows one candidate from row to row.
//!
//! A *row* is a line with a *lead* (any labels before the digits), a *run* of digit cells, and a *tail* (the rest). A
//! line that is formatted like the previous row is the next row, whatever its digits. Any other line is a row only if
//! π continues in it.

mod lines;
mod row;
mod tail;
mod trial;

use std::ops::Range;

use self::lines::Role;
use self::row::Column;
pub use self::tail::Defect;
use self::tail::Tail;
pub use self::trial::Sample;
use super::cells::{Cell, Cells, Line, ends_block, has_any, marks, opens_value, shape};
use super::known::{CERTAIN_BITS, Context, LIKELY_BITS, agreement, whole_digits};

/// This many consecutive digits are too many to be a figure in a sentence.
pub const LONG_RUN: usize = 12;
/// The agreement, in bits, that shows π to continue exactly where the number has got to.
const PROOF_BITS: f64 = 13.0;
/// The most cells on either side of a row's digits, and the most other lines between two rows.
pub const MAX_LABELS: usize = 6;

/// The end of a number, with the problem found there, if any.
type End = Option<Defect>;

/// How many cells precede a row's digits, and the shape of the text around those.
#[derive(Clone, Copy, Default, PartialEq)]
struct Lead {
    cells: usize,
    shape: u64,
}

/// How a candidate's rows are formatted, and how far it has been read. It is copied to try a row and roll back.
#[derive(Clone, Copy, Default)]
pub struct Layout {
    pub radix: u32,
    are_floats: bool,
    line_end: u8,
    /// Where the next digit lies in the number, counted from its first whole digit.
    pub index: u64,
    /// Whether the first cell is the whole part.
    pub has_point: bool,
    /// The exponent that must follow the digits for their value to be π's.
    pub exponent: i64,
    /// Whether a label suggests that the digits start further into π than assumed.
    pub is_displaced: bool,
    /// How many cells at the end of each run are labels with nothing to set them off from the digits.
    pub bare_labels: usize,
    lead: Lead,
    /// The label columns: those of the lead, counted backwards from the digits, and then those of the tail.
    columns: [Column; 2 * MAX_LABELS],
    /// The shapes of the latest gaps that are known to separate digits of this number.
    separators: [u64; 8],
    rows: u64,
    /// The number of digits in the latest row's first cell, not counting a whole part.
    width: usize,
    /// The number of cells in the latest row's run.
    run: usize,
    /// The last eight digits read, one in each byte.
    latest: u64,
    tail: Tail,
}

/// The output of reading rows.
#[derive(Default)]
pub struct Taken {
    pub digits: Vec<u8>,
    /// The offsets of the latest row's digits.
    pub span: Range<usize>,
    pub labels: Vec<Range<usize>>,
    /// A problem among the latest row's digits, such as a stray character.
    pub stray: Option<Defect>,
    /// The evidence for the layout from labels that count and cells of equal width, in bits.
    bits: f64,
}

impl Taken {
    pub fn end(&self) -> usize {
        self.labels.last().map_or(0, |label| label.end).max(self.span.end)
    }
}

fn shape_of(cells: &[Cell]) -> u64 {
    cells.iter().fold(0, |hash, cell| shape(hash, cell.gap))
}

impl Lead {
    fn of(line: &Line, cells: usize) -> Option<Self> {
        Some(Self { cells, shape: shape_of(line.cells.get(..=cells)?) })
    }
}

impl Layout {
    /// A layout that starts at `index` and cuts text the way the given cells do.
    pub fn new(Cells { radix, are_floats, line_end, .. }: Cells, index: u64) -> Self {
        Self { radix, are_floats, line_end, index, ..Self::default() }
    }

    /// Takes the next row, or ends the number. `text` starts at [`Taken::end`], or with the first line.
    pub fn step(&mut self, context: &Context, text: &[u8], taken: &mut Taken) -> Result<(), End> {
        let Self { radix, are_floats, line_end, .. } = *self;
        let mut cells = Cells { text, at: self.tail.length.min(text.len()), radix, are_floats, line_end };
        let held = taken.digits.len();
        let mut doubt = self.tail.doubt;
        let mut interlude = None;
        for _ in 0..if self.tail.is_final { 0 } else { MAX_LABELS } {
            let start = cells.at;
            let Some(line) = cells.line() else { break };
            context.spend(cells.at - start);
            if self.tail.shape.is_none() && (self.rows == 0 || line.between.is_empty()) {
                self.take_row(context, &line, taken).ok_or(None)?;
                self.take_repeats(context, &line, taken);
                return Ok(());
            }
            if let Some((exponent, defect)) = self.exponent_on_own_line(&line) {
                taken.labels = vec![exponent];
                return Err(defect.or(doubt));
            }
            if line.has_interlude() {
                interlude = Some(shape(interlude.unwrap_or(0), line.between));
            }
            let before = *self;
            let mut role = self.judge(context, &line, cells, interlude, taken);
            let gap = &text[..taken.span.start.min(text.len())];
            let run = line.cells.get(self.lead.cells..).unwrap_or_default();
            if role == Role::Row && before.is_past_token(context, gap, run) && !before.has_diverged(context) {
                let is_figure = ends_block(gap) && before.rows == 1 && taken.digits.len() <= held + 4;
                role = if is_figure { Role::Foreign } else { Role::Doubtful };
                *self = before;
            } else if role == Role::Row {
                interlude.into_iter().for_each(|interlude| self.learn(interlude));
                return Ok(());
            }
            taken.digits.truncate(held);
            if role == Role::Doubtful {
                let gap = &text[start..line.cells[0].span().start];
                let cause = marks(gap).next().unwrap_or(line.between.len());
                doubt.get_or_insert(Defect::Break(start + cause));
            }
            match role {
                Role::Stray(offset) => return Err(Some(Defect::Stray(offset))),
                Role::Number => break,
                Role::Aside => {}
                _ => interlude = Some(shape(interlude.unwrap_or(0), line.cells[0].gap)),
            }
        }
        taken.labels.clear();
        Err(doubt)
    }

    /// The position in π of the latest digit.
    fn position(&self) -> i64 {
        self.index.min(1 << 60) as i64 - whole_digits(self.radix) as i64
    }

    fn is_at_point(&self) -> bool {
        self.has_point && self.position() <= 0
    }

    /// Whether the cell's value is about the current position, as a label's would be.
    fn states_position(&self, cell: Cell) -> bool {
        cell.value(10).is_some_and(|value| (-1..=2).contains(&(value - self.position())))
            && !cell.is_whole_part()
    }

    fn learn(&mut self, separator: u64) {
        if !self.separators.contains(&separator) {
            self.separators.rotate_right(1);
            self.separators[0] = separator;
        }
    }

    fn agrees(&self, context: &Context, cell: Cell) -> bool {
        let mut expected = context.expected(self.radix, self.index).iter();
        cell.symbols().take(LONG_RUN).all(|digit| expected.next() == Some(&digit))
    }

    fn is_proven(&self, context: &Context, cells: &[Cell]) -> bool {
        let found: Vec<_> = cells.iter().flat_map(|cell| cell.symbols()).take(2 * LONG_RUN).collect();
        agreement(&found, context.expected(self.radix, self.index), self.radix) >= PROOF_BITS
    }

    /// Whether `gap` ends the argument, paragraph or value that holds the digits, with no sign that π continues in
    /// `cells`. Mostly right digits are such a sign, and so are labels that count single values.
    fn is_past_token(&self, context: &Context, gap: &[u8], cells: &[Cell]) -> bool {
        let ends_argument = self.rows == 1 && self.has_point && gap.starts_with(b",\n");
        let opens_list = cells.first().is_some_and(|cell| has_any(cell.gap, b"[({"));
        let ends_token = ends_argument || ends_block(gap) || opens_value(gap);
        ends_token && !self.is_at_point() && (!self.has_counting_lead() || opens_list) && {
            let found = cells.iter().flat_map(|cell| cell.symbols()).take(LONG_RUN);
            let count = found.clone().count();
            let wrong = found.zip(context.expected(self.radix, self.index)).filter(|(a, b)| a != *b).count();
            let is_unlike = 2 * wrong > count && (count > 2 || count < self.width);
            is_unlike && !self.is_proven(context, cells)
        }
    }

    /// Whether the latest digits are mostly wrong, so that comparing what follows with π shows nothing.
    fn has_diverged(&self, context: &Context) -> bool {
        let latest = &self.latest.to_be_bytes()[self.latest.leading_zeros() as usize / 8..];
        let known = context.expected(self.radix, self.index.saturating_sub(latest.len() as u64));
        let wrong = latest.len() - latest.iter().zip(known).filter(|(found, known)| found == known).count();
        2 * wrong >= latest.len() || (wrong > 0 && latest.len() < 5)
    }

    /// Whether π begins again at the cell. If only one or two digits precede it, they are taken for a typo in this
    /// number, unless they are wrong and a mark sets them off.
    fn is_new_start(&self, context: &Context, cell: Cell) -> bool {
        let is_set_off =
            || self.position() > 0 && marks(cell.gap).next().is_some() && self.has_diverged(context);
        let opens = |bits| match self.position() > 2 || is_set_off() {
            true => context.opens(cell, true, bits) || context.opens(cell, false, bits),
            false => self.index > 0 && cell.is_whole_part() && context.opens(cell, true, bits),
        };
        let differs = || context.near(self.radix, self.index).is_some() && !self.agrees(context, cell);
        let is_out_of_place = || differs() && !self.has_diverged(context) && !self.states_position(cell);
        let is_wide = || cell.digits.len() >= 5 || cell.is_whole_part();
        let may_open = cell.digits[0] <= b'3' && opens(LIKELY_BITS);
        may_open && (opens(CERTAIN_BITS) || (is_wide() && is_out_of_place()))
    }
}
