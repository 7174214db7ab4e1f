//! A series' constants and the steps that lead to them.

use rayon::prelude::*;

use super::real::Real;
use super::{Precision, with_enough_bits};
use crate::arith::Control;
use crate::series::ErrorKind;
use crate::series::compute::sum::splitting::CHUDNOVSKY;
use crate::series::constants::derivation::Derived;
use crate::series::constants::seeds::elliptic_integrals;
use crate::series::constants::trace;
use crate::series::constants::trace::Trace;
use crate::series::exact::RationalForm;
use crate::series::identity::Series;

/// The constants of `1/π = Σ c(n) zⁿ (a + b n)`. Those after `rational` belong to the series' point Nτ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Constants {
    /// z.
    pub z: Real,
    /// a.
    pub a: Real,
    /// b.
    pub b: Real,
    /// The same three exactly, where z is rational.
    pub rational: Option<RationalForm>,
    /// 4k²(1 − k²).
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
    /// E, that of the second kind.
    pub second_integral: Real,
    /// The derivation, in order.
    pub steps: Vec<Step>,
}

/// One named value in a derivation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// What later formulas call it.
    pub name: String,
    /// In PARI/GP's notation, from the earlier steps.
    pub formula: String,
    /// The closed form in the same notation, where the formula solves an equation.
    pub radicals: Option<String>,
    /// Its value.
    pub value: Real,
}

impl Step {
    /// Its radicals, or else its formula.
    #[cfg(feature = "server")]
    pub(crate) fn closed_formula(&self) -> &str {
        self.radicals.as_ref().unwrap_or(&self.formula)
    }
}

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
