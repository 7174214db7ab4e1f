//! Roots of any order.

use super::Ball;
use crate::arith::real::magnitude::Magnitude;

impl Ball {
    /// The positive root of the given `order`. Panics unless the whole ball is positive.
    pub fn root(&self, order: u32) -> Self {
        if order == 2 {
            return self.sqrt();
        }
        assert!(self.is_positive(), "a radicand is not surely positive");
        let exponent = self.top().div_euclid(order.into()) - self.useful_bits() as i64 - 4;
        let (radicand, _) = self.clone().scaled(-exponent * i64::from(order)).to_fixed(0);
        // The midpoint's root lies between this integer and the next, as the floor of a root ignores a fraction.
        let mid = radicand.root(order);
        let unit = Magnitude::power_of_two(exponent);
        // A root's relative error is at most its radicand's.
        let spread = (Magnitude::above(&mid).scaled(exponent) + unit) * self.relative_error();
        Self::from_parts(mid, exponent, spread + unit, self.precision)
    }
}
