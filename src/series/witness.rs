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
    /// The same, and a digit then counts as proven only where that series' interval gives it too.
    Enclosing,
    /// The last bits alone, by Bellard's formula.
    Bbp,
}

impl Witness {
    /// That G has integer coefficients is observed and not proved, so a run from it always has a witness.
    pub fn of(series: Series, is_wanted: bool) -> Option<Self> {
        match series.method() {
            _ if series.is_from_polynomials() => Some(Self::Enclosing),
            Method::BinarySplitting => is_wanted.then_some(Self::Bbp),
            Method::Fixed | Method::Climbing => is_wanted.then_some(Self::Chudnovsky),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Chudnovsky | Self::Enclosing => "chudnovsky",
            Self::Bbp => "bbp",
        }
    }

    /// Whether `pi` could be right to its last bit, given its error, which this may widen.
    pub fn confirms(self, pi: &mut Fixed, control: &Control) -> Result<bool, Cancelled> {
        match self {
            Self::Chudnovsky => Ok(CHUDNOVSKY.sum(pi.point, control)?.admits(&pi.to_ball(), pi.point)),
            Self::Enclosing => {
                let (ours, theirs) = (pi.to_ball(), CHUDNOVSKY.pi(pi.point, control)?);
                let overlaps = ours.overlaps(&theirs);
                pi.error = pi.error + (ours.midpoint() - theirs).upper_bound().scaled(pi.point as i64);
                Ok(overlaps)
            }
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
        for witness in [Witness::Chudnovsky, Witness::Enclosing, Witness::Bbp] {
            assert!(witness.confirms(&mut off_by(0, 4), &control).unwrap());
            assert!(!witness.confirms(&mut off_by(u64::MAX, 4), &control).unwrap());
        }
        assert!(!Witness::Bbp.confirms(&mut off_by(u64::MAX, 100), &control).unwrap());

        // A value that claims too small an error ends with one that reaches across the witness's interval.
        let mut overconfident = off_by(1, -20);
        Witness::Enclosing.confirms(&mut overconfident, &control).unwrap();
        assert!(ball.ends().iter().all(|end| overconfident.to_ball().contains(end)));
    }
}
