//! The exponential function, by Brent's bit-burst method.

use rug::Integer;

use super::Ball;
use crate::arith::integer::limbs::{bit_length, low_bits};
use crate::arith::product::mul;
use crate::arith::real::magnitude::Magnitude;

/// The argument is halved until it is below `2^−REDUCED_BITS`, and the result is squared as often.
const REDUCED_BITS: usize = 16;
const GUARD_BITS: usize = 48;

impl Ball {
    /// `e^self`, for a narrow ball below 2⁶⁰ in size.
    pub fn exp(&self) -> Self {
        assert!(self.radius.bits() <= 0 && self.top() <= 60, "the exponent is too vague or too large");
        let halvings = self.top().max(0) as usize + REDUCED_BITS;
        // Each squaring doubles the relative error.
        let bits = self.precision + halvings + GUARD_BITS;
        let (reduced, error) = self.to_fixed(bits - halvings);
        let mut rest = Integer::from(reduced.abs_ref());
        let mut point = REDUCED_BITS;
        let mut power = Self::new(1, bits);
        // Each piece has twice the bits of the one before, and needs half the terms.
        while point < bits {
            point = bits.min(2 * point);
            let piece = Integer::from(&rest >> (bits - point));
            rest = low_bits(&rest, bits - point);
            if !piece.is_zero() {
                power = power * exp_of_fraction(&piece, point, bits);
            }
        }
        power = (0..halvings).fold(power, |power, _| power.square());
        let power = if reduced.is_negative() { 1 / power } else { power };
        // An error ρ in the argument adds at most 2ρ relative to the result, since e^ρ − 1 ≤ 2ρ for ρ ≤ 1.25.
        let spread = power.upper_bound() * error.scaled(1 + halvings as i64 - bits as i64);
        power.widened(spread).into_precision(self.precision)
    }
}

/// `e^x` for `x = numerator / 2^point`, which is from 0 to 1/2.
fn exp_of_fraction(numerator: &Integer, point: usize, precision: usize) -> Ball {
    let size = Magnitude::power_of_two(bit_length(numerator) as i64 - point as i64);
    let mut terms = 1;
    let mut next_term = size * size;
    while next_term.bits() > -(precision as i64) {
        terms += 1;
        next_term = next_term * size / Magnitude::new(f64::from(terms + 1), 0);
    }
    let Terms { sum, factorial, .. } = Terms::between(0, terms, numerator, point);
    let sum = Ball::new(sum, precision) / Ball::new(factorial, precision);
    // Each term is under half the one before, so the tail is below twice its first term.
    (sum.scaled(-(point as i64) * i64::from(terms)) + 1).widened(next_term.scaled(1))
}

/// A range of Taylor terms in binary splitting. `Σ x^(n − a) · a!/n!` for `a < n ≤ b` is `sum / (factorial ·
/// 2^(point · (b − a)))`.
struct Terms {
    /// The numerator of x, to the power b − a.
    power: Integer,
    /// b!/a!
    factorial: Integer,
    sum: Integer,
}

impl Terms {
    fn between(a: u32, b: u32, numerator: &Integer, point: usize) -> Self {
        if b - a == 1 {
            return Self { power: numerator.clone(), factorial: b.into(), sum: numerator.clone() };
        }
        let middle = a.midpoint(b);
        let [left, right] = [(a, middle), (middle, b)].map(|(a, b)| Self::between(a, b, numerator, point));
        let shifted = mul(&left.sum, &right.factorial) << (point * (b - middle) as usize);
        Self {
            sum: shifted + mul(&left.power, &right.sum),
            power: mul(&left.power, &right.power),
            factorial: left.factorial * right.factorial,
        }
    }
}
