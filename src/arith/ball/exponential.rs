//! The exponential function, roots of unity and large factorials, from MPFR.

use rug::Float;
use rug::float::Constant;

use super::Ball;
use crate::arith::limbs::bit_length;
use crate::arith::magnitude::Magnitude;

impl Ball {
    /// `e^self`, for a narrow ball whose result is within MPFR's exponent range.
    pub fn exp(&self) -> Self {
        assert!(self.radius.bits() <= 0, "the exponent is too vague");
        let bits = mpfr_precision(self.precision.max(bit_length(&self.mid)));
        let argument = Float::with_val(bits, &self.mid) << self.exponent as isize;
        let (mid, exponent) = argument.exp().to_integer_exp().expect("within MPFR's range");
        assert!(!mid.is_zero(), "the result is below MPFR's range");
        let rounded =
            Self::from_parts(mid, exponent.into(), Magnitude::power_of_two(exponent.into()), self.precision);
        // e^r − 1 ≤ 2r for r ≤ 1.
        let spread = rounded.upper_bound() * self.radius.scaled(1);
        rounded.widened(spread)
    }

    /// The cosine and sine of `part / whole` of a turn.
    pub fn root_of_unity(part: u64, whole: u64, precision: usize) -> [Self; 2] {
        let bits = mpfr_precision(precision);
        let (part, whole) = (Float::with_val(bits.max(64), part), u32::try_from(whole).expect("a low order"));
        [part.clone().cos_u(whole), part.sin_u(whole)].map(|value| {
            let (mid, exponent) = value.to_integer_exp().expect("finite");
            // A zero is exact, and has no exponent.
            if mid.is_zero() {
                return Self::new(0, precision);
            }
            Self::from_parts(mid, exponent.into(), Magnitude::power_of_two(exponent.into()), precision)
        })
    }

    /// `n!` for `n` below 2⁴⁷, through its logarithm, since it may be past MPFR's exponent range.
    pub fn factorial(n: u64, precision: usize) -> Self {
        assert!(n < 1 << 47);
        // The logarithm is below 2⁵³ and is rounded three times, so it is right to 2^−(precision + 8).
        let bits = mpfr_precision(precision + 64);
        let log = Float::with_val(bits, n + 1).ln_gamma() / Float::with_val(bits, Constant::Log2);
        let (whole, fraction) = log.trunc_fract(Float::new(bits));
        let (mid, exponent) = fraction.exp2().to_integer_exp().expect("between 1 and 2");
        let radius = Magnitude::power_of_two(-(precision as i64));
        Self::from_parts(mid, exponent.into(), radius, precision).scaled(whole.to_f64() as i64)
    }
}

fn mpfr_precision(bits: usize) -> u32 {
    u32::try_from(bits).expect("within MPFR's precision")
}
