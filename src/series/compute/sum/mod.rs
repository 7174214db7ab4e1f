//! Ways to sum a series.

pub mod nested;
pub mod powers;
pub mod rectangular;
pub mod splitting;
pub mod term_by_term;

use crate::arith::{Ball, Cancelled, Control, Magnitude};
use crate::series::constants::coefficients::Coefficients;

/// The number of terms after which the tail is about `2^−precision`.
pub fn terms_for(precision: usize, bits_per_term: f64) -> u64 {
    ((precision + 32) as f64 / bits_per_term).ceil() as u64
}

/// The precision that is needed in a number that will be multiplied by `zⁿ`, in a sum of `precision` bits.
fn falling_precision(precision: usize, bits_per_term: f64, n: u64) -> usize {
    precision.saturating_sub((n as f64 * bits_per_term) as usize) + 64
}

/// A ball that holds the infinite sum: the first `terms` terms, widened by a bound on the tail. `terms` must be at
/// least 1.
pub fn enclose(coefficients: Coefficients, terms: u64, control: &Control) -> Result<Ball, Cancelled> {
    // The tail after N terms is at most (|a| + |b|N)|z|ᴺ/(1 − |z|)², because c(n) ≤ 1 at every level.
    let [z, a, b] = [&coefficients.z, &coefficients.a, &coefficients.b].map(Ball::upper_bound);
    let tail = z.pow(terms) * (a + b * Magnitude::new(terms as f64, 0)) * coefficients.tail_factor();
    let sum = if terms <= nested::MAX_TERMS {
        nested::sum(coefficients, terms, control)?
    } else if terms <= rectangular::MAX_TERMS {
        rectangular::sum(coefficients, terms, control)?
    } else {
        term_by_term::sum(&coefficients, terms, control)?
    };
    Ok(sum.widened(tail))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rug::Float;
    use rug::float::Constant;

    use super::*;
    use crate::arith::testing::{config, with_threads};
    use crate::series::testing::any_series;

    proptest! {
        #![proptest_config(config(60))]

        #[test]
        fn the_fast_sums_agree_with_term_by_term_and_are_tight(
            series in any_series(), precision in 128..40_000usize, threads in 1..12usize,
        ) {
            let control = Control::default();
            let rate = series.bits_per_term();
            let precision = precision.min(128 + (4000.0 * rate) as usize);
            let coefficients = series.coefficients(precision, &control).unwrap();
            let terms = terms_for(precision, rate);
            let fast = with_threads(threads, || enclose(coefficients, terms, &control)).unwrap();

            let finer = series.coefficients(precision + 200, &control).unwrap();
            prop_assert!(fast.overlaps(&term_by_term::sum(&finer, terms + 5, &control).unwrap()));
            let lost_bits = if series.is_from_polynomials() { 48 } else { 24 };
            prop_assert!(fast.accuracy() > precision as i64 - lost_bits);
        }

        #[test]
        fn the_tail_bound_covers_a_sum_that_stops_early(series in any_series(), terms in 1..40u64) {
            let control = Control::default();
            let sum = enclose(series.coefficients(30_000, &control).unwrap(), terms, &control).unwrap();
            prop_assert!(sum.contains(&Float::with_val(31_000, Constant::Pi).recip().to_rational().unwrap()));
        }
    }
}
