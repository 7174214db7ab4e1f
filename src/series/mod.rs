//! Ramanujan-type series for 1/π: their constants, their sums and proven digits from them.
//!
//! Every series is `1/π = Σ c(n) zⁿ (a + b n)`. `docs/mathematics.md` has the construction.

pub(crate) mod analysis;
mod branch;
mod catalog;
mod coefficients;
mod cost;
mod derivation;
mod engine;
mod error;
pub(crate) mod exact;
pub(crate) mod far_digits;
mod identity;
mod ladder;
mod level;
mod modulus;
mod seeds;
mod sum;
mod trace;
mod witness;

pub(crate) use branch::Branch;
pub(crate) use engine::{Engine, Request, Run};
pub use error::Error;
pub(crate) use identity::Derivation;
pub use identity::Series;

use crate::arith::{self, Control, Radix};

/// Shorter runs keep under a few megabytes, and would only be slowed by giving them back.
const RELEASE_DIGITS: u64 = 100_000;

/// π to `count` digits after the point, truncated, and confirmed by a second formula.
///
/// The work runs on the current rayon pool. `control` follows and cancels it from other threads.
/// Working memory goes back to the system before the call returns.
pub fn digits(series: Series, count: u64, radix: Radix, control: &Control) -> Result<String, Error> {
    let request = Request { series, digits: count, radix, witness: true };
    let run = Engine::default().compute(request, control);
    if count >= RELEASE_DIGITS {
        arith::release_memory();
    }
    Ok(run?.into_text())
}
