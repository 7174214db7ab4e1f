//! Evaluates a closed form's own steps in balls, and compares the result with the constants from H and G.

use super::steps::Steps;
use crate::arith::{Ball, Control};
use crate::series::constants::coefficients::{Coefficients, Scaled};
use crate::series::exact::polynomials::Polynomials;
use crate::series::formula::{FormulaError, Scope};
use crate::series::identity::Series;
use crate::series::{Disagreement, ErrorKind};

/// The bits that are compared beyond twice those of the longest integer, so that any integer's last digit counts.
const MARGIN_BITS: usize = 256;
/// The times that the precision may be doubled to make up for cancellation.
const DOUBLINGS: u32 = 4;

/// A closed form that has been confirmed.
pub struct Confirmed {
    pub steps: Steps,
    /// The value of each step, to at least [`MARGIN_BITS`] bits.
    pub values: Vec<Ball>,
    /// The most bits that a step loses to cancellation.
    pub lost_bits: usize,
}

pub fn confirm(series: Series, steps: Steps, control: &Control) -> Result<Confirmed, ErrorKind> {
    let wanted = 2 * steps.integer_bits().max().unwrap_or(0) as usize + MARGIN_BITS;
    let expected = reference(series, wanted + MARGIN_BITS, control)?;
    let mut precision = wanted + MARGIN_BITS;
    for _ in 0..=DOUBLINGS {
        let mut scope = Scope::new(precision);
        let evaluate = |(name, formula): &(String, _)| control.check().map(|()| scope.define(name, formula));
        let values: Vec<_> = steps.0.iter().map(evaluate).collect::<Result<_, _>>()?;
        match values.into_iter().collect::<Result<Vec<_>, _>>() {
            Ok(values)
                if let accuracy = accuracy(&values, precision)
                    && accuracy >= wanted =>
            {
                let agrees = |(ours, theirs): (&Ball, &Ball)| {
                    ours.overlaps(theirs) && theirs.accuracy() >= wanted as i64
                };
                if !values[values.len() - 3..].iter().zip(&expected).all(agrees) {
                    break;
                }
                return Ok(Confirmed { steps, values, lost_bits: precision - accuracy });
            }
            Ok(_) | Err(FormulaError::NearZero) => precision *= 2,
            Err(_) => break,
        }
    }
    Err(Disagreement::ClosedForm(series).into())
}

/// The fewest certain bits among `values`, up to `precision`.
fn accuracy(values: &[Ball], precision: usize) -> usize {
    values.iter().map(|value| value.accuracy().max(0) as usize).fold(precision, usize::min)
}

/// z, a and b from the polynomials. The rungs of the ladder whose degree is too high for those use theta functions.
fn reference(series: Series, precision: usize, control: &Control) -> Result<[Ball; 3], ErrorKind> {
    if series.check_degree(false).is_err() {
        let Coefficients { z, a, b, .. } = series.without_radicals().coefficients(precision, control)?;
        return Ok([z, a, b]);
    }
    let polynomials = Polynomials::new(series, control)?;
    // Where the series' j is not H's largest root, evaluating H and G there cancels some of their bits.
    let mut extra = 0;
    loop {
        let Scaled { coefficients: Coefficients { z, a, b, .. }, numerator } =
            polynomials.constants(series, precision + extra, control)?;
        let constants = [z, a / &numerator, b / numerator];
        let lost = precision - accuracy(&constants, precision);
        if lost < MARGIN_BITS || extra > 0 {
            return Ok(constants);
        }
        extra = lost;
    }
}
