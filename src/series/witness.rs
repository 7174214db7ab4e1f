//! Confirms a value of π by different mathematics.

use super::catalog::Method;
use super::sum::{bellard, chudnovsky};
use crate::arith::{Ball, Cancelled, Control, Magnitude};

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

    /// Whether `pi` could be right to `precision` bits.
    pub fn agrees(self, pi: &Ball, precision: usize, control: &Control) -> Result<bool, Cancelled> {
        match self {
            Self::Chudnovsky => Ok(chudnovsky::Sum::new(precision, control)?.admits(pi)),
            Self::Bbp => {
                let (expected, slack) = bellard::bits_before(precision as u64, control)?;
                let (found, error) = pi.to_fixed(precision);
                let gap = (found.to_u128_wrapping().wrapping_sub(expected) as i128).unsigned_abs();
                Ok(Magnitude::below(&gap.saturating_sub(slack).into()) <= error)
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
        let pi = chudnovsky::pi(precision, &control).unwrap();
        let wrong = &pi + Ball::new(1, 64).scaled(64 - precision as i64);
        for witness in [Witness::Chudnovsky, Witness::Bbp] {
            assert!(witness.agrees(&pi, precision, &control).unwrap());
            assert!(!witness.agrees(&wrong, precision, &control).unwrap());
        }
    }
}
