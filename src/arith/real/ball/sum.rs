//! Sums and differences of balls.

use super::Ball;
use crate::arith::integer::linear::{self, Shifted};
use crate::arith::real::magnitude::Magnitude;

impl Ball {
    pub(super) fn sum(&self, other: &Self, subtract: bool) -> Self {
        let precision = self.precision.max(other.precision);
        let mut radius = self.radius + other.radius;
        let nonzero = || [self, other].into_iter().filter(|ball| !ball.mid.is_zero());
        let top = nonzero().map(Self::top).max().unwrap_or(0);
        let finest = nonzero().map(|ball| ball.exponent).min().unwrap_or(0);
        let lowest_useful = (top - precision as i64).max(radius.bits() - super::SPARE_BITS as i64);
        let exponent = finest.max(lowest_useful);

        let truncated = nonzero().filter(|ball| ball.exponent < exponent).count();
        radius = radius + Magnitude::new(truncated as f64, exponent);
        let [a, b] = [self, other].map(|ball| Shifted(&ball.mid, ball.exponent - exponent));
        let mid = linear::sum(a, b, subtract);
        Self::from_parts(mid, exponent, radius, precision)
    }
}
