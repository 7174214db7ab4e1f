//! Quotients and square roots of balls.

use rug::Integer;

use super::Ball;
use crate::arith::integer::limbs::bit_length;
use crate::arith::integer::linear::shifted;
use crate::arith::integer::newton::{self, Fraction};
use crate::arith::integer::pieces;
use crate::arith::real::magnitude::Magnitude;

/// A divisor of fewer bits than this is divided out in one linear pass, without Newton's method.
const SHORT_DIVISOR: usize = 1024;

impl Ball {
    pub(super) fn quotient(&self, divisor: &Self) -> Self {
        assert!(divisor.accuracy() >= 1, "a divisor is too close to zero");
        let n = self.joint_bits(divisor) + 4;
        let exponent = self.top() - divisor.top() - n as i64;
        let a = self.mid.as_abs();
        let d = divisor.mid.as_abs();
        let size = if a.is_zero() {
            Integer::new()
        } else if bit_length(&d) < SHORT_DIVISOR {
            pieces::quotient(shifted(&a, (n + bit_length(&d)) as i64 - bit_length(&a) as i64), &d)
        } else if *a == 1 {
            newton::reciprocal(Fraction::leading(&d), n - 1)
        } else {
            newton::quotient(Fraction::leading(&a), Fraction::leading(&d), n)
        };

        // By the assertion above, every number in the divisor's ball is at least half its midpoint in size.
        let ratio = self.mid_above() / divisor.mid_below();
        let spread = (self.radius + ratio * divisor.radius) / divisor.mid_below().scaled(-1);
        let radius = spread + Magnitude::new(newton::ERROR, exponent);
        let mid = if self.mid.is_negative() == divisor.mid.is_negative() { size } else { -size };
        Self::from_parts(mid, exponent, radius, self.precision.max(divisor.precision))
    }

    /// The square root. Panics unless the whole ball is positive.
    pub fn sqrt(&self) -> Self {
        assert!(self.is_positive(), "a radicand is not surely positive");
        let n = self.useful_bits() + 4;
        let odd = self.top().rem_euclid(2);
        let half_top = (self.top() + odd) / 2;
        let square = Fraction { digits: &self.mid, point: bit_length(&self.mid) + odd as usize };
        let exponent = half_top - n as i64;
        // |√x − √m| ≤ |x − m| / √m, and √m ≥ 2^(half_top − 1).
        let radius = self.radius.scaled(1 - half_top) + Magnitude::new(newton::ERROR, exponent);
        Self::from_parts(newton::root(square, n), exponent, radius, self.precision)
    }
}
