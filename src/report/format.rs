//! The formats of replies.

use crate::text::{ParseError, parse_word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Json,
    Text,
    Csv,
    Svg,
    /// A PARI/GP script.
    Gp,
    /// A Python script for mpmath.
    Python,
    /// A script in the Wolfram language.
    Wolfram,
    Latex,
    /// Text for a person at a terminal. This format cannot be asked for by name.
    Prose,
}

impl Format {
    /// The formats that a reply offers: JSON, which every reply has, and then `others`.
    pub fn offered(others: &[Self]) -> impl DoubleEndedIterator<Item = Self> {
        std::iter::once(Self::Json).chain(others.iter().copied())
    }

    /// Parses the name of a format, which must be JSON or one of `others`.
    pub fn parse(text: &str, others: &[Self]) -> Result<Self, ParseError> {
        parse_word(text, &Self::offered(others).map(|format| (format.name(), format)).collect::<Vec<_>>())
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Text => "text",
            Self::Csv => "csv",
            Self::Svg => "svg",
            Self::Gp => "gp",
            Self::Python => "python",
            Self::Wolfram => "wolfram",
            Self::Latex => "latex",
            Self::Prose => "prose",
        }
    }

    pub fn content_type(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::Text | Self::Gp | Self::Python | Self::Wolfram | Self::Prose => "text/plain; charset=utf-8",
            Self::Latex => "text/x-tex; charset=utf-8",
            Self::Csv => "text/csv; charset=utf-8",
            Self::Svg => "image/svg+xml",
        }
    }
}
