//! What is searched for.

use crate::arith::Radix;
use crate::series;
use crate::service::Error;
use crate::text::quoted;

const LONGEST_PATTERN: u64 = 1000;

/// The digits to look for, in lower-case ASCII.
#[derive(Clone)]
pub struct Pattern(String);

impl Pattern {
    /// Drops the separators of a typed date or phone number.
    pub fn parse(text: &str, radix: Radix) -> Result<Self, Error> {
        let is_separator = |c: &char| c.is_whitespace() || "-–—/.,:_()+'".contains(*c);
        let digits: String = text.chars().filter(|c| !is_separator(c)).collect();
        let malformed = |reason| {
            Err(Error::Malformed(format!(
                "q: {} {reason}; search like q=999999 or q=14/03/1879",
                quoted(text)
            )))
        };
        if let Some(wrong) = digits.chars().find(|c| !c.is_digit(radix.base())) {
            return malformed(format!("has {wrong:?}, which is not a digit in radix {}", radix.base()));
        }
        if digits.is_empty() {
            return malformed("has no digits".into());
        }
        series::Error::at_most("the length of q", digits.len() as u64, LONGEST_PATTERN, "")?;
        Ok(Self(digits.to_ascii_lowercase()))
    }

    pub fn digits(&self) -> &str {
        &self.0
    }
}
