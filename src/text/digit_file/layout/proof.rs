//! Trying a reading against the number's known opening.

use super::super::cells::{Cells, is_plain};
use super::{HORIZON, Layout, MOST_LABELS, Role};

/// Agreement of this many bits is no accident.
const PROOF_BITS: f64 = 13.0;
const MISMATCH_BITS: f64 = 7.0;
/// A trial has seen enough after so many rows.
const MOST_ROWS: usize = 16;

/// The best prefix of a trial: its agreement, and how often the first cell's key came in it.
#[derive(Clone, Copy, Default)]
struct Trial {
    bits: f64,
    rows: usize,
}

/// What one digit says for a reading, in bits.
pub fn worth(agrees: bool, radix: u32) -> f64 {
    if agrees { f64::from(radix).log2() } else { -MISMATCH_BITS }
}

impl Layout {
    /// Whether the opening goes on in `cells`, whatever stands between them.
    pub(super) fn is_proven(&self, cells: Cells) -> bool {
        self.follows_opening() && self.clone().trial(cells).bits >= PROOF_BITS
    }

    /// Takes the next cells for labels, though they do not count, if the opening goes on only after them.
    pub(super) fn learn_labels(&mut self, cells: Cells) {
        if !self.follows_opening() {
            return;
        }
        let mut best = self.clone().trial(cells).bits;
        let (mut later, mut supposed, mut stand_out) = (cells, self.clone(), true);
        for cell in cells.take(MOST_LABELS) {
            later.next();
            if supposed.roles.get(&cell.key()) == Some(&Role::Digits) {
                break;
            }
            if supposed.is_label(cell, later) {
                continue;
            }
            supposed.roles.insert(cell.key(), Role::Label);
            stand_out &= !is_plain(cell.before()) && cell.digits.len() != self.width.max(1);
            let trial = supposed.clone().trial(cells);
            // A bare cell that is in the way only once is an error in the digits.
            if trial.bits >= best + PROOF_BITS && (trial.rows >= 3 || stand_out) {
                (best, self.roles) = (trial.bits, supposed.roles.clone());
            }
        }
    }

    fn follows_opening(&self) -> bool {
        self.credit > 0 && !self.expected().is_empty()
    }

    /// Reads on across any gap, until the digits clearly disagree.
    fn trial(mut self, mut cells: Cells) -> Trial {
        let (mut now, mut best) = (Trial::default(), Trial::default());
        let first_key = cells.peek().map(|cell| cell.key());
        for _ in 0..HORIZON {
            let Some(cell) = cells.next().filter(|cell| !self.starts_number(*cell)) else { break };
            now.rows += usize::from(Some(cell.key()) == first_key);
            if !self.is_label(cell, cells) {
                let pairs = cell.symbols().zip(self.expected());
                now.bits +=
                    pairs.map(|(found, known)| worth(found == *known, self.opening.radix)).sum::<f64>();
                (self.index, self.width) = (self.index + cell.symbols().count() as u64, cell.digits.len());
                best = if now.bits > best.bits { now } else { best };
            }
            if now.bits <= best.bits - 3.0 * MISMATCH_BITS || now.rows == MOST_ROWS {
                break;
            }
        }
        best
    }
}
