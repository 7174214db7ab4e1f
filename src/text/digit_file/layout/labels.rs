//! Tells labels from digits without the opening: they rise in even steps, state the position, or are
//! small numbers that a mark sets off.

use super::super::cells::{Cell, Cells, is_letter, is_plain, shape};
use super::{HORIZON, Layout, Role};

/// A new kind of cell is judged together with so many more of its kind.
const TWINS: usize = 7;

impl Layout {
    /// `later` are the cells after this one.
    pub fn is_label(&mut self, cell: Cell, later: Cells) -> bool {
        let (key, position) = (cell.key(), self.position());
        let role = match self.roles.get(&key) {
            Some(Role::Counter { value: latest, position: then }) => {
                let is_next = |value: &i64| (1..=2 * (position - then) + 100).contains(&(value - latest));
                let Some(value) = cell.value(10).filter(is_next) else { return false };
                Role::Counter { value, position }
            }
            Some(role) => return *role == Role::Label,
            None if self.roles.len() >= HORIZON => return false,
            None => self.judge(cell, later),
        };
        self.roles.insert(key, role);
        role != Role::Digits
    }

    /// Takes a 1 in front of the first digit for a line number, so that the 2 below it is known as one.
    pub(super) fn note_counter(&mut self, cell: Cell) {
        self.roles.insert(cell.key(), Role::Counter { value: 1, position: self.position() });
    }

    pub(super) fn precedes_label(&self, cell: Cell, later: Cells) -> bool {
        let role = later.peek().filter(|_| !cell.ends_line).and_then(|next| self.roles.get(&next.key()));
        role.is_some_and(|role| *role != Role::Digits)
    }

    /// That of the latest digit.
    fn position(&self) -> i64 {
        self.index.min(1 << 60) as i64 - self.opening.whole as i64
    }

    fn states_position(&self, value: i64) -> bool {
        (self.position() - 1..=self.position() + 2).contains(&value)
    }

    fn judge(&self, cell: Cell, later: Cells) -> Role {
        let Some(value) = cell.value(10).or(cell.value(16)) else { return Role::Digits };
        let (key, mut twins) = (cell.key(), vec![cell]);
        twins.extend(later.take(HORIZON).filter(|other| other.key() == key).take(TWINS));
        let [steps, hex_steps] = [10, 16].map(|radix| {
            let step = |pair: &[Cell]| Some(pair[1].value(radix)? - pair[0].value(radix)?);
            twins.windows(2).map_while(step).collect::<Vec<_>>()
        });

        let is_long_count = |steps: &[i64]| steps.len() >= 4 && self.are_even(cell, steps);
        let counts = is_long_count(&steps) || is_long_count(&hex_steps);
        if !counts && steps.iter().all(|step| *step >= 0) && self.is_set_off(cell, later, value) {
            return Role::Label;
        }
        match counts || self.is_short_count(&twins, later, value, &steps) {
            false => Role::Digits,
            true if is_plain(cell.before()) && self.opening.radix != 16 => {
                Role::Counter { value, position: self.position() }
            }
            true => Role::Label,
        }
    }

    /// The last line may be short, and any line may lack a digit. A tag such as `A000796` never changes.
    fn are_even(&self, cell: Cell, steps: &[i64]) -> bool {
        let is_tag = steps[0] == 0 && !is_plain(cell.before()) && cell.digits.len() != self.width;
        let is_like_the_first = |step: &i64| step.abs_diff(steps[0]) <= u64::from(steps[0] >= 10);
        (steps[0] > 0 || is_tag)
            && steps[steps.len() - 1] >= 0
            && steps[..steps.len() - 1].iter().all(is_like_the_first)
    }

    /// As in `… (50)` or `51: …`.
    fn is_set_off(&self, cell: Cell, later: Cells, value: i64) -> bool {
        let is_small =
            self.states_position(value) || (value <= 2 * self.position() + 200 && !self.agrees(cell));
        let ends_a_word = cell.gap.last().is_none_or(|byte| is_letter(*byte));
        // The mark in `1: 1 4 1 5` is the first cell's, and does not set off the second.
        let is_closed = (cell.ends_line && self.width > 0) || !is_plain(cell.after);
        let follows_mark =
            !is_plain(cell.before()) && is_closed && !ends_a_word && !self.has_known_lead(cell);

        let has_mark_after =
            matches!(cell.after.trim_ascii(), [b':' | b'-' | b'|' | b']' | b')']) && !cell.ends_line;
        // A short last row of digits also has a mark after it, and then its label.
        let position_after = self.position() + cell.digits.len() as i64;
        let next_is_position = later
            .peek()
            .and_then(|next| next.value(10))
            .is_some_and(|next| next.abs_diff(position_after) <= 1);
        let is_last_row =
            self.precedes_label(cell, later) || (next_is_position && !self.states_position(value));
        is_small && (follows_mark || (cell.column == 0 && has_mark_after && !is_last_row))
    }

    /// With few lines, a bare label must start where counting does, and stand out from the digits.
    fn is_short_count(&self, twins: &[Cell], later: Cells, value: i64, steps: &[i64]) -> bool {
        let cell = twins[0];
        let neighbour =
            if cell.ends_line { self.width } else { later.peek().map_or(0, |next| next.digits.len()) };
        let stands_out = cell.digits.len() != neighbour;
        let starts_right = self.states_position(value) || value <= 2;
        let is_at_an_edge = cell.column == 0 || cell.ends_line;
        let is_decimal = twins.iter().take(4).all(|twin| twin.value(10).is_some());
        if !is_at_an_edge || !is_decimal {
            return false;
        }
        let is_set_apart = cell.column == 0 || !self.separators.contains(&shape(0, cell.gap));
        match *steps {
            [] => {
                stands_out && is_set_apart && value >= 10 && self.states_position(value) && !self.agrees(cell)
            }
            [1, 1] | [1, 1, 1] => starts_right,
            [step, ..] => {
                let between =
                    later.take_while(|other| other.end < twins[1].end).map(|other| other.digits.len());
                let counts_digits = step.abs_diff(between.sum::<usize>() as i64) <= 1;
                let counts_lines = step == 1 && cell.column == 0;
                starts_right && stands_out && self.are_even(cell, steps) && (counts_lines || counts_digits)
            }
        }
    }
}
