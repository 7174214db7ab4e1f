//! Products and powers of balls.

use super::Ball;
use crate::arith::integer::limbs::bit_length;
use crate::arith::product::Factor;
use crate::arith::real::magnitude::Magnitude;

/// A ball that multiplies several others, and is transformed only once.
pub struct Multiplier<'a> {
    ball: &'a Ball,
    factor: Factor<'a>,
}

impl<'a> Multiplier<'a> {
    /// Prepares `ball` for several products with balls about as long as `longest`.
    pub fn new(ball: &'a Ball, longest: &Ball) -> Self {
        let other = bit_length(&longest.mid).min(ball.joint_bits(longest));
        Self { ball, factor: Factor::for_products(&ball.mid, other + super::SLACK_BITS) }
    }

    pub fn mul(&self, other: &Ball) -> Ball {
        let bits = self.ball.joint_bits(other);
        let other = other.shortened(bits);
        self.mul_to(&Multiplier::once(&other), bits)
    }

    /// The product of two multipliers. If their transforms have the same plan, only the inverse transform is left.
    pub fn mul_by(&self, other: &Multiplier) -> Ball {
        self.mul_to(other, self.ball.joint_bits(other.ball))
    }

    /// Wraps `ball` for a single product, without keeping a transform.
    pub fn once(ball: &'a Ball) -> Self {
        Self { ball, factor: Factor::once(&ball.mid) }
    }

    /// The product, with a midpoint of about `bits` bits.
    fn mul_to(&self, other: &Multiplier, bits: usize) -> Ball {
        let a = self.ball;
        let b = other.ball;
        // Whole limbs are dropped, which most products do for free.
        let dropped = (bit_length(&a.mid) + bit_length(&b.mid)).saturating_sub(bits + 4) / 64 * 64;
        let exponent = a.exponent + b.exponent + dropped as i64;
        let is_exact = dropped == 0 || a.mid.is_zero() || b.mid.is_zero();
        let rounding = if is_exact { Magnitude::ZERO } else { Magnitude::new(2.0, exponent) };
        let radius = a.mid_above() * b.radius + a.radius * b.upper_bound() + rounding;
        let mid = self.factor.mul_high_by(&other.factor, dropped);
        Ball::from_parts(mid, exponent, radius, a.precision.max(b.precision))
    }
}

impl Ball {
    pub(super) fn product(&self, other: &Self) -> Self {
        let bits = self.joint_bits(other);
        let left = self.shortened(bits);
        let right = (!std::ptr::eq(self, other)).then(|| other.shortened(bits));
        Multiplier::once(&left).mul_to(&Multiplier::once(right.as_ref().unwrap_or(&left)), bits)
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
