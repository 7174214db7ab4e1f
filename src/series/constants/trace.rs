//! The record of a derivation, step by step.

use crate::arith::{Ball, Cancelled, Control};

/// One named value in a derivation. Its formula is in PARI/GP's notation and refers only to earlier steps, so the
/// steps together are also a script.
pub struct Step {
    pub name: String,
    pub formula: String,
    /// The closed form, if `formula` solves an equation numerically.
    pub radicals: Option<String>,
    pub value: Ball,
}

/// Follows a derivation. It checks for cancellation at each step, and can also record the steps or report progress.
pub struct Trace<'a> {
    pub control: &'a Control,
    steps: Option<Vec<Step>>,
    /// The progress that one step stands for.
    share: f64,
}

impl<'a> Trace<'a> {
    /// A trace that records every step.
    pub fn recording(control: &'a Control) -> Self {
        Self { control, steps: Some(Vec::new()), share: 0.0 }
    }

    /// A trace that records nothing and reports no progress.
    pub fn silent(control: &'a Control) -> Self {
        Self { control, steps: None, share: 0.0 }
    }

    /// A trace that records nothing, and reports progress through about `expected` steps.
    pub fn counting(control: &'a Control, expected: u32) -> Self {
        Self { control, steps: None, share: 1.0 / f64::from(expected) }
    }

    /// Notes a step. `value` is called only if steps are recorded, because a sum does not need every value.
    pub fn step(
        &mut self,
        name: impl Into<String>,
        formula: impl Into<String>,
        value: impl FnOnce() -> Ball,
    ) -> Result<(), Cancelled> {
        if let Some(steps) = &mut self.steps {
            steps.push(Step { name: name.into(), formula: formula.into(), radicals: None, value: value() });
        }
        self.advance()
    }

    /// Gives the latest step its closed form.
    pub fn in_radicals(&mut self, radicals: String) {
        if let Some(step) = self.steps.as_mut().and_then(|steps| steps.last_mut()) {
            step.radicals = Some(radicals);
        }
    }

    /// Reports one step's progress without recording a step.
    pub fn advance(&self) -> Result<(), Cancelled> {
        self.control.advance(self.share)
    }

    pub fn into_steps(self) -> Vec<Step> {
        self.steps.unwrap_or_default()
    }
}
