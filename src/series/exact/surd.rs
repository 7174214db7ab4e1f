//! Exact arithmetic in a real quadratic field.

use std::ops::{Add, Div, Mul, Sub};

use rug::ops::Pow;
use rug::{Integer, Rational};

use crate::arith::Ball;
use crate::series::constants::number::Number;

/// The limit of trial division, when powers are taken out of a radicand.
const MAX_TRIAL_DIVISOR: u32 = 5000;

/// The number `rational + coefficient·√radicand`. The radicand is not a square, unless it is 1 and the coefficient
/// is 0. The operands of an arithmetic operation must have the same radicand.
#[derive(Clone, Debug)]
pub struct Surd {
    pub rational: Rational,
    pub coefficient: Rational,
    pub radicand: Integer,
}

impl Surd {
    /// The square root of a positive rational.
    pub fn sqrt(square: &Rational) -> Self {
        let (outside, radicand) = extract_power(square.numer().clone() * square.denom(), 2);
        let outside = Rational::from((outside, square.denom().clone()));
        let (rational, coefficient) = if radicand == 1 { (outside, 0.into()) } else { (0.into(), outside) };
        Self { rational, coefficient, radicand }
    }

    /// The `value` as a number of the same field.
    pub fn with_rational(&self, value: Rational) -> Self {
        Self { rational: value, coefficient: 0.into(), radicand: self.radicand.clone() }
    }

    pub fn to_rational(&self) -> Option<Rational> {
        self.coefficient.is_zero().then(|| self.rational.clone())
    }

    pub fn to_ball(&self, precision: usize) -> Ball {
        let whole = |value: &Integer| Ball::new(value.clone(), precision);
        let [rational, coefficient] =
            [&self.rational, &self.coefficient].map(|it| whole(it.numer()) / whole(it.denom()));
        rational + coefficient * whole(&self.radicand).sqrt()
    }
}

impl Number for Surd {
    fn constant(&self, value: impl Into<Integer>) -> Self {
        self.with_rational(value.into().into())
    }
}

impl Add for Surd {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.rational += other.rational;
        self.coefficient += other.coefficient;
        self
    }
}

impl Sub for Surd {
    type Output = Self;

    fn sub(mut self, other: Self) -> Self {
        self.rational -= other.rational;
        self.coefficient -= other.coefficient;
        self
    }
}

impl Mul for Surd {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let rational = self.rational.clone() * &other.rational
            + self.coefficient.clone() * &other.coefficient * &self.radicand;
        let coefficient = self.rational * other.coefficient + self.coefficient * other.rational;
        Self { rational, coefficient, ..self }
    }
}

impl Div for Surd {
    type Output = Self;

    fn div(self, divisor: Self) -> Self {
        let conjugate = Self { coefficient: -divisor.coefficient.clone(), ..divisor.clone() };
        let product = self * conjugate.clone();
        let norm = (divisor * conjugate).rational;
        Self { rational: product.rational / &norm, coefficient: product.coefficient / norm, ..product }
    }
}

/// Returns `(f, d)` with `f^order·d = n`, for a positive n. The powers that occur here are of small primes, so trial
/// division finds them. One that it missed would only leave d longer.
pub fn extract_power(mut n: Integer, order: u32) -> (Integer, Integer) {
    let mut factor = Integer::from(1);
    let mut rest = Integer::from(1);
    for prime in [2].into_iter().chain((3..=MAX_TRIAL_DIVISOR).step_by(2)) {
        if n < prime {
            break;
        }
        if n.is_divisible_u(prime) {
            let count = n.remove_factor_mut(&prime.into());
            rest *= Integer::from(prime).pow(count % order);
            factor *= Integer::from(prime).pow(count / order);
        }
    }
    let (root, remainder) = n.clone().root_rem(Integer::new(), order);
    if remainder.is_zero() { (factor * root, rest) } else { (factor, rest * n) }
}
