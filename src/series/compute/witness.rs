//! Confirms a value of π by different mathematics: its last bits, by Bellard's formula.
//!
//! The value is a checksummed product of two long numbers, so a fault in either reaches those bits.

use super::far_digits::BELLARD;
use crate::arith::{Cancelled, Control, Fixed, Magnitude, keep_signed_low_bits, low_bits};

pub const NAME: &str = "bbp";

/// This many bits are compared above those that either error could reach.
const TELLING_BITS: usize = 80;

/// Whether `pi` could be right to its last bit, given its error.
pub fn confirms(pi: &Fixed, control: &Control) -> Result<bool, Cancelled> {
    let allowed = pi.error + BELLARD.error(pi.point as u64);
    let width = allowed.bits() as usize + TELLING_BITS;
    let expected = BELLARD.bits_before(pi.point as u64, width, control)?;
    let mut gap = expected.value - low_bits(&pi.value, width);
    keep_signed_low_bits(&mut gap, width);
    Ok(Magnitude::below(&gap) <= allowed)
}

#[cfg(test)]
mod tests {
    use rug::Integer;

    use super::*;
    use crate::series::compute::sum::splitting::CHUDNOVSKY;

    #[test]
    fn a_change_within_the_error_is_accepted_and_one_in_any_of_80_bits_above_it_is_not() {
        let (precision, control) = (10_000, Control::default());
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
}
