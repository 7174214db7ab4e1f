//! The exponential function, from MPFR.

use rug::Float;

use super::Ball;
use crate::arith::limbs::bit_length;
use crate::arith::magnitude::Magnitude;

impl Ball {
    /// `e^self`, for a narrow ball whose result is within MPFR's exponent range.
    pub fn exp(&self) -> Self {
        assert!(self.radius.bits() <= 0, "the exponent is too vague");
        let bits = u32::try_from(self.precision.max(bit_length(&self.mid))).expect("within MPFR's precision");
        let argument = Float::with_val(bits, &self.mid) << self.exponent as isize;
        let (mid, exponent) = argument.exp().to_integer_exp().expect("within MPFR's range");
        assert!(!mid.is_zero(), "the result is below MPFR's range");
        let rounded =
            Self::from_parts(mid, exponent.into(), Magnitude::power_of_two(exponent.into()), self.precision);
        // e^r − 1 ≤ 2r for r ≤ 1.
        let spread = rounded.upper_bound() * self.radius.scaled(1);
        rounded.widened(spread)
    }
}
