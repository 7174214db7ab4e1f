//! The string of digits that a search looks for.

use crate::arith::Radix;
use crate::limit::Quantity;
use crate::service::{Bound, Error};
use crate::text::parse_pattern;

const MAX_PATTERN_DIGITS: u64 = 1000;

/// The digits to look for, in lower-case ASCII.
#[derive(Clone)]
pub struct Pattern(String);

impl Pattern {
    pub fn parse(text: &str, radix: Radix) -> Result<Self, Error> {
        let digits = parse_pattern(text, radix.base()).map_err(Error::Pattern)?;
        Quantity::Length("q").at_most(digits.len() as u64, MAX_PATTERN_DIGITS, Bound::Fixed)?;
        Ok(Self(digits))
    }

    pub fn digits(&self) -> &str {
        &self.0
    }
}
