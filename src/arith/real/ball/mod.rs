//! Ball arithmetic: real numbers as a midpoint and a radius. Every result contains the true value.

mod decimal;
mod exponential;
mod factorial;
mod integer;
mod operators;
mod product;
mod quotient;
mod root;
mod solve;
mod sum;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use rug::Integer;

pub use self::product::Multiplier;
use super::magnitude::Magnitude;
use crate::arith::integer::limbs::bit_length;
use crate::arith::integer::linear::{Shifted, shifted};

/// A midpoint keeps this many bits below its radius, so that rounding adds next to nothing to the radius.
const SPARE_BITS: usize = 32;

/// A midpoint is truncated only when it has at least this many bits more than it needs.
const SLACK_BITS: usize = 256;

/// The interval `mid · 2^exponent ± radius`. The exponent has 64 bits, so it sets no practical limit.
#[derive(Clone, Debug)]
pub struct Ball {
    mid: Integer,
    exponent: i64,
    radius: Magnitude,
    /// The significant bits to keep. A result gets the larger of its operands' precisions.
    precision: usize,
}

impl Ball {
    pub fn new(value: impl Into<Integer>, precision: usize) -> Self {
        Self::from_parts(value.into(), 0, Magnitude::ZERO, precision)
    }

    /// The ball `mid · 2^exponent ± radius`. A midpoint that is much longer than is useful is truncated.
    pub fn from_parts(mid: Integer, exponent: i64, radius: Magnitude, precision: usize) -> Self {
        let mut ball = Self { mid, exponent, radius, precision };
        #[cfg(test)]
        ball.inject_fault();
        // Dropping a few limbs would cost a pass and save nothing.
        let excess = bit_length(&ball.mid).saturating_sub(ball.useful_bits());
        if excess >= SLACK_BITS {
            ball.mid = shifted(&ball.mid, -(excess as i64));
            ball.exponent += excess as i64;
            ball.radius = ball.radius + Magnitude::power_of_two(ball.exponent);
        }
        ball
    }

    pub fn precision(&self) -> usize {
        self.precision
    }

    /// A copy with another precision, whose midpoint is truncated if it is much longer than that.
    pub fn with_precision(&self, precision: usize) -> Self {
        let shortened = match self.shortened(precision) {
            Cow::Owned(shortened) => shortened,
            Cow::Borrowed(whole) => Self { mid: shifted(&whole.mid, 0), ..*whole },
        };
        Self { precision, ..shortened }
    }

    /// As [`Ball::with_precision`], without a copy where there is nothing to drop.
    pub fn into_precision(self, precision: usize) -> Self {
        Self::from_parts(self.mid, self.exponent, self.radius, precision)
    }

    /// The midpoint alone, as an exact number.
    pub fn midpoint(self) -> Self {
        Self { radius: Magnitude::ZERO, ..self }
    }

    /// A bound on `|x − mid| / |x|` for every `x` in the ball, which must be clear of zero.
    pub fn relative_error(&self) -> Magnitude {
        assert!(self.accuracy() >= 1);
        self.radius / self.mid_below().scaled(-1)
    }

    /// The same ball with `error` added to its radius.
    pub fn widened(self, error: Magnitude) -> Self {
        Self { radius: self.radius + error, ..self }
    }

    /// Exactly `self · 2^shift`.
    pub fn scaled(self, shift: i64) -> Self {
        Self { exponent: self.exponent + shift, radius: self.radius.scaled(shift), ..self }
    }

    /// A bound on the size of every number in the ball.
    pub fn upper_bound(&self) -> Magnitude {
        self.mid_above() + self.radius
    }

    /// The number of leading bits that are certain. It is negative when even the sign is uncertain.
    pub fn accuracy(&self) -> i64 {
        self.mid_below().bits() - 1 - self.radius.bits()
    }

    /// Whether every number in the ball is above zero.
    pub fn is_positive(&self) -> bool {
        self.mid.is_positive() && self.accuracy() >= 1
    }

    /// Whether every number in the ball is below zero.
    pub fn is_negative(&self) -> bool {
        self.mid.is_negative() && self.accuracy() >= 1
    }

    /// Whether the two balls might hold the same number.
    pub fn overlaps(&self, other: &Self) -> bool {
        let difference = self - other;
        difference.mid_below() <= difference.radius
    }

    /// The midpoint times `2^bits`, truncated to an integer, and a bound on its distance from any number in the
    /// ball, in units of `2^−bits`.
    pub fn to_fixed(&self, bits: usize) -> (Integer, Magnitude) {
        let (Shifted(mid, shift), error) = self.as_fixed(bits);
        (shifted(mid, shift), error)
    }

    /// As [`Ball::to_fixed`], with the shift left to be done.
    pub fn as_fixed(&self, bits: usize) -> (Shifted<'_>, Magnitude) {
        let error = self.radius.scaled(bits as i64) + Magnitude::power_of_two(0);
        (Shifted(&self.mid, self.exponent + bits as i64), error)
    }

    /// An estimate of `log₂|self|`.
    pub fn log2(&self) -> f64 {
        self.mid_above().log2()
    }

    fn mid_above(&self) -> Magnitude {
        Magnitude::above(&self.mid).scaled(self.exponent)
    }

    fn mid_below(&self) -> Magnitude {
        Magnitude::below(&self.mid).scaled(self.exponent)
    }

    /// The exponent just above the midpoint's leading bit, so that the midpoint is below `2^top` in size.
    fn top(&self) -> i64 {
        self.exponent + bit_length(&self.mid) as i64
    }

    /// The number of the midpoint's bits that lie above the radius, plus [`SPARE_BITS`].
    fn meaningful_bits(&self) -> usize {
        (self.top() - self.radius.bits()).max(0) as usize + SPARE_BITS
    }

    fn useful_bits(&self) -> usize {
        self.precision.min(self.meaningful_bits())
    }

    /// The bits worth computing in a product or quotient of `self` and `other`.
    fn joint_bits(&self, other: &Self) -> usize {
        self.precision.max(other.precision).min(self.meaningful_bits()).min(other.meaningful_bits())
    }

    /// The same ball with a midpoint of about `bits` bits, where that is worth a copy.
    fn shortened(&self, bits: usize) -> Cow<'_, Self> {
        let excess = bit_length(&self.mid).saturating_sub(bits);
        if excess < SLACK_BITS {
            return Cow::Borrowed(self);
        }
        let exponent = self.exponent + excess as i64;
        Cow::Owned(Self {
            mid: shifted(&self.mid, -(excess as i64)),
            exponent,
            radius: self.radius + Magnitude::power_of_two(exponent),
            precision: self.precision,
        })
    }
}
