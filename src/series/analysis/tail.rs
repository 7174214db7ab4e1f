//! The rest of a series, which is minus the error of a partial sum.
//!
//! Summing that rest needs only a few bits, however far out it starts.

use std::f64::consts::LOG2_10;

use super::with_enough_bits;
use crate::arith::{Ball, Cancelled, Control};
use crate::series::coefficients::Coefficients;
use crate::series::identity::Series;

/// A power z^n has up to this many bits fewer than z.
pub const LOST_BITS: usize = 40;

/// The least number of terms whose sum is within `10^−digits` of 1/π.
pub fn terms_needed(series: Series, digits: u64, control: &Control) -> Result<u64, Cancelled> {
    if digits == 0 {
        return Ok(0);
    }
    with_enough_bits(LOST_BITS, |bits| {
        let coefficients = series.coefficients(bits, control)?;
        let mut too_few = 0;
        let mut enough = ((digits as f64 * LOG2_10 + 64.0) / series.bits_per_term()) as u64 + 1;
        while enough - too_few > 1 {
            let middle = too_few.midpoint(enough);
            match tail(&coefficients, middle).is_below_power_of_ten(-(digits as i64)) {
                Some(true) => enough = middle,
                Some(false) => too_few = middle,
                None => return Ok(None),
            }
        }
        Ok(Some(enough))
    })
}

/// The sum of the terms from number `first` on, which is 1 or more.
pub fn tail(coefficients: &Coefficients, first: u64) -> Ball {
    let (Coefficients { z, a, b }, precision) = (coefficients, coefficients.precision());
    let factorial = |n| Ball::factorial(n, precision);
    let mut power =
        factorial(6 * first) / (factorial(3 * first) * factorial(first).pow(3)) * (z / 1728).pow(first);
    let mut sum = Ball::new(0, precision);
    for n in first as i64.. {
        let term = (a + b * n) * &power;
        if term.upper_bound().bits() < sum.upper_bound().bits() - precision as i64 {
            // |z| ≤ 0.512, and the factor a + bn grows at most linearly: Σ (j + 1)·0.512ʲ < 8.
            return sum.widened(term.upper_bound().scaled(3));
        }
        sum = sum + term;
        // A quotient doubles its dividend's radius, which would add up if the power were divided.
        let ratio = z * (6 * n + 1) * (2 * n + 1) * (6 * n + 5) / (Ball::new(n + 1, precision).pow(3) * 72);
        power = power * ratio;
    }
    unreachable!("the terms shrink")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Here the error is within a millionth of a power of ten. PARI/GP gave the counts.
    #[test]
    fn near_misses_are_told_apart() {
        for (id, digits, terms) in
            [("campbell", 812_795_138, 5_282_240), ("chudnovsky", 836_199_106, 58_963_468)]
        {
            assert_eq!(terms_needed(id.parse().unwrap(), digits, &Control::default()), Ok(terms));
        }
    }
}
