//! Factorials that are too large to write out.

use rug::{Integer, Rational};

use super::Ball;

/// Up to this `n`, the exact factorial is quicker than Stirling's formula.
const MAX_EXACT: u64 = 4096;
/// Extra precision for Stirling's formula, in which nⁿ and eⁿ each lose as many bits as n has.
const GUARD_BITS: usize = 128;

impl Ball {
    /// `n!` for `n` below 2⁴⁷.
    pub fn factorial(n: u64, precision: usize) -> Self {
        assert!(n < 1 << 47);
        let bits = precision + GUARD_BITS;
        let exact = |n: u64, precision| Self::new(Integer::factorial(n as u32), precision);
        if n <= MAX_EXACT.max(bits as u64) {
            return exact(n, precision);
        }
        // Stirling's formula is applied to n!/m!, so that its factor √(2π) cancels.
        let m = (MAX_EXACT / 2).max(bits as u64);
        let power = |n: u64| Self::new(n, bits).pow(n) * Self::new(n, bits).sqrt();
        let exponent =
            stirling_series(n, bits) - stirling_series(m, bits) + Self::new(m as i64 - n as i64, bits);
        (exact(m, bits) * power(n) / power(m) * exponent.exp()).into_precision(precision)
    }
}

/// `log n! − (n + ½)·log n + n − log √(2π)`. Its terms get small enough if `n` is at least `bits`.
fn stirling_series(n: u64, bits: usize) -> Ball {
    let mut sum = Ball::new(0, bits);
    let mut bernoulli = vec![Rational::from(1)];
    for k in 1u32.. {
        // The next Bernoulli number follows from Σ C(2k + 1, 2j)·B₂ⱼ = k + ½, summed over j ≤ k.
        let earlier =
            (0..).zip(&bernoulli).map(|(j, b)| b.clone() * Integer::from(2 * k + 1).binomial(2 * j));
        let b = (Rational::from((2 * k + 1, 2)) - earlier.sum::<Rational>()) / (2 * k + 1);
        let divisor = Ball::new(n, bits).pow((2 * k - 1).into()) * Ball::new(b.denom(), bits);
        let term = Ball::new(b.numer(), bits) / (divisor * i64::from(2 * k * (2 * k - 1)));
        // The error is below the first term that is left out.
        if term.upper_bound().bits() < -(bits as i64) {
            return sum.widened(term.upper_bound());
        }
        sum = sum + term;
        bernoulli.push(b);
    }
    unreachable!("the terms shrink")
}
