//! What is searched for.

use crate::arith::Radix;
use crate::series;
use crate::service::Error;
use crate::text::{parse_sought, quoted};

const LONGEST_PATTERN: u64 = 1000;

/// The digits to look for, in lower-case ASCII.
#[derive(Clone)]
pub struct Pattern(String);

impl Pattern {
    /// The request calls it `name`.
    pub fn parse(text: &str, name: &str, radix: Radix) -> Result<Self, Error> {
        let digits = parse_sought(text, radix.base()).map_err(|reason| {
            Error::Malformed(format!(
                "{name}: {} {reason}; search like 999999, 14/03/1879 or July 4 1976",
                quoted(text)
            ))
        })?;
        series::Error::at_most(&format!("the length of {name}"), digits.len() as u64, LONGEST_PATTERN, "")?;
        Ok(Self(digits))
    }

    pub fn digits(&self) -> &str {
        &self.0
    }
}
