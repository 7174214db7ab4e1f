//! The two integer polynomials that define a series' constants, for any r of low enough degree.
//!
//! H is Hilbert's class polynomial, whose roots are the values of j at the reduced forms of one
//! discriminant. G gives t at each of them. `docs/mathematics.md` has the construction.

mod class_group;
mod complex;
mod eisenstein;
mod forms;
mod polynomials;
mod radicals;
mod rational;
#[cfg(feature = "server")]
pub mod records;
mod root;
mod surd;
#[cfg(test)]
mod tests;

pub(super) use self::eisenstein::euler_product;
pub use self::polynomials::Polynomials;
#[cfg(feature = "server")]
pub use self::radicals::QuadraticForm;
pub use self::radicals::{Confirmed, closed_form};
pub use self::rational::RationalForm;
#[cfg(feature = "server")]
pub use self::surd::Surd;
use super::ErrorKind;
use super::identity::Series;

/// The highest degree for which the polynomials are computed. At this degree their coefficients can have several
/// thousand digits.
const MAX_DEGREE: u64 = 128;

/// The largest |D| whose forms are always counted in full, which takes a few milliseconds. Up to it, the error for too
/// high a degree can name that degree.
const MAX_COUNTED: u64 = 20_000_000;

impl Series {
    /// The discriminant D of the series' point, which is negative.
    pub fn discriminant(self) -> i64 {
        self.point().discriminant()
    }

    /// The algebraic degree of the series' j, which is the class number of its discriminant. It is `None` if the
    /// degree is above 128 and would take long to find.
    pub fn degree(self) -> Option<u64> {
        class_number(self.discriminant().unsigned_abs())
    }

    /// The orders of the class group's cyclic factors, the largest first. It is `None` where the degree is.
    pub(crate) fn class_group(self) -> Option<Vec<u64>> {
        self.degree().map(|_| class_group::ClassGroup::new(self.discriminant().unsigned_abs()).structure())
    }

    /// The degree of j, or an error if it is above `MAX_DEGREE`. `is_for_digits` tells the error's message that
    /// digits of π were asked for.
    pub(crate) fn check_degree(self, is_for_digits: bool) -> Result<u64, ErrorKind> {
        match self.degree() {
            Some(degree @ ..=MAX_DEGREE) => Ok(degree),
            degree => {
                Err(ErrorKind::DegreeTooHigh { series: self, degree, limit: MAX_DEGREE, is_for_digits })
            }
        }
    }
}

/// The class number of the discriminant `−size`, unless it is above `MAX_DEGREE` and would take long to find.
fn class_number(size: u64) -> Option<u64> {
    let limit = if size <= MAX_COUNTED { u64::MAX } else { MAX_DEGREE };
    let add = |count: u64, form: forms::Form| Some(count + form.multiplicity()).filter(|sum| *sum <= limit);
    forms::reduced(size).try_fold(0, add)
}
