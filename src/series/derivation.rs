//! The route from a series to its constants: a seed and quadruplings, or theta functions.

use std::sync::{Mutex, PoisonError};

use super::branch::Branch;
use super::coefficients::{Coefficients, Scaled};
use super::identity::{Radicals, Series};
use super::modulus::Modulus;
use super::trace::Trace;
use super::{ladder, seeds};
use crate::arith::{Ball, Cancelled, Control};

/// About how many steps a derivation reports, besides its quadruplings.
const STEPS: u32 = 12;

impl Series {
    /// The modulus by the stable forms, to a relative precision of about `precision` bits.
    pub(super) fn modulus(self, precision: usize, trace: &mut Trace) -> Result<Modulus, Cancelled> {
        let Some(Radicals { seed, quadruplings }) = self.radicals() else {
            return seeds::modular(self.r(), precision, trace);
        };
        (0..quadruplings).try_fold((seed.derive)(precision, trace)?, |modulus, _| modulus.quadrupled(trace))
    }

    /// z, a and b, each to a relative precision of about `precision` bits.
    pub(super) fn coefficients(self, precision: usize, control: &Control) -> Result<Coefficients, Cancelled> {
        let quadruplings = self.radicals().map_or(0, |radicals| radicals.quadruplings);
        let trace = &mut Trace::counting(control, STEPS + 2 * quadruplings);
        Coefficients::new(self.modulus(precision, trace)?, self.branch(), trace)
    }

    /// z, a and b to about `precision` bits after the point, by the cheapest route.
    pub(super) fn coefficients_from_radicals(
        self,
        precision: usize,
        control: &Control,
    ) -> Result<Scaled, Cancelled> {
        let (Some(Radicals { seed, quadruplings: steps @ 1.. }), Branch::Negative) =
            (self.radicals(), self.branch())
        else {
            return Ok(Scaled {
                coefficients: self.coefficients(precision, control)?,
                numerator: Ball::new(1, 64),
            });
        };
        let trace = &mut Trace::counting(control, STEPS + steps);
        ladder::climb((seed.derive)(precision, trace)?, steps, trace)
    }

    /// `−log₂|z|`. Planning a run asks several times, so the few series from radicals remember it.
    pub(super) fn bits_per_term(self) -> f64 {
        static KNOWN: Mutex<Vec<(Series, f64)>> = Mutex::new(Vec::new());
        let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&(_, bits)) = known().iter().find(|(series, _)| *series == self) {
            return bits;
        }
        let bits = -self.coefficients(128, &Control::default()).expect("nobody holds this control").z.log2();
        if self.radicals().is_some() {
            known().push((self, bits));
        }
        bits
    }

    pub(crate) fn digits_per_term(self) -> f64 {
        self.bits_per_term() * std::f64::consts::LOG10_2
    }
}
