//! Facts about a series in decimal: its constants, its terms and how it converges.

mod closed_form;
mod constants;
#[cfg(feature = "server")]
mod convergence;
#[cfg(feature = "server")]
pub mod identify;
#[cfg(test)]
mod level_tests;
#[cfg(test)]
mod paper_tests;
#[cfg(feature = "server")]
mod printed;
mod real;
#[cfg(feature = "server")]
mod tail;
mod terms;

use std::f64::consts::LOG2_10;

pub use self::closed_form::{ClosedForm, closed_form};
pub use self::constants::{Constants, Step, constants};
#[cfg(feature = "server")]
pub use self::convergence::{Measurement, partial_sums};
pub use self::real::Real;
#[cfg(feature = "server")]
pub use self::tail::terms_needed;
pub use self::terms::{Term, TermRange, terms};
use super::guard::with_growing_guard;
use super::{Bound, ErrorKind};
use crate::limit::at_most;

/// The guard bits of the first attempt, beyond the bits that are printed.
const GUARD_BITS: usize = 128;

/// A number of significant digits that is within the limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Precision(usize);

impl Precision {
    pub const MAX: u64 = 100_000;

    pub fn new(digits: u64) -> Result<Self, ErrorKind> {
        at_most("precision", digits, Self::MAX, Bound::Fixed)?;
        if digits == 0 {
            return Err(ErrorKind::ZeroPrecision);
        }
        Ok(Self(digits as usize))
    }

    pub fn digits(self) -> u64 {
        self.0 as u64
    }

    fn bits(self) -> usize {
        (self.0 as f64 * LOG2_10) as usize
    }
}

/// Runs `attempt` with more and more bits beyond `bits`, until its balls are narrow enough to print.
fn with_enough_bits<T>(
    bits: usize,
    attempt: impl Fn(usize) -> Result<Option<T>, ErrorKind>,
) -> Result<T, ErrorKind> {
    with_growing_guard(GUARD_BITS, |guard| attempt(bits + guard)).map(|(result, _)| result)
}
