//! A value that is past its limit, as data that each front end can word for its own reader.

use std::fmt;

/// What was measured. The names are those of the request's parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Value(&'static str),
    /// The number of items in a list.
    Count(&'static str),
    Length(&'static str),
    /// The end of a range that is given by `start` and `digits`.
    LastPosition,
    /// The end of a number in a file that is being checked.
    LastCompared,
}

/// `B` says where the limit comes from. Its `Display` text ends the sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exceeded<B> {
    pub quantity: Quantity,
    pub value: u64,
    pub limit: u64,
    pub bound: B,
}

/// Refuses a value of the parameter `name` that is above `limit`.
pub fn at_most<B>(name: &'static str, value: u64, limit: u64, bound: B) -> Result<(), Exceeded<B>> {
    Quantity::Value(name).at_most(value, limit, bound)
}

impl Quantity {
    pub fn at_most<B>(self, value: u64, limit: u64, bound: B) -> Result<(), Exceeded<B>> {
        if value <= limit { Ok(()) } else { Err(Exceeded { quantity: self, value, limit, bound }) }
    }

    pub fn parameter(self) -> Option<&'static str> {
        match self {
            Self::Value(name) | Self::Count(name) | Self::Length(name) => Some(name),
            Self::LastPosition => Some("start"),
            Self::LastCompared => None,
        }
    }
}

impl<B: fmt::Display> Exceeded<B> {
    /// The message, with the parameter under the `name` by which its reader knows it.
    pub fn describe(&self, name: &str) -> String {
        let subject = match self.quantity {
            Quantity::Value(_) => name.into(),
            Quantity::Count(_) => format!("the number of {name}"),
            Quantity::Length(_) => format!("the length of {name}"),
            Quantity::LastPosition => format!("the last position, {name} + digits - 1,"),
            Quantity::LastCompared => "the last position to compare".into(),
        };
        // A count that is too large to hold arrives as the largest that can be held.
        let value = if self.value < 1 << 62 { self.value.to_string() } else { "huge".into() };
        format!("{subject} is {value}, but at most {} is allowed{}", self.limit, self.bound)
    }
}

impl<B: fmt::Display> fmt::Display for Exceeded<B> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.describe(self.quantity.parameter().unwrap_or_default()))
    }
}

impl<B: fmt::Debug + fmt::Display> std::error::Error for Exceeded<B> {}
