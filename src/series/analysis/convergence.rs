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
/// The work grows as the terms times those digits. This much takes a few seconds.
const MOST_TERM_DIGITS: f64 = 7e8;
const MOST_SERIES: u64 = 8;
const MOST_TARGET_DIGITS: u64 = 1_000_000_000;
const ERROR_DIGITS: usize = 8;

pub struct PartialSum {
    pub terms: u64,
    /// The sum minus 1/π.
    pub error: String,
    /// `⌊−log₁₀|error|⌋`.
    pub correct_digits: i64,
    pub gained: i64,
}

/// What to measure, within the limits.
#[derive(Debug)]
pub struct Measurement {
    pub series: Vec<Series>,
    pub terms: u64,
    /// The digits to find the terms needed for.
    pub digits: Option<u64>,
    digits_per_term: f64,
}

impl Measurement {
    /// Without `terms`, it takes ten, or as many as the limit allows.
    pub fn new(series: Vec<Series>, terms: Option<u64>, digits: Option<u64>) -> Result<Self, Error> {
        Error::at_most("the number of series", series.len() as u64, MOST_SERIES, "")?;
        Error::at_most("digits", digits.unwrap_or(0), MOST_TARGET_DIGITS, "")?;
        let digits_per_term: f64 = series.iter().map(|series| series.digits_per_term()).sum();
        let affordable = (MOST_DIGITS / digits_per_term).min((MOST_TERM_DIGITS / digits_per_term).sqrt());
        let most = MOST_TERMS.min(affordable as u64);
        let terms = terms.unwrap_or(most.clamp(1, 10));
        Error::at_most("terms", terms, most, &format!(" at {digits_per_term:.0} digits a term"))?;
        Ok(Self { series, terms, digits, digits_per_term })
    }

    /// About how many digits the work handles.
    pub fn size(&self) -> u64 {
        (self.terms as f64 * self.digits_per_term * (10.0 + self.terms as f64 / 10.0)) as u64
    }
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
