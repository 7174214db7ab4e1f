//! A series' constants and the steps that lead to them.

use rayon::prelude::*;

use super::{Precision, with_enough_bits};
use crate::arith::{Cancelled, Control};
use crate::series::coefficients::Coefficients;
use crate::series::identity::Series;
use crate::series::seeds::elliptic_integrals;
use crate::series::sum::splitting::CHUDNOVSKY;
use crate::series::trace::Trace;

/// Every value is in scientific notation, right to one unit in the last place.
pub struct Constants {
    pub z: String,
    pub a: String,
    pub b: String,
    pub x: String,
    pub lambda_star: String,
    pub alpha: String,
    pub j: String,
    pub t: String,
    pub first_integral: String,
    pub second_integral: String,
    /// Name, formula and value.
    pub steps: Vec<[String; 3]>,
}

pub fn constants(series: Series, precision: Precision, control: &Control) -> Result<Constants, Cancelled> {
    with_enough_bits(precision.bits(), |bits| {
        let mut trace = Trace::recording(control);
        let modulus = series.modulus(bits, &mut trace)?;
        let pi = CHUDNOVSKY.pi(bits, control)?;
        let [first_integral, second_integral] = elliptic_integrals(&modulus.k_squared, &pi, control)?;
        let Coefficients { z, a, b } = Coefficients::new(modulus, series.branch(), &mut trace)?;

        let print = || {
            let steps = trace.into_steps().into_par_iter();
            let steps =
                steps.map(|step| Some([step.name, step.formula, step.value.to_scientific(precision.0)?]));
            let steps: Vec<_> = steps.collect::<Option<_>>()?;
            let step = |name: &str| {
                let [_, _, value] =
                    steps.iter().find(|step| step[0] == name).expect("every route records it");
                value.clone()
            };
            Some(Constants {
                z: step("z"),
                a: step("a"),
                b: step("b"),
                x: step("x"),
                lambda_star: step(&format!("lambda_star_{}", series.r())),
                alpha: step(&format!("alpha_{}", series.r())),
                j: (1728 / z).to_scientific(precision.0)?,
                t: (1 - a * 6 / b).to_scientific(precision.0)?,
                first_integral: first_integral.to_scientific(precision.0)?,
                second_integral: second_integral.to_scientific(precision.0)?,
                steps,
            })
        };
        Ok(print())
    })
}
