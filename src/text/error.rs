//! Why typed text could not be read. The messages say nothing of where the text was typed.

use super::quoted;

const COUNT_ADVICE: &str = "write it like 5000, 5,000, 5k, 1.5M or 1e6";

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{} {kind}", quoted(text))]
pub struct ParseError {
    text: String,
    pub kind: ParseErrorKind,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ParseErrorKind {
    #[error("{0}; {COUNT_ADVICE}")]
    Count(BadCount),
    #[error("{0}; {COUNT_ADVICE}; \"all\" works too")]
    CountOrAll(BadCount),
    #[error("is not one of {}{}", choices.join(", "), suggestion.map_or(String::new(), |it| format!("; did you mean {it}?")))]
    Word { choices: Vec<&'static str>, suggestion: Option<&'static str> },
    #[error("is not a size; write it like 256MiB, 1.5GB or 500000")]
    Size,
    #[error("is not a duration of up to a year; write it like 30s, 500ms or 2min")]
    Duration,
    #[error("{0}; search like 999999, 14/03/1879 or July 4 1976")]
    Pattern(BadPattern),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadCount {
    #[error("is empty")]
    Empty,
    #[error("is negative")]
    Negative,
    #[error("is not a count")]
    NotANumber,
    #[error("is not a whole number")]
    Fractional,
    #[error("is ambiguous, because a point may mark decimals or thousands")]
    AmbiguousPoint,
    #[error("is ambiguous, because its separators do not mark thousands")]
    AmbiguousGroups,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadPattern {
    #[error("has no digits")]
    NoDigits,
    #[error("has {found:?}, which is not a digit in radix {radix}")]
    NotADigit { found: char, radix: u32 },
    #[error("has {}, which is no part of a date", quoted(.0))]
    StrayWord(String),
    #[error("names more than one month")]
    SeveralMonths,
    #[error("has a month, but no day or year")]
    MonthAlone,
}

impl ParseError {
    pub(super) fn new(text: &str, kind: ParseErrorKind) -> Self {
        Self { text: text.into(), kind }
    }

    pub fn suggestion(&self) -> Option<&'static str> {
        if let ParseErrorKind::Word { suggestion, .. } = self.kind { suggestion } else { None }
    }
}
