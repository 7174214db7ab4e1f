//! The named steps of a closed form.

use super::multiple::Multiple;
use crate::series::formula::Expr;

/// A part of a formula that is longer than this, in characters, becomes a step of its own.
const MAX_INLINE_LENGTH: usize = 70;

/// Names with their formulas, each of which uses only earlier names.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Steps(pub Vec<(String, Expr)>);

impl Steps {
    /// Adds a step, unless one of that name is there already. Returns the name as a formula.
    pub fn define(&mut self, name: &str, formula: Expr) -> Multiple {
        if self.0.iter().all(|(taken, _)| taken != name) {
            self.0.push((name.into(), formula));
        }
        Expr::Name(name.into()).into()
    }

    /// Adds a step for `value`, named by `letter` and the next free subscript. Zero needs no step.
    pub fn numbered(&mut self, letter: char, value: &Multiple) -> Multiple {
        if value.scale.is_zero() {
            return Multiple::rational(0);
        }
        let taken = self.0.iter().filter(|(name, _)| name.starts_with(letter)).count();
        self.define(&format!("{letter}_{}", taken + 1), value.formula())
    }

    /// As [`Steps::numbered`], but leaves the rational factor outside the step, where it may cancel.
    pub fn numbered_unit(&mut self, letter: char, value: &Multiple) -> Multiple {
        self.numbered(letter, &value.unit()).scaled(value.scale.clone())
    }

    /// Replaces a long `value` by the name of a new step.
    pub fn shortened(&mut self, value: Multiple) -> Multiple {
        let is_long = value.unit().formula().to_string().len() > MAX_INLINE_LENGTH;
        if is_long { self.numbered_unit('v', &value) } else { value }
    }

    /// The lengths in bits of all the steps' integers.
    pub fn integer_bits(&self) -> impl Iterator<Item = u32> {
        self.0.iter().flat_map(|(_, formula)| formula.integer_bits())
    }
}
