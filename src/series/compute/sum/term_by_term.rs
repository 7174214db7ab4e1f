//! Computes terms one at a time. This serves the tables and the slowest series, and is the oracle for the fast sums.

use crate::arith::{Ball, Cancelled, Control};
use crate::series::constants::coefficients::Coefficients;

/// The terms `c(n) zⁿ (a + b n)` from n = `from` on. Each has `bits_dropped` fewer bits of precision than the one
/// before.
pub fn terms(coefficients: &Coefficients, from: u32, bits_dropped: f64) -> impl Iterator<Item = Ball> {
    let level = coefficients.level;
    let precision = coefficients.precision();
    let (numerator, denominator) = level.coefficient(from).into_numer_denom();
    let mut power =
        coefficients.z.pow(from.into()) * Ball::new(numerator, precision) / Ball::new(denominator, precision);
    (u64::from(from)..).zip(0u32..).map(move |(n, done)| {
        let bits = precision.saturating_sub((f64::from(done) * bits_dropped) as usize).max(64);
        let Coefficients { z, a, b, .. } = coefficients.with_precision(bits);
        let ratio = level.ratio(n);
        let term = (a + b * n as i64) * &power;
        // Division doubles the dividend's relative radius. Dividing `power` would compound that, so only the ratio
        // is divided.
        power = power.with_precision(bits)
            * (z * Ball::new(ratio.numerator, 64) / Ball::new(ratio.denominator, 64));
        term
    })
}

/// The sum of the first `count` terms.
pub fn sum(coefficients: &Coefficients, count: u64, control: &Control) -> Result<Ball, Cancelled> {
    let mut first = terms(coefficients, 0, -coefficients.z.upper_bound().log2()).take(count as usize);
    first.try_fold(Ball::new(0, 64), |sum, term| control.advance(1.0 / count as f64).map(|()| sum + term))
}
