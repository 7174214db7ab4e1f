//! Non-negative bounds, with a 53-bit mantissa and a 64-bit exponent. Their arithmetic rounds up.

#![expect(unsafe_code, reason = "it calls GMP for the leading bits")]

use std::ops::{Add, Div, Mul};

use gmp_mpfr_sys::gmp;
use rug::Integer;

/// The width of the fraction field in an IEEE 754 double.
const FRACTION_BITS: u32 = 52;
const EXPONENT_BIAS: i64 = 1023;

/// The bound `mantissa · 2^exponent`, with the mantissa in [1, 2) or zero. The derived ordering relies on the
/// exponent being the first field.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Magnitude {
    exponent: i64,
    mantissa: f64,
}

impl Magnitude {
    pub const ZERO: Self = Self { exponent: i64::MIN / 4, mantissa: 0.0 };

    /// Exactly `value · 2^exponent`, for a normal or zero `value` that is not negative.
    pub fn new(value: f64, exponent: i64) -> Self {
        if value == 0.0 {
            return Self::ZERO;
        }
        debug_assert!(value.is_normal() && value > 0.0);
        let own = (value.to_bits() >> FRACTION_BITS) as i64 - EXPONENT_BIAS;
        Self { exponent: exponent + own, mantissa: value * two_to(-own) }
    }

    pub fn power_of_two(exponent: i64) -> Self {
        Self::new(1.0, exponent)
    }

    /// A lower bound of `|value|`.
    pub fn below(value: &Integer) -> Self {
        let mut exponent = 0;
        // SAFETY: the integer is live. GMP truncates, so the result is not too large.
        let leading = unsafe { gmp::mpz_get_d_2exp(&mut exponent, value.as_raw()) };
        Self::new(leading.abs(), exponent as _)
    }

    /// An upper bound of `|value|`.
    pub fn above(value: &Integer) -> Self {
        let below = Self::below(value);
        Self::rounded_up(below.mantissa, below.exponent)
    }

    fn rounded_up(value: f64, exponent: i64) -> Self {
        Self::new(if value == 0.0 { 0.0 } else { value.next_up() }, exponent)
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    /// The least `e` with `self < 2^e`.
    pub fn bits(self) -> i64 {
        self.exponent + 1
    }

    /// An estimate of the binary logarithm, for choosing sizes and for display.
    pub fn log2(self) -> f64 {
        self.exponent as f64 + self.mantissa.log2()
    }

    /// Exactly `self · 2^shift`.
    pub fn scaled(self, shift: i64) -> Self {
        Self::new(self.mantissa, self.exponent + shift)
    }

    pub fn pow(self, power: u64) -> Self {
        (0..u64::BITS - power.leading_zeros()).rev().fold(Self::power_of_two(0), |so_far, bit| {
            let square = so_far * so_far;
            if power >> bit & 1 == 1 { square * self } else { square }
        })
    }
}

fn two_to(exponent: i64) -> f64 {
    f64::from_bits(((exponent + EXPONENT_BIAS) as u64) << FRACTION_BITS)
}

impl Add for Magnitude {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (large, small) = if self < other { (other, self) } else { (self, other) };
        if small.is_zero() {
            return large;
        }
        let gap = (small.exponent - large.exponent).max(-100);
        Self::rounded_up(large.mantissa + small.mantissa * two_to(gap), large.exponent)
    }
}

impl Mul for Magnitude {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::rounded_up(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl Div for Magnitude {
    type Output = Self;

    /// An upper bound of the quotient, provided that `divisor` is a lower bound.
    fn div(self, divisor: Self) -> Self {
        assert!(!divisor.is_zero(), "a bound was divided by zero");
        Self::rounded_up(self.mantissa / divisor.mantissa, self.exponent - divisor.exponent)
    }
}

#[cfg(test)]
impl Magnitude {
    pub fn exact(self) -> rug::Rational {
        let mantissa = rug::Rational::from_f64(self.mantissa).unwrap();
        if self.is_zero() { mantissa } else { mantissa << self.exponent as isize }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::arith::testing::{config, integer};

    proptest! {
        #![proptest_config(config(300))]

        #[test]
        fn every_operation_rounds_up(a in integer(0..300), b in integer(1..300), power in 0..9u32) {
            let x = Magnitude::above(&a);
            let y = Magnitude::above(&b);
            prop_assert!(Magnitude::below(&a).exact() <= a && a <= x.exact());
            prop_assert!((x + y).exact() >= x.exact() + y.exact());
            prop_assert!((x * y).exact() >= x.exact() * y.exact());
            prop_assert!((x / y).exact() >= x.exact() / y.exact());
            let bound = x.pow(power.into()).exact();
            let exact = rug::ops::Pow::pow(x.exact(), power);
            prop_assert!(exact <= bound && bound <= exact * 2);
        }
    }
}
