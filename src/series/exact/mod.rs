//! The two integer polynomials that define a series' constants, for any r of low enough degree.
//!
//! H is Hilbert's class polynomial, whose roots are the values of j at the reduced forms of one
//! discriminant. G gives t at each of them. `docs/mathematics.md` has the construction.

mod complex;
mod eisenstein;
mod forms;
mod latex;
mod polynomials;
mod quadratic;
mod records;
mod root;
mod script;
#[cfg(test)]
mod tests;

pub use self::latex::{exact_latex, series_latex};
pub use self::polynomials::Polynomials;
pub use self::records::{SEARCHED, records};
pub use self::script::exact_script;
use super::branch::Branch;
use super::error::Error;
use super::identity::Series;

/// The dearest polynomials of this degree have coefficients of several thousand digits.
const LARGEST_DEGREE: u64 = 128;

/// Up to this size of discriminant, counting all its forms takes a few milliseconds.
const LARGEST_COUNTED: u64 = 20_000_000;

impl Series {
    /// The discriminant of τ, which is i√r on the positive branch and (1 + i√r)/2 on the negative one.
    pub(crate) fn discriminant(self) -> i64 {
        let factor = match (self.branch(), self.r() % 4) {
            (Branch::Negative, 3) => 1,
            (Branch::Negative, 1) | (Branch::Positive, _) => 4,
            (Branch::Negative, _) => 16,
        };
        -factor * self.r() as i64
    }

    /// The degree of j, unless it is past the limit and would take long to find.
    pub(crate) fn degree(self) -> Option<u64> {
        let size = self.discriminant().unsigned_abs();
        let most = if size <= LARGEST_COUNTED { u64::MAX } else { LARGEST_DEGREE };
        let mut count = 0;
        forms::reduced(size).try_for_each(|form| {
            count += form.multiplicity();
            (count <= most).then_some(())
        })?;
        Some(count)
    }

    /// The degree, or a refusal if it is past the limit. `consequence` ends that sentence.
    pub(crate) fn check_degree(self, consequence: &str) -> Result<u64, Error> {
        let degree = match self.degree() {
            Some(degree @ ..=LARGEST_DEGREE) => return Ok(degree),
            Some(degree) => format!("degree {degree}"),
            None => format!("a degree above {LARGEST_DEGREE}"),
        };
        let (r, branch) = (self.r(), self.branch().name());
        let reason = format!(
            "the constants at r = {r} on the {branch} branch have {degree}, but exact forms go up to degree \
             {LARGEST_DEGREE}{consequence}"
        );
        Err(Error::TooLarge { reason, limit: LARGEST_DEGREE })
    }
}
