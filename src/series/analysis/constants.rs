//! A series' constants and the steps that lead to them.

use rayon::prelude::*;

use super::real::Real;
use super::{Precision, with_enough_bits};
use crate::arith::Control;
use crate::series::ErrorKind;
use crate::series::compute::sum::splitting::CHUDNOVSKY;
use crate::series::constants::derivation::Derived;
use crate::series::constants::seeds::elliptic_integrals;
use crate::series::constants::trace::{self, Trace};
use crate::series::exact::RationalForm;
use crate::series::identity::Series;

/// The constants of `1/π = Σ c(n) zⁿ (a + b n)`. The fields from `x` to `second_integral` belong to the series'
/// point Nτ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Constants {
    /// The ratio z, whose size sets the rate of convergence.
    pub z: Real,
    /// The constant a of the linear factor `a + b n`.
    pub a: Real,
    /// The slope b of the linear factor `a + b n`.
    pub b: Real,
    /// The exact form of z, a and b, if z is rational.
    pub rational: Option<RationalForm>,
    /// x = 4k²(1 − k²).
    pub x: Real,
    /// The singular modulus k.
    pub lambda_star: Real,
    /// The elliptic alpha function.
    pub alpha: Real,
    /// The j-invariant.
    pub j: Real,
    /// Berndt and Chan's t, which is E₄E₂*/E₆.
    pub t: Real,
    /// K, the complete elliptic integral of the first kind at k.
    pub first_integral: Real,
    /// E, the complete elliptic integral of the second kind at k.
    pub second_integral: Real,
    /// The steps of the derivation, in order.
    pub steps: Vec<Step>,
}

/// One named value in a derivation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The name by which later formulas refer to the value.
    pub name: String,
    /// The formula in PARI/GP's notation, in terms of the earlier steps.
    pub formula: String,
    /// The closed form in PARI/GP's notation, if `formula` solves an equation numerically.
    pub radicals: Option<String>,
    /// The value of the formula.
    pub value: Real,
}

impl Step {
    /// The step's closed form: `radicals` if it has them, and otherwise `formula`.
    #[cfg(feature = "server")]
    pub(crate) fn closed_formula(&self) -> &str {
        self.radicals.as_ref().unwrap_or(&self.formula)
    }
}

/// Derives the constants of `series` and rounds them, and every step on the way, to `precision`.
pub fn constants(series: Series, precision: Precision, control: &Control) -> Result<Constants, ErrorKind> {
    let rational = RationalForm::new(series, control)?;
    with_enough_bits(precision.bits(), |bits| {
        let mut trace = Trace::recording(control);
        let Derived { k_squared, invariants: [j, t], .. } = series.derive(bits, &mut trace)?;
        let [first, second] = elliptic_integrals(&k_squared, &CHUDNOVSKY.pi(bits, control)?, control)?;

        let real = |ball| Real::new(&ball, precision);
        let print = || {
            let steps =
                trace.into_steps().into_par_iter().map(|trace::Step { name, formula, radicals, value }| {
                    Some(Step { name, formula, radicals, value: real(value)? })
                });
            let steps: Vec<_> = steps.collect::<Option<_>>()?;
            let step = |name: &str| {
                steps.iter().find(|step| step.name == name).expect("every route records it").value.clone()
            };
            Some(Constants {
                z: step("z"),
                a: step("a"),
                b: step("b"),
                rational: rational.clone(),
                x: step("x"),
                lambda_star: step(&series.point().r.name("lambda_star")),
                alpha: step(&series.point().r.name("alpha")),
                j: real(j)?,
                t: real(t)?,
                first_integral: real(first)?,
                second_integral: real(second)?,
                steps,
            })
        };
        Ok(print())
    })
}
