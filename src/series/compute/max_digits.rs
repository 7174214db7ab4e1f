//! How many digits a series can give, and from which rung of the ladder.

use super::sum::rectangular::MAX_TERMS;
use crate::arith::Radix;
use crate::limit::at_most;
use crate::series::guard::MAX_GUARD_BITS;
use crate::series::identity::Series;
use crate::series::identity::catalog::Method;
use crate::series::{Bound, ErrorKind};

/// The limit on the digits of any run. The 32-bit factors of binary splitting would allow three times more.
const MAX_DIGITS: u64 = 1 << 31;

/// Up to this many digits, a series of [`Method::Ladder`] is summed at its own r.
const DIGITS_BEFORE_LADDER: u64 = 1 << 20;

/// A run goes up the ladder until it needs at most this many terms. A rung costs two and a half products and halves
/// the terms. Rungs stop saving time at about forty terms. The last three save memory, since five terms need no
/// stored powers of z.
pub const LADDER_TERMS: f64 = 5.0;

/// The bits of precision that are held back from the limit on terms, so that a retry with more guard bits still
/// fits.
const RETRY_BITS: f64 = 16_384.0;
const _: () = assert!((MAX_GUARD_BITS as f64) < RETRY_BITS);

/// The most bits for a series that converges too slowly for rectangular splitting, and is summed term by term.
const TERM_BY_TERM_BITS: f64 = 7000.0;

impl Series {
    /// The most digits that this series can give, or why it can give none.
    pub(crate) fn max_digits(self, radix: Radix) -> Result<u64, ErrorKind> {
        if self.is_from_polynomials() {
            self.check_degree(true)?;
        }
        if self.method() != Method::Fixed {
            return Ok(MAX_DIGITS);
        }
        let bits = self.rectangular_bits().max(TERM_BY_TERM_BITS);
        let digits = (bits / f64::from(radix.base()).log2()) as u64;
        Ok(rounded_down(digits).min(MAX_DIGITS))
    }

    /// Refuses more digits than [`Series::max_digits`].
    pub(crate) fn check_digits(self, digits: u64, radix: Radix) -> Result<(), ErrorKind> {
        Ok(at_most("digits", digits, self.max_digits(radix)?, self.digits_bound())?)
    }

    /// The reason for the limit [`Series::max_digits`], for an error message.
    pub(crate) fn digits_bound(self) -> Bound {
        if self.method() != Method::Fixed {
            return Bound::MaxDigits(self);
        }
        let max_terms = (self.rectangular_bits() >= TERM_BY_TERM_BITS).then_some(MAX_TERMS);
        Bound::MaxDigitsAtFixedR { series: self, digits_per_term: self.digits_per_term(), max_terms }
    }

    /// The precision that rectangular splitting reaches within its limit on terms.
    fn rectangular_bits(self) -> f64 {
        MAX_TERMS as f64 * self.bits_per_term() - RETRY_BITS
    }

    /// The most digits that are computed at the series' own r, or `None` if the series never goes up the ladder.
    pub(crate) fn digits_before_ladder(self) -> Option<u64> {
        (self.method() == Method::Ladder).then_some(DIGITS_BEFORE_LADDER)
    }

    /// The series that a run of `digits` digits sums: this one, or one on a higher rung of the ladder.
    pub(in crate::series) fn rung_for(self, digits: u64, radix: Radix) -> Self {
        if self.digits_before_ladder().is_none_or(|unclimbed| digits <= unclimbed) {
            return self;
        }
        let terms = radix.bits_for(digits as usize) as f64 / self.bits_per_term();
        self.quadrupled((terms / LADDER_TERMS).log2().ceil() as u32)
    }
}

/// Rounds a limit on digits down to a number that is easy to quote.
pub fn rounded_down(digits: u64) -> u64 {
    let unit = if digits < 100_000 { 100 } else { 10_000 };
    digits / unit * unit
}
