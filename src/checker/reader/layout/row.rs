//! Takes the digits and the labels of one row.

use super::super::cells::{Cell, Line, MAX_CELLS, has_any, has_words, is_digit, is_plain, marks, shape};
use super::super::known::{CERTAIN_BITS, Context, FAULT_BITS, digits_worth, whole_digits};
use super::{Defect, LONG_RUN, Layout, Lead, MAX_LABELS, Tail, Taken};

/// The state of a column of possible labels: its latest value, and the step from the value before.
#[derive(Clone, Copy, Default)]
pub struct Column {
    latest: Option<i64>,
    step: i64,
    /// Whether every cell of the column so far has been a label.
    counts: bool,
    is_hex: bool,
}

impl Layout {
    /// Consumes the line as a row. Returns `None` if it lacks this layout's lead, or its labels have stopped
    /// counting.
    pub(super) fn take_row(&mut self, context: &Context, line: &Line, taken: &mut Taken) -> Option<()> {
        context.spend(100 + 50 * line.cells.len() + 100 * self.lead.cells.min(MAX_LABELS));
        let is_midway = self.rows > 0 && line.between.is_empty();
        if !is_midway && Lead::of(line, self.lead.cells)? != self.lead {
            return None;
        }
        let (lead, cells) = line.cells.split_at(if is_midway { 0 } else { self.lead.cells });
        let first = self.position();
        let held = taken.digits.len();
        let whole = usize::from(self.has_point && self.rows == 0);
        taken.labels.clear();
        taken.stray = None;
        // The end of a long line is left for the next step, which can see whether it holds labels.
        let is_long = line.cells.len() == MAX_CELLS;
        let most = cells.len().saturating_sub(if is_long { MAX_LABELS } else { 0 });
        let mut kept = self.take_run(context, &cells[..most], is_midway, taken);
        let goes_on = line.is_cut && kept == most;
        if self.bare_labels > 0 && kept > self.bare_labels + whole && !(goes_on && is_long) {
            let labels = &cells[kept - self.bare_labels..kept];
            let length = labels.iter().flat_map(|cell| cell.symbols()).count();
            let shorter = Self { index: self.index.saturating_sub(length as u64), ..*self };
            // A short last row may lack its label.
            if kept >= self.run + labels.len()
                || shorter.clone().take_label(MAX_LABELS, labels[0], first, &mut Taken::default())
            {
                (self.index, kept) = (shorter.index, kept - labels.len());
                taken.digits.truncate(held.max(taken.digits.len().saturating_sub(length)));
            }
        }
        for (column, cell) in lead.iter().rev().take(MAX_LABELS).enumerate().rev() {
            self.take_label(column, *cell, first, taken).then_some(())?;
        }

        let (run, tail) = cells.split_at(kept);
        taken.span = run.first().map_or(0..0, |first| first.span().start..run[kept - 1].span().end);
        let pairs = run.windows(2).filter(|pair| pair[0].digits.len() == pair[1].digits.len());
        taken.bits += pairs.count() as f64;
        self.remember(&taken.digits[held..]);
        (self.width, self.run) = (run.get(whole).map_or(self.width, |cell| cell.digits.len()), kept);
        self.rows += u64::from(!is_midway);
        let is_open = goes_on && kept == most;
        self.tail = if is_open { Tail::default() } else { self.read_tail(context, line, tail, first, taken) };
        (kept > 0 || self.tail.shape.is_some() && is_midway).then_some(())
    }

    fn remember(&mut self, digits: &[u8]) {
        let latest = &digits[digits.len().saturating_sub(8)..];
        self.latest = latest.iter().fold(self.latest, |all, digit| all << 8 | u64::from(*digit));
    }

    pub(super) fn has_counting_lead(&self) -> bool {
        self.columns[..MAX_LABELS].iter().any(|column| column.counts)
    }

    /// Consumes a row's run of digits, and returns how many cells that covers, including any labels among them.
    fn take_run(&mut self, context: &Context, cells: &[Cell], is_midway: bool, taken: &mut Taken) -> usize {
        let mut kept = 0;
        for (at, cell) in cells.iter().enumerate() {
            let gap = cell.gap;
            let width = cells[kept.max(1) - 1].digits.len();
            let is_first_row = self.rows == 0 && self.has_point;
            let is_bound =
                gap.is_empty() || (at == 0 && !is_midway) || (is_first_row && at == 1 && gap.contains(&b'.'));
            if (!gap.is_empty() && self.is_new_start(context, *cell)) || (at == 0 && cell.is_in_name()) {
                break;
            } else if !is_bound {
                let is_known = is_plain(gap) || self.separators.contains(&shape(0, gap));
                let is_set_off = || cells.get(at + 1).is_none_or(|next| next.gap != gap);
                if !is_known && at == kept && self.states_position(*cell) && is_set_off() {
                    continue;
                }
                let is_next_field = is_first_row && has_any(gap, b",_");
                let is_count = width >= LONG_RUN
                    && cell.digits.len() < LONG_RUN
                    && (cell.opens_phrase() || is_next_field || cell.is_next_argument());
                let has_comma = || self.rows == 0 && width > 1 && (cells[1].gap, gap) == (b",", b";");
                let is_fraction = at == 2 && (is_first_row || has_comma());
                let is_item = is_fraction && self.is_next_item(context, &cells[at..], width);
                let is_figure = (is_count || is_item || cell.is_whole_part())
                    && !(cell.digits.len() > 2 && self.agrees(context, *cell));
                if is_figure || (gap.len() > 2 && self.is_past_token(context, gap, &cells[at..])) {
                    break;
                }
                // The run continues past a stray character, so that the candidate is ranked by its full length.
                let stray = if is_known || at > kept { None } else { self.stray(gap, Some(*cell), width) };
                if let Some(stray) = stray {
                    taken.stray.get_or_insert(Defect::Stray(cell.span().start - gap.len() + stray));
                } else if !is_known && !self.crosses_gap(context, &cells[at..], width, at > kept) {
                    break;
                }
            }
            if self.radix == 2
                && let Some(offset) = cell.digits.iter().position(|digit| *digit > b'1')
            {
                // Among binary digits, a short decimal number is a label or part of a footer.
                if cell.digits.len() < self.width.max(width).min(8) {
                    break;
                }
                taken.stray.get_or_insert(Defect::Stray(cell.span().start + offset));
            }
            if !self.has_point && self.lacks_zeros(context, *cell, if at == 0 { self.width } else { width }) {
                taken.stray.get_or_insert(Defect::Zeros(cell.span().start));
            }
            let held = taken.digits.len();
            cell.append_to(&mut taken.digits);
            (self.index, kept) = (self.index.saturating_add((taken.digits.len() - held) as u64), at + 1);
            if is_first_row && at == 0 {
                self.index = self.index.min(whole_digits(self.radix) as u64 + u64::from(self.exponent < 0));
            }
        }
        kept
    }

    /// Whether the cell after an unbroken fraction is the next argument, field or term, and no group of digits.
    fn is_next_item(&self, context: &Context, cells: &[Cell], width: usize) -> bool {
        let cell = cells[0];
        let is_as_wide = cells.iter().take(2).any(|cell| cell.digits.len() == width);
        let is_group = is_as_wide || ((cell.digits.len() > 1 || width <= 5) && self.agrees(context, cell));
        let is_parted = has_any(cell.gap, b",;") || cell.gap.trim_ascii() == b"+";
        let is_argument = cell.is_next_argument() || (cell.is_in_call() && cell.gap != b",");
        let is_last = || cell.rest.clone().next().is_none_or(|it| it.is_whole_part() || has_words(it.gap));
        let counts_places = width > 5 && cell.value(10) == Some(width as i64) && is_last();
        (is_parted || counts_places) && (!is_group || is_argument)
    }

    /// Whether a group is right but for its leading zeros, as it is once it has been saved as a 64-bit integer.
    fn lacks_zeros(&self, context: &Context, cell: Cell, width: usize) -> bool {
        (cell.digits.len() + 1..=20).contains(&width) && !self.agrees(context, cell) && {
            let padded = std::iter::repeat_n(b'0', width - cell.digits.len()).chain(cell.symbols());
            padded.eq(context.expected(self.radix, self.index).iter().take(width).copied())
        }
    }

    /// Whether the run continues across a gap of a new shape. If so, the shape is learnt as a separator.
    fn crosses_gap(&mut self, context: &Context, cells: &[Cell], width: usize, follows_label: bool) -> bool {
        let cell = cells[0];
        context.spend(300);
        // A short figure could pass for extra digits.
        let is_fit = || (cell.digits.len() >= 5 && !cell.opens_phrase()) || self.agrees(context, cell);
        let is_as_before =
            || (cell.digits.len() == width && !has_words(cell.gap)) || self.agrees(context, cell);
        // An empty element changes the markup between its neighbours.
        let is_in_series = cell.digits.len() == width && self.position() > width as i64;
        let goes_on = (follows_label && !self.states_position(cell) && is_as_before())
            || (is_in_series && marks(cell.gap).next().is_none())
            || (is_fit() && self.is_proven(context, cells));
        goes_on.then(|| self.learn(shape(0, cell.gap))).is_some()
    }

    /// Records a cell beside the digits, and consumes it if it is a label. `first` is the position before the row.
    /// Returns false if the column has counted so far and this cell breaks the count.
    pub(super) fn take_label(&mut self, column: usize, cell: Cell, first: i64, taken: &mut Taken) -> bool {
        let last = self.position();
        let length = self.position() - first;
        let held = self.columns[column];
        let decimal = cell.value(10).filter(|_| !held.is_hex);
        let value = decimal.or_else(|| cell.value(16));
        let step = value.zip(held.latest).map(|(value, latest)| value - latest);
        let is_stated =
            value.is_some_and(|value| (-1..=2).contains(&(value - first)) || (value - last).abs() <= 1);
        let (is_foreseen, keeps_counting) = match step {
            Some(step) if held.counts => (
                [1, length, held.step].contains(&step) && step > 0,
                (0..=2 * length.max(held.step) + 100).contains(&step),
            ),
            Some(step) => (step == held.step && step > 0, false),
            // A small figure at the end of a single row may well be a digit.
            None => (
                is_stated && (column < MAX_LABELS || value >= Some(10) || cell.opens_phrase()),
                matches!(value, Some(0 | 1)),
            ),
        };
        let is_label = is_stated || is_foreseen || keeps_counting;
        let is_far_position = column == 0 && value > Some(first + 10) && !has_words(cell.gap);
        self.is_displaced |= !is_stated && self.rows < 3 && (step == Some(length) || is_far_position);
        let counts = is_label && (held.counts || step.is_none());
        self.columns[column] =
            Column { latest: value, step: step.unwrap_or(0), counts, is_hex: decimal.is_none() };
        taken.bits += if is_foreseen { FAULT_BITS } else { 0.0 };
        taken.labels.extend(is_label.then(|| cell.span()));
        is_label || !held.counts
    }

    /// The fast path for long files: consumes in one go the text that repeats the latest row or cell but for its
    /// digits.
    pub(super) fn take_repeats(&mut self, context: &Context, line: &Line, taken: &mut Taken) {
        let last = line.cells[line.cells.len() - 1];
        let end = taken.span.end;
        let held = taken.digits.len();
        let radix = self.radix;
        let text = last.rest.text;
        let period = if line.is_cut { last.gap.len() + last.digits.len() } else { end };
        let is_digit = |byte: u8| is_digit(byte, radix);
        let is_whole = line.is_cut || (self.rows > 1 && line.cells.len() == self.run);
        let is_bare = is_whole && self.rows > 0 && self.lead.cells + self.bare_labels == 0;
        let is_plain = |unit: &[u8]| unit.iter().all(|byte| is_digit(*byte) || is_plain(&[*byte]));
        if !is_bare || end < period || !is_plain(&text[end - period..end]) {
            return;
        }
        let pairs = text[end..].iter().zip(&text[end - period..]);
        let alike = pairs.take_while(|(new, old)| (new == old) | (is_digit(**new) & is_digit(**old))).count();
        // The last repeat is left to the slow path, because the text after it may differ.
        let mut repeats = &text[end..end + (alike / period).saturating_sub(1) * period];
        taken.digits.extend(repeats.iter().filter(|byte| is_digit(**byte)).map(u8::to_ascii_lowercase));
        let prefix = &context.prefixes.of(self.radix).digits[whole_digits(self.radix)..]
            [..digits_worth(CERTAIN_BITS, self.radix) - 1];
        if memchr::memmem::find(&taken.digits[held..], prefix).is_some() {
            repeats = &[];
            taken.digits.truncate(held);
        }
        context.spend(alike);
        self.remember(&taken.digits[held..]);
        self.index = self.index.saturating_add((taken.digits.len() - held) as u64);
        taken.span.end += repeats.len();
    }
}
