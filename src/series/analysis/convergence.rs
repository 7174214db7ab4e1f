//! The errors of the partial sums, measured against a different series.

use std::f64::consts::LOG10_2;

use super::with_enough_bits;
use crate::arith::{Ball, Cancelled, Control, Radix};
use crate::series::catalog::Method;
use crate::series::error::Error;
use crate::series::identity::Series;
use crate::series::sum::{chudnovsky, rectangular, term_by_term};

const MOST_TERMS: u64 = 1000;
/// The last error must lie within this many digits.
const MOST_DIGITS: f64 = 1_500_000.0;
const ERROR_DIGITS: usize = 8;

pub struct PartialSum {
    pub terms: u64,
    /// The sum minus 1/π.
    pub error: String,
    /// `⌊−log₁₀|error|⌋`.
    pub correct_digits: i64,
    pub gained: i64,
}

/// How many partial sums of `series` may be measured.
pub fn most_terms(series: Series) -> u64 {
    MOST_TERMS.min((MOST_DIGITS / series.digits_per_term()) as u64)
}

pub fn check_terms(series: Series, terms: u64) -> Result<(), Error> {
    let context = format!(
        " for the series {series}: errors are measured for {MOST_TERMS} terms or {MOST_DIGITS} digits at most"
    );
    Error::at_most("terms", terms, most_terms(series), &context)
}

pub fn partial_sums(series: Series, terms: u64, control: &Control) -> Result<Vec<PartialSum>, Cancelled> {
    let bits_per_term = series.bits_per_term();
    with_enough_bits((terms as f64 * bits_per_term) as usize + 32, |bits| {
        let coefficients = series.coefficients(bits, control)?;
        let mut error = -inverse_pi_other_than(series, bits, control)?;
        let (mut rows, mut previous) = (Vec::new(), 0);
        for (terms, term) in (1..=terms).zip(term_by_term::terms(&coefficients, 0, bits_per_term as usize)) {
            control.check()?;
            error = error + term;
            let Some(text) = error.to_scientific(ERROR_DIGITS) else {
                return Ok(None);
            };
            let correct_digits = (-error.log2() * LOG10_2).floor() as i64;
            rows.push(PartialSum { terms, error: text, correct_digits, gained: correct_digits - previous });
            previous = correct_digits;
        }
        Ok(Some(rows))
    })
}

fn inverse_pi_other_than(series: Series, precision: usize, control: &Control) -> Result<Ball, Cancelled> {
    if series.method() != Method::BinarySplitting {
        return Ok(1 / chudnovsky::pi(precision, control)?);
    }
    let other =
        Series::catalog().find(|other| other.method() == Method::Climbing).expect("the catalog has one");
    let other = other.rung_for(precision as u64 / 4, Radix::Hex);
    let terms = rectangular::terms_for(precision, other.bits_per_term());
    rectangular::sum(&other.coefficients_for_sum(precision, control)?, terms, control)
}
