//! A table of terms with their exact coefficients.

use rug::Rational;

use super::real::Real;
use super::{Precision, with_enough_bits};
use crate::arith::Control;
use crate::limit::at_most;
use crate::series::compute::sum::term_by_term;
use crate::series::identity::Series;
use crate::series::{Bound, ErrorKind};

const MAX_START: u64 = 10_000;
const MAX_TERMS: u64 = 1000;
const MAX_CHARACTERS: u64 = 10_000_000;

/// The terms to tabulate and their precision, checked against the limits on a table's size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TermRange {
    from: u32,
    count: usize,
    precision: Precision,
}

impl TermRange {
    pub fn new(from: u64, count: u64, precision: Precision) -> Result<Self, ErrorKind> {
        at_most("from", from, MAX_START, Bound::Fixed)?;
        // Written as a fraction, c(n) takes at most about 5n characters.
        let row = precision.digits() + 5 * (from + MAX_TERMS);
        let bound = Bound::TableSize { from, precision: precision.digits() };
        at_most("count", count, MAX_TERMS.min(MAX_CHARACTERS / row), bound)?;
        Ok(Self { from: from as u32, count: count as usize, precision })
    }

    /// An estimate of the number of digits that making the table handles.
    #[cfg(feature = "server")]
    pub fn size(self) -> u64 {
        let count = self.count as u64;
        (count + 30) * (self.precision.digits() + 5 * (u64::from(self.from) + count))
    }
}

/// One term of a series.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Term {
    /// The index of the term, counted from 0.
    pub n: u64,
    /// The exact coefficient `c(n)`.
    pub coefficient: Rational,
    /// The whole term, `c(n) zⁿ (a + b n)`.
    pub value: Real,
}

/// The terms of `series` in `range`.
pub fn terms(series: Series, range: TermRange, control: &Control) -> Result<Vec<Term>, ErrorKind> {
    with_enough_bits(range.precision.bits(), |bits| {
        let coefficients = series.coefficients(bits, control)?;
        let mut coefficient = series.level().coefficient(range.from);
        let mut table = Vec::new();
        let values = term_by_term::terms(&coefficients, range.from, 0.0).take(range.count);
        for (n, value) in (u64::from(range.from)..).zip(values) {
            control.check()?;
            let Some(value) = Real::new(&value, range.precision) else {
                return Ok(None);
            };
            table.push(Term { n, coefficient: coefficient.clone(), value });
            let ratio = series.level().ratio(n);
            coefficient *= Rational::from((ratio.numerator, ratio.denominator));
        }
        Ok(Some(table))
    })
}
