//! Ramanujan-type series for 1/π: their constants, their terms and proven digits from them.
//!
//! Every series is `1/π = Σ c(n) zⁿ (a + b n)`, and the [crate's page](crate) has a tutorial. Each function
//! here runs on the current rayon pool, and its `control` cancels it from another thread.

pub(crate) mod analysis;
pub(crate) mod compute;
mod constants;
mod error;
mod error_kind;
pub(crate) mod exact;
pub(crate) mod formula;
mod guard;
mod identity;
mod lookup;
#[cfg(test)]
pub(crate) mod testing;

use std::ops::Range;

pub use analysis::{ClosedForm, Constants, Real, Step, Term};
use analysis::{Precision, TermRange};
#[cfg(feature = "server")]
pub(crate) use compute::engine::Run;
pub(crate) use compute::engine::{Engine, Request};
use compute::far_digits;
#[cfg(feature = "server")]
pub(crate) use constants::hauptmodul::Hauptmodul;
pub use error::Error;
pub(crate) use error_kind::{Bound, Disagreement, ErrorKind};
pub use exact::{Polynomials, RationalForm};
#[cfg(any(test, feature = "server"))]
pub(crate) use identity::Derivation;
pub use identity::Series;
pub use identity::branch::Branch;
pub use identity::level::Level;

use crate::arith::{self, Control, Radix};
use crate::limit::at_most;

/// Runs of at least this many digits return their working memory to the system. Shorter runs hold only a few
/// megabytes, and releasing those would slow them.
const RELEASE_DIGITS: u64 = 100_000;

/// π to `count` digits after the point, truncated, and confirmed by a second formula.
///
/// `control` also reports the progress. From 100,000 digits on, working memory goes back to the system before the
/// call returns, except what malloc keeps for each thread.
/// With glibc that is up to 64 MB, or `MALLOC_TRIM_THRESHOLD_`.
///
/// # Errors
/// [`Error::TooLarge`] gives the most digits that this series reaches. It also refuses a series that has no
/// radicals and a degree above 128, whose constants are not known without π.
pub fn digits(series: Series, count: u64, radix: Radix, control: &Control) -> Result<String, Error> {
    let request = Request { series, digits: count, radix, witness: true };
    let run = Engine::default().compute(request, control);
    if count >= RELEASE_DIGITS {
        arith::release_memory();
    }
    Ok(run?.into_text())
}

/// Times a witnessed run of `count` decimal digits on one thread, as it would be planned for `threads`.
#[cfg(work_span)]
#[doc(hidden)]
pub fn strands(series: Series, count: u64, threads: usize) -> arith::Strands {
    let request = Request { series, digits: count, radix: Radix::Decimal, witness: true };
    let run = || Engine::default().compute(request, &Control::default()).expect("the run succeeds");
    arith::Strands::of(threads, || drop(run()))
}

/// π to `bits` bits after the point, as the integer ⌊π·2^bits⌋. It is proven and confirmed as [`digits`] are.
///
/// # Errors
/// Those of [`digits`], for a quarter as many hex digits.
pub fn bits(series: Series, bits: u64, control: &Control) -> Result<rug::Integer, Error> {
    let count = bits.div_ceil(4);
    let hex = digits(series, count, Radix::Hex, control)?.replacen('.', "", 1);
    Ok(rug::Integer::from_str_radix(&hex, 16).expect("these are hex digits") >> (4 * count - bits) as u32)
}

/// `count` hex digits of π from position `start` on, found without the earlier ones. Position 0 is the 3.
///
/// Bellard's formula gives them and Huvent's confirms them. The time grows in step with `start`.
///
/// # Errors
/// [`Error::TooLarge`] for more than 1,000 digits, or a start past 10¹².
pub fn far_hex_digits(start: u64, count: u64, control: &Control) -> Result<String, Error> {
    at_most("count", count, far_digits::MAX_EXTRACTED, Bound::Fixed).map_err(ErrorKind::from)?;
    let digits = far_digits::extract_hex(start, count as usize, true, control)?;
    Ok(String::from_utf8(digits).expect("digits are ASCII"))
}

/// A series' constants to `precision` significant digits, and the steps that lead to them.
///
/// # Errors
/// The precision must be from 1 to 100,000.
pub fn constants(series: Series, precision: u64, control: &Control) -> Result<Constants, Error> {
    Ok(analysis::constants(series, Precision::new(precision)?, control)?)
}

/// The terms with these numbers n, each to `precision` significant digits.
///
/// # Errors
/// The range must start by n = 10,000 and have at most 1,000 terms, or fewer where they would pass 10 MB.
pub fn terms(
    series: Series,
    numbers: Range<u64>,
    precision: u64,
    control: &Control,
) -> Result<Vec<Term>, Error> {
    let range =
        TermRange::new(numbers.start, numbers.end.saturating_sub(numbers.start), Precision::new(precision)?)?;
    Ok(analysis::terms(series, range, control)?)
}

/// The two integer polynomials that define a series' constants.
///
/// # Errors
/// [`Error::TooLarge`] where their degree is above 128.
pub fn exact_form(series: Series, control: &Control) -> Result<Polynomials, Error> {
    Ok(Polynomials::new(series, control)?)
}

/// A series' constants in real radicals. The form is confirmed against [`exact_form`] before it is returned.
///
/// # Errors
/// [`Error::Impossible`] where no radicals are built in, and the degree is above 64 or has a prime factor above 5.
pub fn closed_form(series: Series, control: &Control) -> Result<ClosedForm, Error> {
    Ok(analysis::closed_form(series, control)?)
}
