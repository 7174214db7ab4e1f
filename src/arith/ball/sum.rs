//! Sums and differences of balls.

use super::Ball;
use crate::arith::limbs::shifted;
use crate::arith::magnitude::Magnitude;

impl Ball {
    pub(super) fn sum(&self, other: &Self, subtract: bool) -> Self {
        let precision = self.precision.max(other.precision);
        let mut radius = self.radius + other.radius;
        let nonzero = || [self, other].into_iter().filter(|ball| !ball.mid.is_zero());
        let top = nonzero().map(Self::top).max().unwrap_or(0);
        let finest = nonzero().map(|ball| ball.exponent).min().unwrap_or(0);
        let lowest_useful = (top - precision as i64).max(radius.bits() - super::SPARE_BITS as i64);
        // An operand's own exponent saves a shift, so it is taken when it is near enough.
        let exponent = if finest > lowest_useful - 64 { finest } else { lowest_useful };

        let truncated = nonzero().filter(|ball| ball.exponent < exponent).count();
        radius = radius + Magnitude::new(truncated as f64, exponent);
        let aligned = |ball: &Self| shifted(&ball.mid, ball.exponent - exponent);
        let mid = match (other.exponent == exponent, subtract) {
            (true, false) => aligned(self) + &other.mid,
            (true, true) => aligned(self) - &other.mid,
            (false, false) if self.exponent == exponent => aligned(other) + &self.mid,
            (false, true) if self.exponent == exponent => &self.mid - aligned(other),
            (false, false) => aligned(self) + aligned(other),
            (false, true) => aligned(self) - aligned(other),
        };
        Self::from_parts(mid, exponent, radius, precision)
    }
}
