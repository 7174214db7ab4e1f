//! The two integer polynomials that define a series' constants, for any r of low enough degree.
//!
//! H is Hilbert's class polynomial, whose roots are the values of j at the reduced forms of one
//! discriminant. G gives t at each of them. `docs/mathematics.md` has the construction.

mod complex;
mod eisenstein;
mod forms;
mod polynomials;
#[cfg(feature = "server")]
mod quadratic;
mod rational;
#[cfg(feature = "server")]
mod records;
mod root;
mod surd;
#[cfg(test)]
mod tests;

pub(super) use self::eisenstein::euler_product;
pub use self::polynomials::Polynomials;
#[cfg(feature = "server")]
pub use self::quadratic::QuadraticForm;
pub use self::rational::RationalForm;
#[cfg(feature = "server")]
pub use self::records::{SEARCHED, records};
#[cfg(feature = "server")]
pub use self::surd::Surd;
use super::ErrorKind;
use super::identity::Series;

/// The dearest polynomials of this degree have coefficients of several thousand digits.
const MAX_DEGREE: u64 = 128;

/// Up to this size of discriminant, counting all its forms takes a few milliseconds.
const MAX_COUNTED: u64 = 20_000_000;

impl Series {
    /// The discriminant of the point Nτ.
    pub(crate) fn discriminant(self) -> i64 {
        self.point().discriminant()
    }

    /// The degree of j, unless it is past the limit and would take long to find.
    pub(crate) fn degree(self) -> Option<u64> {
        let size = self.discriminant().unsigned_abs();
        let most = if size <= MAX_COUNTED { u64::MAX } else { MAX_DEGREE };
        let mut count = 0;
        forms::reduced(size).try_for_each(|form| {
            count += form.multiplicity();
            (count <= most).then_some(())
        })?;
        Some(count)
    }

    /// The degree, or a refusal if it is past the limit. `is_for_digits` says that digits were asked for.
    pub(crate) fn check_degree(self, is_for_digits: bool) -> Result<u64, ErrorKind> {
        match self.degree() {
            Some(degree @ ..=MAX_DEGREE) => Ok(degree),
            degree => {
                Err(ErrorKind::DegreeTooHigh { series: self, degree, limit: MAX_DEGREE, is_for_digits })
            }
        }
    }
}
