//! Chooses a layout by trying each on the next lines, and scoring agreement with π and labels that count upwards.

use super::super::cells::{Cells, Line, MAX_CELLS, has_words, is_plain, shape};
use super::super::known::{CERTAIN_BITS, Context, FAULT_BITS, LIKELY_BITS, agreement, digits_worth};
use super::{Layout, Lead, MAX_LABELS, PROOF_BITS, Taken, shape_of};

/// A trial ends after more than this many consecutive lines that do not fit.
const MAX_MISFITS: usize = 3;
const MAX_BARE_LABELS: usize = 3;
const SAMPLE_LINES: usize = 24;
const SAMPLE_DIGITS: usize = 400;

/// The variable parts of a layout: the lead, the number of bare labels after the digits, and one more separator.
#[derive(Clone, Copy, PartialEq)]
struct Choice {
    lead: Lead,
    bare_labels: usize,
    separator: u64,
}

/// The result of trying a layout. `bits` is the agreement with π, and `score` adds the other evidence and the costs.
struct Trial {
    layout: Layout,
    bits: f64,
    score: f64,
}

/// A candidate's first digits.
#[derive(Default)]
pub struct Sample {
    pub digits: Vec<u8>,
    /// How many of the digits are in the first row.
    pub first_row: usize,
    /// Whether the last row has the same lead as the first.
    pub has_one_lead: bool,
}

impl Layout {
    /// The best layout for a candidate that starts at this cell of its line, unless that cell is a label.
    pub fn begin(mut self, context: &Context, line: &Line, cell: usize, later: Cells) -> Option<Self> {
        self.lead = Lead::of(line, cell)?;
        Some(self.infer(context, line, later).0).filter(|layout| layout.lead.cells == cell)
    }

    /// Reads enough digits to judge a candidate. `text` starts with its first line.
    pub fn sample(mut self, context: &Context, mut text: &[u8]) -> Sample {
        let lead = self.lead;
        let mut taken = Taken::default();
        let mut first_row = None;
        while taken.digits.len() < digits_worth(4.0 * CERTAIN_BITS, self.radix)
            && self.step(context, text, &mut taken).is_ok()
        {
            first_row.get_or_insert(taken.digits.len());
            text = &text[taken.end()..];
        }
        taken.digits.truncate(SAMPLE_DIGITS);
        Sample { digits: taken.digits, first_row: first_row.unwrap_or(0), has_one_lead: self.lead == lead }
    }

    /// The best layout from this line on, and the agreement with π that it gives, in bits.
    pub(super) fn infer(&self, context: &Context, first: &Line, later: Cells) -> (Self, f64) {
        let others = next_lines(context, first, later);
        let lines: Vec<_> = [first].into_iter().chain(&others).collect();
        // The first line of a number may have a lead of its own.
        let model = lines.get(usize::from(self.rows == 0)).unwrap_or(&first);
        let is_only_row = self.rows == 0 && lines.len() == 1;
        let leads = (0..MAX_LABELS).filter(|cells| !is_only_row || *cells == self.lead.cells);
        let separators = recurring_marks(&lines);
        let widest = model.cells.len().max(first.cells.len());

        let present = Choice { lead: self.lead, bare_labels: self.bare_labels, separator: 0 };
        let mut best = self.try_choice(context, &lines, present);
        for lead in leads.map_while(|cells| Lead::of(model, cells)) {
            let room = widest.saturating_sub(lead.cells + 1 + usize::from(is_only_row && self.has_point));
            for bare_labels in 0..=room.min(MAX_BARE_LABELS) {
                let choices = separators.iter().map(|&separator| Choice { lead, bare_labels, separator });
                for choice in choices.filter(|choice| *choice != present) {
                    let trial = self.try_choice(context, &lines, choice);
                    best = if trial.score > best.score { trial } else { best };
                }
            }
        }
        (best.layout, best.bits)
    }

    /// This layout, changed so that it reads the first of the lines as chosen.
    fn with(&self, Choice { lead, bare_labels, separator }: Choice, lines: &[&Line]) -> Self {
        // A number's first line keeps its own lead, but has as many labels as the next if their gaps are alike.
        let parting = |line: &Line| line.cells.get(1..=lead.cells).map(shape_of);
        let label =
            |line: &Line| line.cells.get(self.lead.cells).filter(|cell| !cell.is_whole_part())?.value(16);
        let counts_on = |next: &&Line| {
            parting(next) == parting(lines[0]) && label(lines[0]).is_some_and(|own| label(next) > Some(own))
        };
        let has_more_labels =
            lead.cells > self.lead.cells && !lines[0].is_cut && lines.get(1).is_some_and(counts_on);
        let own_lead = Lead::of(lines[0], lead.cells).filter(|_| has_more_labels).unwrap_or(self.lead);
        let mut layout = Self { bare_labels, lead: if self.rows == 0 { own_lead } else { lead }, ..*self };
        layout.learn(separator);
        if (lead, bare_labels) != (self.lead, self.bare_labels) {
            layout.columns = Default::default();
        }
        layout
    }

    fn try_choice(&self, context: &Context, lines: &[&Line], choice: Choice) -> Trial {
        context.spend(300);
        let layout = self.with(choice, lines);
        let Choice { lead, bare_labels, separator } = choice;
        let mut reader = layout;
        let mut taken = Taken::default();
        let mut misfits = 0;
        let mut has_stray = false;
        let mut lead_price = None;
        let mut tail_price = None;
        for (at, line) in lines.iter().enumerate() {
            let before = reader;
            let held = (taken.digits.len(), taken.bits);
            let cells = &line.cells;
            if at > 0 && cells[reader.lead.cells.min(cells.len() - 1)].is_whole_part() {
                break;
            }
            let fits = reader.take_row(context, line, &mut taken).is_some();
            let was_heading =
                at == 1 && self.rows == 0 && before.tail.may_close && reader.tail.shape != before.tail.shape;
            if fits && !was_heading {
                let first = reader.lead.cells.min(cells.len() - 1);
                let last = reader.lead.cells + reader.run.max(1) - 1;
                if reader.lead == lead && first > 0 {
                    let is_wider = cells[first].digits.len() > cells[first - 1].digits.len() + 1;
                    lead_price.get_or_insert(price(is_wider || !is_plain(cells[first].gap)));
                }
                tail_price = tail_price.or(cells.get(last + 1).map(|it| price(it.gap != cells[last].gap)));
                (misfits, has_stray) = (0, has_stray || taken.stray.is_some());
            } else {
                (reader, misfits, taken.bits) = (before, misfits + 1, held.1);
                taken.digits.truncate(held.0);
            }
            reader.lead = lead;
            if (at == 0 && misfits > 0) || misfits > MAX_MISFITS {
                break;
            }
        }
        context.spend(2 * taken.digits.len());
        let bits = agreement(&taken.digits, context.expected(self.radix, self.index), self.radix);
        let costs = [
            (lead != self.lead, lead_price.unwrap_or(PROOF_BITS) * lead.cells as f64),
            (bare_labels != self.bare_labels, tail_price.unwrap_or(PROOF_BITS) * bare_labels as f64),
            // These only break ties: a mark that recurs is a separator rather than a stray.
            (separator != 0, 0.5),
            (has_stray, 1.0),
        ];
        let cost: f64 = costs.iter().filter_map(|(applies, cost)| applies.then_some(cost)).sum();
        let score = if taken.digits.is_empty() { f64::MIN } else { bits + taken.bits - cost };
        Trial { layout, bits, score }
    }
}

/// Enough of the lines after `first` to try a layout on. They stop where π starts again.
fn next_lines<'a>(context: &Context, first: &Line, mut later: Cells<'a>) -> Vec<Line<'a>> {
    let start = later.at;
    let mut lines = Vec::new();
    let mut cells = first.cells.len();
    while lines.len() < SAMPLE_LINES
        && cells < 2 * MAX_CELLS
        && (lines.len() < 3 || (cells < MAX_CELLS / 2 && later.at < start + 4 * SAMPLE_DIGITS))
        && let Some(line) = later.line()
        && !line.cells.iter().take(MAX_LABELS).any(|cell| context.opens(*cell, true, LIKELY_BITS))
    {
        cells += line.cells.len();
        lines.push(line);
    }
    context.spend(400 + 4 * (later.at - start) + 40 * cells);
    lines
}

/// The separators to try: 0 for none, then the shape of each gap that has a mark and recurs in the first lines.
fn recurring_marks(lines: &[&Line]) -> Vec<u64> {
    let gaps = lines.iter().take(3).flat_map(|line| &line.cells[1..]).map(|cell| cell.gap);
    let gaps = gaps.filter(|gap| !is_plain(gap) && !has_words(gap) && *gap != b".");
    let gaps: Vec<_> = gaps.take(2 * MAX_LABELS).map(|gap| shape(0, gap)).collect();
    let is_second = |at: &usize| gaps[..*at].iter().filter(|gap| **gap == gaps[*at]).count() == 1;
    [0].into_iter().chain((0..gaps.len()).filter(is_second).map(|at| gaps[at])).collect()
}

/// The cost, in bits, of treating a cell as a label. It exceeds that of a faulty digit, unless the cell is set off
/// from the digits.
fn price(is_set_off: bool) -> f64 {
    if is_set_off { FAULT_BITS / 4.0 } else { PROOF_BITS }
}
