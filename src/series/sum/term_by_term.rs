//! The terms one at a time: for tables, and as the oracle of the fast sums.

use rug::{Integer, Rational};

use super::ratio;
use crate::arith::Ball;
use crate::series::coefficients::Coefficients;

/// `c(n) = (6n)! / ((3n)! · n!³ · 1728ⁿ)`.
pub fn coefficient(n: u32) -> Rational {
    let factorial = |n| Integer::from(Integer::factorial(n));
    let denominator =
        factorial(3 * n) * factorial(n).square() * factorial(n) * Integer::from(Integer::u_pow_u(1728, n));
    Rational::from((factorial(6 * n), denominator))
}

/// `c(n) zⁿ (a + b n)` from n = `from` on. Each keeps `bits_shed` fewer bits than the one before.
pub fn terms(coefficients: &Coefficients, from: u32, bits_shed: usize) -> impl Iterator<Item = Ball> {
    let mut precision = coefficients.precision();
    let (numerator, denominator) = coefficient(from).into_numer_denom();
    let mut power =
        coefficients.z.pow(from.into()) * Ball::new(numerator, precision) / Ball::new(denominator, precision);
    (u64::from(from)..).map(move |n| {
        let Coefficients { z, a, b } = coefficients.with_precision(precision);
        let term = (a + b * n as i64) * &power;
        precision = precision.saturating_sub(bits_shed).max(64);
        let ratio = ratio(n);
        power = power.with_precision(precision) * z * Ball::new(ratio.numerator, 64)
            / Ball::new(ratio.denominator, 64);
        term
    })
}
