//! Roots of equations by the interval Newton method.

use super::Ball;
use crate::arith::control::{Cancelled, Control};
use crate::arith::cpu::threads::both;

/// Up to this precision steps cost next to nothing, so a rough enclosure is simply stepped several times.
const BASECASE_BITS: usize = 160;
const BASECASE_STEPS: usize = 5;

impl Ball {
    /// Narrows this ball, which must hold a root of `value`, to about `precision` bits.
    ///
    /// By the mean value theorem the root lies in `m − value(m) / slope(ball)` for any `m` in the ball.
    pub fn refine_root(
        &self,
        precision: usize,
        value: &(impl Fn(&Self) -> Result<Self, Cancelled> + Sync),
        slope: &(impl Fn(&Self) -> Result<Self, Cancelled> + Sync),
        control: &Control,
    ) -> Result<Self, Cancelled> {
        let step = |enclosure: Self| {
            let middle = Self { precision, ..enclosure.clone().midpoint() };
            let (residual, derivative) = both(precision, || value(&middle), || slope(&enclosure));
            Ok(middle - residual? / derivative?)
        };
        if precision <= BASECASE_BITS {
            return (0..BASECASE_STEPS)
                .try_fold(self.with_precision(precision), |enclosure, _| step(enclosure));
        }
        let enclosure = self.refine_root(precision / 2 + 32, value, slope, control)?;
        control.check()?;
        step(enclosure)
    }
}
