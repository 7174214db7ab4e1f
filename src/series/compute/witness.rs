//! The witness: an independent check of a computed π, which extracts its last bits with Bellard's formula.
//!
//! The computed value is a product of two long numbers, so a fault in either of them spreads to its last bits. The
//! multiplication itself is covered by the checksum.

use super::far_digits::BELLARD;
use crate::arith::{Cancelled, Control, Fixed, Magnitude, keep_signed_low_bits, low_bits};

/// The witness's name in replies and error messages.
pub const NAME: &str = "bbp";

/// The number of bits that must agree. They lie just above the low bits that the two error bounds leave in doubt.
const COMPARED_BITS: usize = 80;

/// Whether the last bits of `pi` agree with Bellard's formula, to within the sum of their error bounds.
pub fn confirms(pi: &Fixed, control: &Control) -> Result<bool, Cancelled> {
    let allowed = pi.error + BELLARD.error(pi.point as u64);
    let width = allowed.bits() as usize + COMPARED_BITS;
    let expected = BELLARD.bits_before(pi.point as u64, width, control)?;
    let mut gap = expected.value - low_bits(&pi.value, width);
    keep_signed_low_bits(&mut gap, width);
    Ok(Magnitude::below(&gap) <= allowed)
}

/// The amount to add to the error of a value that [`confirms`] has accepted, in units of the last place. The widened
/// error holds even if a fault had shrunk the value's own. The formula's error counts twice: once in the gap that
/// was allowed, and once between the formula and π.
pub fn tolerance(point: usize) -> Magnitude {
    BELLARD.error(point as u64).scaled(1)
}

#[cfg(test)]
mod tests {
    use rug::float::Constant;
    use rug::{Float, Integer};

    use super::*;
    use crate::series::compute::sum::splitting::CHUDNOVSKY;

    #[test]
    fn a_change_within_the_error_is_accepted_and_one_in_any_of_80_bits_above_it_is_not() {
        let precision = 10_000;
        let control = Control::default();
        let Fixed { value, point, .. } = Fixed::new(&CHUDNOVSKY.pi(precision, &control).unwrap(), precision);
        for error_bits in [22, 60, 127] {
            let error = Magnitude::power_of_two(error_bits);
            let confirms_with = |bit: i64| {
                confirms(&Fixed { value: &value + (Integer::from(1) << bit as u32), point, error }, &control)
                    .unwrap()
            };
            assert!(confirms_with(error_bits - 1));
            assert!((error_bits + 2..error_bits + 80).all(|bit| !confirms_with(bit)));
        }
    }

    #[test]
    fn a_value_that_claims_no_error_is_accepted_only_within_the_tolerance_of_mpfrs() {
        let point = 10_000usize;
        let exact = (Float::with_val(10_100, Constant::Pi) << point).to_integer().unwrap();
        let is_accepted = |offset: &Integer| {
            let pi = Fixed { value: Integer::from(&exact + offset), point, error: Magnitude::ZERO };
            confirms(&pi, &Control::default()).unwrap()
        };
        let offsets = (0..40u32).flat_map(|bit| [1, -1].map(|sign| Integer::from(sign) << bit));
        let furthest = offsets.filter(is_accepted).map(Integer::abs).max().unwrap();
        assert!(furthest > 1000 && Magnitude::above(&furthest) < tolerance(point));
    }
}
