//! The values of r at which the modulus is known in radicals, and the modular route to any other.

mod field;
mod invariants;
mod modular;
mod r1555;
mod r163;
mod r27;
mod r3315;
mod r58;

pub use self::modular::{elliptic_integrals, modular};
use super::modulus::Modulus;
use super::trace::Trace;
use crate::arith::Cancelled;

/// An r whose modulus is known in radicals. Quadruplings of r lead from it to other series.
#[derive(Debug)]
pub struct Seed {
    pub r: u64,
    /// Derives the modulus to the given precision in bits, without using π.
    pub derive: fn(usize, &mut Trace) -> Result<Modulus, Cancelled>,
}

pub static R27: Seed = Seed { r: 27, derive: r27::derive };
pub static R58: Seed = Seed { r: 58, derive: r58::derive };
pub static R163: Seed = Seed { r: 163, derive: r163::derive };
pub static R1555: Seed = Seed { r: 1555, derive: r1555::derive };
pub static R3315: Seed = Seed { r: 3315, derive: r3315::derive };
