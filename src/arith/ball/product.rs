//! Products and powers of balls.

use super::Ball;
use crate::arith::limbs::bit_length;
use crate::arith::magnitude::Magnitude;
use crate::arith::product::Factor;

/// A ball that multiplies several others, and is transformed only once.
pub struct Multiplier<'a> {
    ball: &'a Ball,
    factor: Factor<'a>,
}

impl<'a> Multiplier<'a> {
    /// For products with balls about as long as `longest`.
    pub fn new(ball: &'a Ball, longest: &Ball) -> Self {
        let own = bit_length(&ball.mid);
        let other = bit_length(&longest.mid).min(ball.joint_bits(longest));
        Self { ball, factor: Factor::repeated(&ball.mid, own + other + super::SLACK_BITS) }
    }

    pub fn mul(&self, other: &Ball) -> Ball {
        let bits = self.ball.joint_bits(other);
        self.ball.times(&self.factor, &other.shortened(bits), bits)
    }
}

impl Ball {
    pub(super) fn product(&self, other: &Self) -> Self {
        let bits = self.joint_bits(other);
        let left = self.shortened(bits);
        let factor = Factor::once(&left.mid);
        if std::ptr::eq(self, other) {
            return left.times(&factor, &left, bits);
        }
        left.times(&factor, &other.shortened(bits), bits)
    }

    /// `factor` holds our midpoint.
    fn times(&self, factor: &Factor, other: &Self, bits: usize) -> Self {
        // Whole bytes are dropped, which the transform does for free.
        let dropped = (bit_length(&self.mid) + bit_length(&other.mid)).saturating_sub(bits + 4) / 8 * 8;
        let exponent = self.exponent + other.exponent + dropped as i64;
        let rounding = Magnitude::new(if dropped > 0 { 2.0 } else { 0.0 }, exponent);
        let radius = self.mid_above() * other.radius + self.radius * other.upper_bound() + rounding;
        let mid = factor.mul_high(&other.mid, dropped);
        Self::from_parts(mid, exponent, radius, self.precision.max(other.precision))
    }

    pub fn square(&self) -> Self {
        self.product(self)
    }

    pub fn pow(&self, power: u64) -> Self {
        match power {
            0 => Self::new(1, self.precision),
            1 => self.clone(),
            _ if power.is_multiple_of(2) => self.pow(power / 2).square(),
            _ => self.pow(power - 1) * self,
        }
    }
}
