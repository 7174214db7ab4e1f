//! The tail of a series: the sum of the terms that a partial sum leaves out, and so minus that sum's error.
//!
//! The tail needs only low relative precision, however far out it starts.

use std::f64::consts::LOG2_10;

use super::{GUARD_BITS, with_enough_bits};
use crate::arith::{Ball, Control};
use crate::series::ErrorKind;
use crate::series::constants::coefficients::Coefficients;
use crate::series::identity::Series;

/// The most bits of relative precision that are lost in raising z to a power.
pub const LOST_BITS: usize = 40;

/// The time for the factorials at the start of a tail, as the digits of π that take as long to compute.
const FACTORIAL_COST: u64 = 1300;
/// The time for each term of a tail, in the same unit.
const TERM_COST: u64 = 7;

/// The least number of terms whose sum is within `10^−digits` of 1/π.
pub fn terms_needed(series: Series, digits: u64, control: &Control) -> Result<u64, ErrorKind> {
    if digits == 0 {
        return Ok(0);
    }
    with_enough_bits(LOST_BITS, |bits| {
        let coefficients = series.coefficients(bits, control)?;
        let mut too_few = 0;
        let mut enough = terms_upper_bound(digits, series.bits_per_term());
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

/// A number of terms that certainly gives `digits` digits. It is the upper end of the bisection.
fn terms_upper_bound(digits: u64, bits_per_term: f64) -> u64 {
    ((digits as f64 * LOG2_10 + 64.0) / bits_per_term) as u64 + 1
}

/// The running time of [`terms_needed`], as the digits of π that take as long to compute. Each step of the bisection
/// sums a tail, and the tail of a slow series has thousands of terms.
pub fn bisection_cost(series: Series, digits: u64) -> u64 {
    if digits == 0 {
        return 0;
    }
    let bits_per_term = series.bits_per_term();
    let steps = u64::from(terms_upper_bound(digits, bits_per_term).ilog2() + 1);
    let terms = ((LOST_BITS + GUARD_BITS) as f64 / bits_per_term) as u64 + 1;
    steps * (FACTORIAL_COST + TERM_COST * terms)
}

/// The sum of the terms from n = `first` on. `first` must be at least 1.
pub fn tail(coefficients: &Coefficients, first: u64) -> Ball {
    let Coefficients { level, z, a, b } = coefficients;
    let precision = coefficients.precision();
    let with_factorial = |product: Ball, &(multiple, power): &(u64, i32)| {
        let factor = Ball::factorial(multiple * first, precision).pow(power.unsigned_abs().into());
        if power < 0 { product / factor } else { product * factor }
    };
    let mut power = level.factorials().iter().fold((z / level.scale()).pow(first), with_factorial);
    let mut sum = Ball::new(0, precision);
    let s = level.s() as i64;
    for n in first as i64.. {
        let term = (a + b * n) * &power;
        if term.upper_bound().bits() < sum.upper_bound().bits() - precision as i64 {
            return sum.widened(term.upper_bound() * coefficients.tail_factor());
        }
        sum = sum + term;
        // Division doubles the dividend's relative radius. Dividing `power` would compound that, so only the ratio
        // is divided.
        let denominator = Ball::new(n + 1, precision).pow(3) * (2 * s * s);
        power = power * (z * (s * n + 1) * (2 * n + 1) * (s * n + s - 1) / denominator);
    }
    unreachable!("the terms shrink")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In these cases the error is within a millionth of a power of ten. The expected counts come from PARI/GP.
    #[test]
    fn near_misses_are_told_apart() {
        for (id, digits, terms) in
            [("campbell", 812_795_138, 5_282_240), ("chudnovsky", 836_199_106, 58_963_468)]
        {
            assert_eq!(terms_needed(id.parse().unwrap(), digits, &Control::default()), Ok(terms));
        }
    }
}
