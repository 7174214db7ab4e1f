//! Closed forms in real radicals for a series' constants. `docs/mathematics.md` has the construction.

mod confirm;
mod conjugates;
mod field;
mod invariants;
mod multiple;
mod quadratic;
mod steps;
#[cfg(test)]
mod tests;
mod tower;

pub use self::confirm::Confirmed;
use self::field::Field;
use self::invariants::Invariants;
pub use self::quadratic::QuadraticForm;
use self::steps::Steps;
use super::class_group::prime_factors;
use super::class_number;
use super::rational::RationalForm;
use crate::arith::{Cancelled, Control};
use crate::series::ErrorKind;
use crate::series::constants::trace::Trace;
use crate::series::formula::Expr;
use crate::series::identity::Series;
use crate::series::identity::level::Level;

/// The highest degree for which radicals are derived. At this degree a form can have half a million digits.
const MAX_DEGREE: u64 = 64;
/// The largest prime factor of such a degree. The next would need cos(2π/7), which has no real radicals.
const MAX_PRIME: u64 = 5;

impl Series {
    /// Refuses a series for which no closed form is built in and none can be derived.
    pub(crate) fn check_closed_form(self) -> Result<(), ErrorKind> {
        if self.radicals().is_some() { Ok(()) } else { self.check_derivable() }
    }

    fn check_derivable(self) -> Result<(), ErrorKind> {
        let degree = class_number(Invariants::new(self).size());
        let prime = degree.and_then(|degree| prime_factors(degree).pop()).filter(|prime| *prime > MAX_PRIME);
        match degree {
            Some(..=MAX_DEGREE) if prime.is_none() => Ok(()),
            _ => Err(ErrorKind::NoClosedForm { series: self, degree, prime, limit: MAX_DEGREE }),
        }
    }
}

/// The confirmed steps that give z, a and b in real radicals.
pub fn closed_form(series: Series, control: &Control) -> Result<Confirmed, ErrorKind> {
    series.check_closed_form()?;
    confirm::confirm(series, steps(series, control)?, control)
}

fn steps(series: Series, control: &Control) -> Result<Steps, ErrorKind> {
    if let Some(rational) = RationalForm::new(series, control)? {
        return Ok(QuadraticForm::from(rational).steps());
    }
    // At level 1, the tower's invariants are shorter than the surds.
    if series.level() != Level::One
        && let Some(quadratic) = QuadraticForm::new(series, control)?
    {
        return Ok(quadratic.steps());
    }
    // A name asks for the published radicals. A number gets the shorter of those and the derived ones.
    let mut forms = Vec::from_iter(built_in(series, control)?);
    if !series.is_named() && series.check_derivable().is_ok() {
        forms.push(Field::new(Invariants::new(series)).in_radicals(control)?);
    }
    Ok(forms.into_iter().min_by_key(|steps| steps.integer_bits().sum::<u32>()).expect("it has a closed form"))
}

/// The steps from a seed and its quadruplings, if the series has them.
fn built_in(series: Series, control: &Control) -> Result<Option<Steps>, Cancelled> {
    if series.radicals().is_none() {
        return Ok(None);
    }
    let mut trace = Trace::recording(control);
    series.derive(128, &mut trace)?;
    let steps = trace.into_steps().into_iter();
    Ok(Some(Steps(
        steps.map(|step| (step.name, Expr::from_own(&step.radicals.unwrap_or(step.formula)))).collect(),
    )))
}
