//! The record of a derivation, step by step.

use crate::arith::{Ball, Cancelled, Control};

/// One named value. Its formula is PARI/GP in terms of earlier steps, so the steps are also a script.
pub struct Step {
    pub name: String,
    pub formula: String,
    /// The closed form, where the formula solves an equation.
    pub radicals: Option<String>,
    pub value: Ball,
}

pub struct Trace<'a> {
    pub control: &'a Control,
    steps: Option<Vec<Step>>,
    share: f64,
}

impl<'a> Trace<'a> {
    pub fn recording(control: &'a Control) -> Self {
        Self { control, steps: Some(Vec::new()), share: 0.0 }
    }

    pub fn silent(control: &'a Control) -> Self {
        Self { control, steps: None, share: 0.0 }
    }

    /// Reports progress through about `expected` steps and keeps none of them.
    pub fn counting(control: &'a Control, expected: u32) -> Self {
        Self { control, steps: None, share: 1.0 / f64::from(expected) }
    }

    /// `value` runs only when steps are kept, since some are of no use to the sum.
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

    pub fn advance(&self) -> Result<(), Cancelled> {
        self.control.advance(self.share)
    }

    pub fn into_steps(self) -> Vec<Step> {
        self.steps.unwrap_or_default()
    }
}
