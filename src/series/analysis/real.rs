//! The decimal form in which the library returns real numbers.

use std::fmt;

use super::Precision;
use crate::arith::Ball;

/// A real number in decimal, right to one unit in its last place. It prints as in `-1.3390e-154`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Real(String);

impl Real {
    /// Rounds `ball` to `precision` digits. Returns `None` if the ball is too wide for that.
    pub(super) fn new(ball: &Ball, precision: Precision) -> Option<Self> {
        ball.to_scientific(precision.0).map(Self)
    }

    /// The text with only its first `digits` significant digits, rounded. `digits` must be from 2 to 15.
    #[cfg(feature = "server")]
    pub(crate) fn shortened(&self, digits: usize) -> String {
        // The exponent may be beyond a double's range, so the mantissa is rounded alone. It may round up to 10.
        let split = |text: &str| {
            text.split_once('e').map(|(mantissa, power)| (mantissa.to_owned(), power.parse::<i64>()))
        };
        let Some((mantissa, Ok(power))) = split(&self.0) else {
            unreachable!("it is in scientific notation")
        };
        let rounded = format!("{:.*e}", digits - 1, mantissa.parse::<f64>().expect("it is a decimal"));
        let Some((mantissa, Ok(carry))) = split(&rounded) else {
            unreachable!("it is in scientific notation")
        };
        format!("{mantissa}e{}", power + carry)
    }

    /// The nearest double. For the fastest series, z underflows to zero and j overflows to infinity.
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
