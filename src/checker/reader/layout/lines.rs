//! Classifies each line that follows a number's first row.

use super::super::cells::{Cell, Cells, Line, field_name, has_words, is_letter, is_plain, omits, shape};
use super::super::known::{CERTAIN_BITS, Context};
use super::{LONG_RUN, Layout, Lead, MAX_LABELS, PROOF_BITS, Taken};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Row,
    /// A row with a letter in place of its first digit, at this offset.
    Stray(usize),
    /// Another number's line.
    Number,
    /// A comment, or a label by itself.
    Aside,
    /// A line that may be a row, but whose digits cannot be placed in π.
    Doubtful,
    /// A line that has nothing to do with the number.
    Foreign,
}

impl Layout {
    /// Classifies the line, and consumes it if it is a row. `interlude` is the shape of any other lines since the
    /// latest row.
    pub(super) fn judge(
        &mut self,
        context: &Context,
        line: &Line,
        later: Cells,
        interlude: Option<u64>,
        taken: &mut Taken,
    ) -> Role {
        let has_same_lead = Lead::of(line, self.lead.cells) == Some(self.lead);
        if self.starts_new_number(context, line, interlude.is_some(), has_same_lead) {
            return Role::Number;
        } else if self.is_aside(context, line, later, has_same_lead) {
            return Role::Aside;
        } else if let (None, false, Some(offset)) = (interlude, has_same_lead, self.stray_before(line)) {
            return Role::Stray(offset);
        }
        let follows_on = interlude.is_none_or(|interlude| self.separators.contains(&interlude));
        let mut next = *self;
        let held = taken.digits.len();
        let fits = next.take_row(context, line, taken).is_some();
        if fits && follows_on && self.rows > 1 && next.tail.shape == self.tail.shape {
            *self = next;
            self.take_repeats(context, line, taken);
            return Role::Row;
        }

        taken.digits.truncate(held);
        let has_stopped_counting = has_same_lead && !fits;
        let columns = if has_stopped_counting { Default::default() } else { self.columns };
        let (mut next, bits) = Self { columns, ..*self }.infer(context, line, later);
        let cell =
            next.take_row(context, line, taken).and_then(|()| line.cells.get(next.lead.cells).copied());
        let Some(cell) = cell.filter(|cell| !cell.is_whole_part()) else {
            return self.role_of_misfit(line, interlude.is_some(), has_same_lead, false);
        };
        let is_alike = !has_stopped_counting
            && self.is_formatted_alike(&next, line, cell)
            && !self.is_footer(context, &next, cell);
        let is_as_wide = cell.digits.len() == self.width && self.width >= 5;
        let counts_on = fits && self.rows > 1 && self.has_counting_lead();
        let is_closed =
            self.tail.may_close && next.tail.shape != self.tail.shape && is_plain(cell.gap) && !counts_on;
        // A number with under five digits so far may be a heading, so continuing it takes more evidence.
        let is_adjacent = interlude.is_none() && (!self.tail.may_close || next.tail.shape == self.tail.shape);
        let is_certain = bits >= CERTAIN_BITS && (is_adjacent || next.lead == self.lead);
        let is_proven = if (1..5).contains(&self.position()) { is_certain } else { bits >= PROOF_BITS };
        let goes_on = || is_proven && !self.has_diverged(context);
        // After a break, wrong digits could be right ones from further on, so they are accepted only if the number
        // has already diverged from π.
        let is_next =
            || self.is_at_point() || (follows_on && !is_closed) || (is_as_wide && self.has_diverged(context));
        // An assignment may start another value, as `char b[] = "2718…"` does below `char a[] = "3141…"`.
        let assigns = cell.gap.windows(3).any(|it| it == b" = ");
        let may_be_own_value = assigns && self.rows == 1 && !self.is_at_point();
        if (is_alike && is_next() && !may_be_own_value) || goes_on() {
            *self = next;
            return Role::Row;
        }
        let may_follow_empty_row = self.rows > 2
            && (has_same_lead, next.width, next.tail.shape) == (true, self.width, self.tail.shape)
            && !has_words(line.between);
        let looks_alike = is_alike && (is_as_wide || may_follow_empty_row);
        self.role_of_misfit(line, interlude.is_some(), has_same_lead, looks_alike)
    }

    /// Whether a line that was not taken may still be a row.
    fn role_of_misfit(&self, line: &Line, is_apart: bool, has_same_lead: bool, looks_alike: bool) -> Role {
        let first = line.cells[0];
        let is_prose = is_apart || line.between.len() > 1 || has_words(first.gap) || first.opens_phrase();
        let is_in_table =
            self.rows > 1 && (1..line.cells.len()).contains(&self.lead.cells) && (has_same_lead || !is_prose);
        let is_new_statement = !field_name(line.between).is_empty() && !omits(line.between);
        if (looks_alike || is_in_table) && !is_new_statement { Role::Doubtful } else { Role::Foreign }
    }

    fn starts_new_number(&self, context: &Context, line: &Line, is_apart: bool, has_same_lead: bool) -> bool {
        // A "start" field with another position opens a new number, as in a series of this service's replies.
        let is_start = |gap: &[u8]| gap.len() > 5 && field_name(gap) == b"start";
        let states_start = |cell: Cell| is_start(cell.gap) && !self.states_position(cell);
        let first = line.cells[0];
        let has_labels = self.lead.cells > 0
            && (has_same_lead || (self.rows > 1 && line.cells.len() > self.lead.cells + 1));
        let opens_as_row = first.digits.len() == self.width && self.lead.cells == 0 && is_plain(first.gap);
        let mut cells = line.cells.iter().take(if opens_as_row { 1 } else { MAX_LABELS });
        cells.any(|cell| states_start(*cell) || self.is_new_start(context, *cell))
            || (first.is_whole_part() && !has_labels && (is_apart || !self.is_at_point()))
    }

    fn is_aside(&self, context: &Context, line: &Line, mut later: Cells, has_same_lead: bool) -> bool {
        let first = line.cells[0];
        let width = line.cells[0].digits.len();
        let is_comment = !has_same_lead && first.gap.trim_ascii_start().starts_with(b"#");
        let has_twin = || later.clone().line().is_some_and(|next| next.cells[0].gap == first.gap);
        let is_bare = first.gap.trim_ascii().is_empty();
        let stands_out =
            || (!has_same_lead && !is_bare) || (width > 1 && width != self.width && (is_bare || has_twin()));
        let is_label =
            line.cells.len() == 1 && !self.is_at_point() && self.states_position(first) && stands_out();
        let is_apart = |line: &Line| line.between.len() > 1;
        let resumes = |next, later| is_apart(&next) && self.infer(context, &next, later).1 >= CERTAIN_BITS;
        let is_page_number = line.cells.len() == 1 && is_apart(line) && width < self.width.min(4);
        (is_page_number && later.line().is_some_and(|next| resumes(next, later)))
            || (is_label && has_words(first.gap))
            || ((is_label || is_comment) && !self.agrees(context, first))
    }

    /// The offset of one or two letters that stand where a row's first digits should be.
    fn stray_before(&self, line: &Line) -> Option<usize> {
        let lead = line.cells.get(..self.lead.cells)?;
        let cell = line.cells.get(self.lead.cells)?;
        let letters = cell.gap.iter().rev().take_while(|byte| is_letter(**byte)).count();
        let gaps = lead.iter().map(|cell| cell.gap).chain([&cell.gap[..cell.gap.len() - letters]]);
        let fills_a_cell =
            (1..=2).contains(&letters) && cell.digits.len() + letters >= self.width.clamp(4, 10);
        let may_be_row = fills_a_cell && !is_plain(cell.gap) && !self.is_at_point();
        (may_be_row && gaps.fold(0, shape) == self.lead.shape).then(|| cell.span().start - letters)
    }

    /// Whether a row's lead is the same as before, or is next to nothing, or states the position.
    fn is_formatted_alike(&self, next: &Self, line: &Line, cell: Cell) -> bool {
        let first = line.cells[0];
        let is_worded = has_words(cell.gap);
        let is_wide = cell.digits.len() >= self.width.min(5);
        let is_same = next.lead == self.lead && (!is_worded || is_wide || next.tail.shape == self.tail.shape);
        let lacks_labels = self.rows > 1 && self.lead.cells > 0 && line.cells.len() > 1;
        let is_bare = is_plain(cell.gap) || (!is_worded && cell.digits.len() == self.width.max(5));
        let is_placed = self.position() >= 5 && self.states_position(first) && !has_words(first.gap);
        let fits = if next.lead.cells == 0 { is_bare && !lacks_labels } else { is_placed };
        is_same || self.is_at_point() || fits
    }

    /// Whether a line that starts with this cell is a footer, such as "20 digits in 3 s".
    fn is_footer(&self, context: &Context, next: &Self, cell: Cell) -> bool {
        let has_same_labels = next.lead.cells > 0 && next.lead == self.lead;
        let is_known = has_same_labels || (self.rows > 1 && next.tail.shape == self.tail.shape);
        // One or two digits agree by chance too often.
        let agrees = || cell.digits.len() >= 3 && self.agrees(context, cell);
        cell.opens_phrase() && !(is_known || cell.digits.len() >= LONG_RUN || agrees())
    }
}
