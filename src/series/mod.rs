//! Ramanujan-type series for 1/π: their constants, their sums and proven digits from them.
//!
//! Every series is `1/π = Σ c(n) zⁿ (a + b n)`. `docs/mathematics.md` has the construction.

pub(crate) mod analysis;
mod catalog;
mod coefficients;
mod cost;
mod engine;
mod error;
mod identity;
mod ladder;
mod modulus;
mod seeds;
mod sum;
mod trace;
mod witness;

pub(crate) use engine::{Engine, Request, Run};
pub use error::Error;
pub use identity::Series;
pub(crate) use identity::{Branch, Derivation};

use crate::arith::{Control, Radix};

/// π to `count` digits after the point, truncated, and confirmed by a second formula.
///
/// The work runs on the current rayon pool. `control` follows and cancels it from other threads.
pub fn digits(series: Series, count: u64, radix: Radix, control: &Control) -> Result<String, Error> {
    let request = Request { series, digits: count, radix, witness: true };
    Ok(Engine::default().compute(request, control)?.into_text())
}
