//! A real number as it is handed out.

use std::fmt;

use super::Precision;
use crate::arith::Ball;

/// A real number in decimal, right to one unit in its last place. It prints as in `-1.3390e-154`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Real(String);

impl Real {
    /// `None` means that the ball is too wide.
    pub(super) fn new(ball: &Ball, precision: Precision) -> Option<Self> {
        ball.to_scientific(precision.0).map(Self)
    }

    /// The nearest double. That is zero or infinite for the z and j of the fastest series.
    pub fn to_f64(&self) -> f64 {
        self.0.parse().expect("it is in scientific notation")
    }
}

impl fmt::Display for Real {
    /// A format's precision is ignored, since cutting the text would lose the exponent.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let size = self.0.strip_prefix('-');
        out.pad_integral(size.is_none(), "", size.unwrap_or(&self.0))
    }
}
