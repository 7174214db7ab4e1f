//! Ways to sum a series.

pub mod powers;
pub mod rectangular;
pub mod splitting;
pub mod term_by_term;

use crate::arith::horner::Ratio;

/// `c(n + 1) / c(n)`, for n up to 600,000.
pub fn ratio(n: u64) -> Ratio {
    Ratio { numerator: (6 * n + 1) * (2 * n + 1) * (6 * n + 5), denominator: 72 * (n + 1).pow(3) }
}
