//! Confirms a value of π by different mathematics.

use super::catalog::Method;
use super::far_digits::BELLARD;
use super::identity::Series;
use super::sum::splitting::CHUDNOVSKY;
use crate::arith::{Cancelled, Control, Fixed, Magnitude, keep_signed_low_bits};

/// Up to 40 of these are the formula's own error.
const LAST_BITS: usize = 120;

/// The last bits prove nothing about a value whose own error fills them.
const LARGEST_ERROR_BITS: i64 = 32;

#[derive(Clone, Copy)]
pub enum Witness {
    /// Chudnovsky's series, to the full precision.
    Chudnovsky,
    /// The last bits alone, by Bellard's formula.
    Bbp,
}

impl Witness {
    pub fn of(series: Series) -> Self {
        match series.method() {
            Method::BinarySplitting(_) => Self::Bbp,
            Method::Fixed | Method::Climbing => Self::Chudnovsky,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Chudnovsky => "chudnovsky",
            Self::Bbp => "bbp",
        }
    }

    /// Whether `pi` could be right to its last bit, given its error.
    pub fn confirms(self, pi: &Fixed, control: &Control) -> Result<bool, Cancelled> {
        match self {
            Self::Chudnovsky => Ok(CHUDNOVSKY.sum(pi.point, control)?.admits(&pi.to_ball(), pi.point)),
            Self::Bbp => {
                let expected = BELLARD.bits_before(pi.point as u64, LAST_BITS, control)?;
                let mut gap = expected.value - pi.value.to_u128_wrapping();
                keep_signed_low_bits(&mut gap, LAST_BITS);
                Ok(pi.error.bits() <= LARGEST_ERROR_BITS
                    && Magnitude::below(&gap) <= pi.error + expected.error)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_witness_accepts_pi_and_rejects_an_error_in_the_last_digit() {
        let (precision, control) = (10_000, Control::default());
        let ball = CHUDNOVSKY.pi(precision, &control).unwrap();
        let off_by = |units: u64, error_bits: i64| {
            let Fixed { value, point, .. } = Fixed::new(&ball, precision);
            Fixed { value: value + units, point, error: Magnitude::power_of_two(error_bits) }
        };
        for witness in [Witness::Chudnovsky, Witness::Bbp] {
            assert!(witness.confirms(&off_by(0, 4), &control).unwrap());
            assert!(!witness.confirms(&off_by(u64::MAX, 4), &control).unwrap());
        }
        assert!(!Witness::Bbp.confirms(&off_by(u64::MAX, 100), &control).unwrap());
    }
}
