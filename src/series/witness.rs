//! Confirms a value of π by different mathematics.

use super::catalog::Method;
use super::far_digits::BELLARD;
use super::sum::chudnovsky;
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
    pub fn against(method: Method) -> Self {
        if method == Method::BinarySplitting { Self::Bbp } else { Self::Chudnovsky }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Chudnovsky => "chudnovsky",
            Self::Bbp => "bbp",
        }
    }

    /// Whether `pi` could be right to its last bit, given its error.
    pub fn agrees(self, pi: &Fixed, control: &Control) -> Result<bool, Cancelled> {
        match self {
            Self::Chudnovsky => Ok(chudnovsky::Sum::new(pi.point, control)?.admits(&pi.to_ball(), pi.point)),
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
        let pi = Fixed::new(&chudnovsky::pi(precision, &control).unwrap(), precision);
        let wrong = Fixed { value: pi.value.clone() + u64::MAX, ..pi };
        for witness in [Witness::Chudnovsky, Witness::Bbp] {
            assert!(witness.agrees(&pi, &control).unwrap());
            assert!(!witness.agrees(&wrong, &control).unwrap());
        }
        let vague = Fixed { error: Magnitude::power_of_two(100), ..wrong };
        assert!(!Witness::Bbp.agrees(&vague, &control).unwrap());
    }
}
