//! The errors of the partial sums, measured against a different series.

use super::tail::{LOST_BITS, bisection_cost, tail};
use super::with_enough_bits;
use crate::arith::{Ball, Cancelled, Control, Radix};
use crate::limit::{Quantity, at_most};
use crate::series::compute::sum::splitting::CHUDNOVSKY;
use crate::series::compute::sum::{self, term_by_term};
use crate::series::identity::Series;
use crate::series::identity::catalog::Method;
use crate::series::{Bound, ErrorKind};

const MAX_TERMS: u64 = 1000;
/// The limit on the correct digits of the last partial sum, added up over all the series in a request.
const MAX_DIGITS: f64 = 1_500_000.0;
/// The limit on the number of terms times the correct digits of the last sum. The work grows with this product, and
/// takes a few seconds at the limit.
const MAX_TERM_DIGITS: f64 = 7e8;
const MAX_SERIES: u64 = 8;
/// The most digits a term at which errors are measured against another series. Above this rate even the first error
/// may need too many digits, so the tail is summed instead.
const MAX_MEASURED_RATE: f64 = MAX_DIGITS / MAX_SERIES as f64;
const MAX_TARGET_DIGITS: u64 = 1_000_000_000;
/// The significant digits that an error is printed with.
const ERROR_DIGITS: usize = 8;

/// One row of a convergence table: how near the sum of the first `terms` terms is to 1/π.
pub struct PartialSum {
    pub terms: u64,
    /// The sum minus 1/π.
    pub error: String,
    /// `⌊−log₁₀|error|⌋`.
    pub correct_digits: i64,
    /// The correct digits that this sum has beyond the one before.
    pub gained: i64,
}

/// A request for convergence tables that has been checked against the limits.
#[derive(Debug)]
pub struct Measurement {
    pub series: Vec<Series>,
    pub terms: u64,
    /// A target number of digits, for which the number of terms needed is reported too.
    pub digits: Option<u64>,
}

impl Measurement {
    /// Checks the limits. `terms` defaults to ten, or to the limit if that is lower.
    pub fn new(series: Vec<Series>, terms: Option<u64>, digits: Option<u64>) -> Result<Self, ErrorKind> {
        Quantity::Count("series").at_most(series.len() as u64, MAX_SERIES, Bound::Fixed)?;
        at_most("digits", digits.unwrap_or(0), MAX_TARGET_DIGITS, Bound::Fixed)?;
        let digits_per_term: f64 = series.iter().map(|series| series.digits_per_term()).sum();
        let affordable = (MAX_DIGITS / digits_per_term).min((MAX_TERM_DIGITS / digits_per_term).sqrt());
        let max_terms = (affordable as u64).clamp(1, MAX_TERMS);
        let terms = terms.unwrap_or(max_terms.min(10));
        at_most("terms", terms, max_terms, Bound::Rate { digits_per_term })?;
        Ok(Self { series, terms, digits })
    }

    /// An estimate of the number of digits that the measurement handles.
    pub fn size(&self) -> u64 {
        let rates = self.series.iter().map(|series| series.digits_per_term());
        let digits_per_term: f64 = rates.filter(|rate| *rate <= MAX_MEASURED_RATE).sum();
        (self.terms as f64 * digits_per_term * (10.0 + self.terms as f64 / 10.0)) as u64
    }

    /// An estimate of the running time, as the number of digits of π that take as long to compute.
    pub fn work(&self) -> u64 {
        let bisection = |series: &Series| self.digits.map_or(0, |digits| bisection_cost(*series, digits));
        self.size() + self.series.iter().map(bisection).sum::<u64>()
    }
}

/// The convergence table of `series`, with a row for each number of terms from 1 to `terms`.
pub fn partial_sums(series: Series, terms: u64, control: &Control) -> Result<Vec<PartialSum>, ErrorKind> {
    let bits_per_term = series.bits_per_term();
    if series.digits_per_term() > MAX_MEASURED_RATE {
        return with_enough_bits(LOST_BITS, |bits| {
            let coefficients = series.coefficients(bits, control)?;
            table((1..=terms).map(|first| -tail(&coefficients, first)), control)
        });
    }
    with_enough_bits((terms as f64 * bits_per_term) as usize + 32, |bits| {
        let coefficients = series.coefficients(bits, control)?;
        let mut error = -inverse_pi_other_than(series, bits, control)?;
        let errors = term_by_term::terms(&coefficients, 0, bits_per_term).map(|term| {
            error = &error + term;
            error.clone()
        });
        table(errors.take(terms as usize), control)
    })
}

/// Makes a row from each error. Returns `None` if an error's ball is too wide to print.
fn table(
    errors: impl Iterator<Item = Ball>,
    control: &Control,
) -> Result<Option<Vec<PartialSum>>, ErrorKind> {
    let mut rows = Vec::new();
    let mut previous = 0;
    for (terms, error) in (1..).zip(errors) {
        control.check()?;
        let Some((error, correct_digits)) = error.to_scientific(ERROR_DIGITS).zip(error.leading_zeros())
        else {
            return Ok(None);
        };
        rows.push(PartialSum { terms, error, correct_digits, gained: correct_digits - previous });
        previous = correct_digits;
    }
    Ok(Some(rows))
}

/// 1/π from a series other than `series`, so that no series is measured against itself.
fn inverse_pi_other_than(series: Series, precision: usize, control: &Control) -> Result<Ball, Cancelled> {
    if series.method() != Method::BinarySplitting(&CHUDNOVSKY) {
        return Ok(1 / CHUDNOVSKY.pi(precision, control)?);
    }
    let other =
        Series::catalog().find(|other| other.method() == Method::Ladder).expect("the catalog has one");
    let other = other.rung_for(precision as u64 / 4, Radix::Hex);
    let terms = sum::terms_for(precision, other.bits_per_term());
    let scaled = other.coefficients_from_radicals(precision, control)?;
    Ok(sum::enclose(scaled.coefficients, terms, control)? / scaled.numerator)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::super::terms_needed;
    use super::*;
    use crate::series::testing::slowest;
    use crate::series::{Branch, Level};

    #[test]
    fn the_summed_rest_gives_the_measured_errors() {
        let control = Control::default();
        for series in slowest().chain(Series::catalog()) {
            let coefficients = series.coefficients(200, &control).unwrap();
            for row in partial_sums(series, 12, &control).unwrap() {
                assert_eq!((-tail(&coefficients, row.terms)).to_scientific(ERROR_DIGITS), Some(row.error));
            }
        }
    }

    #[test]
    fn terms_needed_matches_the_measured_errors() {
        let control = Control::default();
        for series in Series::catalog().chain(slowest()) {
            let rows = partial_sums(series, 60, &control).unwrap();
            assert_eq!(terms_needed(series, 0, &control), Ok(0));
            let targets =
                rows[..50].iter().flat_map(|row| [row.correct_digits.max(1), row.correct_digits + 1]);
            for digits in
                targets.collect::<BTreeSet<_>>().into_iter().filter(|it| *it <= rows[59].correct_digits)
            {
                let measured = rows.iter().find(|row| row.correct_digits >= digits).unwrap().terms;
                assert_eq!(
                    terms_needed(series, digits as u64, &control),
                    Ok(measured),
                    "{series} to {digits}"
                );
            }
        }
    }

    #[test]
    fn the_fastest_series_have_a_default() {
        let fastest = Series::new(Level::One, Branch::Positive, 1_000_000_000_000).unwrap();
        assert_eq!(Measurement::new(vec![fastest; 8], None, None).unwrap().terms, 1);
        // PARI/GP: -log(5/72 * 1728 * exp(-2*Pi*10^6) * (1/Pi + 2*10^6)) / log(10)
        assert_eq!(partial_sums(fastest, 1, &Control::default()).unwrap()[0].correct_digits, 2_728_744);
    }
}
