//! Why a file cannot be read. The messages name no parameter, and [`Advice`] says which would help.

use super::Place;
use crate::ycd::HeaderFault;

/// The refusal of a file, with the place that caused it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {}, column {}: {cause}", place.line, place.column)]
pub struct Unreadable {
    pub place: Place,
    pub cause: Cause,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Cause {
    /// The file is in the named format, which is not text.
    #[error("this is {0}; send the digits as plain text in UTF-8 or UTF-16")]
    NotText(&'static str),
    #[error("this is a .ycd file")]
    YcdInStrictMode,
    #[error("no digits of π were found")]
    NoDigits,
    #[error("the file has too many other numbers or irregular lines; cut it down to the digits of π")]
    TooMuchWork,
    #[error("a first position is given, but the digits have a point, which puts them at the beginning")]
    PointAndStart,
    #[error("these digits do not seem to start at the beginning of π")]
    UnknownStart,
    #[error("these digits cannot be compared to their end")]
    NotComparable,
    #[error("these digits lie far into π; check them alone")]
    FarIntoPi,
    #[error(
        "these digits look like π's from position {position} in base {radix}, but belong to no number that was \
         read; remove what parts them from the others, or check them alone"
    )]
    Orphaned { position: u64, radix: u32 },
    #[error(transparent)]
    NotADigit(NotADigit),
    #[error(transparent)]
    NotStrict(NotADigit),
    #[error("{0}, and as an exponent it moves the point from where π has it")]
    Exponent(NotADigit),
    #[error("this group lacks its leading zeros; save the groups as text")]
    MissingZeros,
    #[error(
        "the number breaks off here, but digits follow that may be part of it; remove them, or what stands between"
    )]
    BreaksOff,
    #[error("this number's whole part has too many digits")]
    LongWholePart,
    #[error("this digit is a label or a wrong whole part; remove it if it is a label")]
    LabelOrWholePart,
    #[error("the row before this one may hold a wrong whole part; remove it if it does not")]
    RowZero,
    #[error("this number is called π, but has no whole part")]
    NoWholePart,
    #[error("this number has a minus sign, and π has none")]
    MinusSign,
    #[error("what stands before this number's point is not a digit")]
    LetterBeforePoint,
    #[error(transparent)]
    YcdHeader(HeaderFault),
    #[error("this .ycd file starts at position {first} in radix {radix}")]
    YcdContradictsHints { first: u64, radix: u32 },
    #[error("this word of the .ycd file has more than 19 digits, so the file is damaged")]
    YcdImpossibleWord,
    #[error("the .ycd file is cut short: it has {found} of its {expected} digits")]
    YcdTruncated { found: u64, expected: u64 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NotADigit {
    #[error("this byte is not UTF-8; save the file as UTF-8")]
    InvalidUtf8,
    #[error("{found:?} is not a digit in base {radix}")]
    Printable { found: char, radix: u32 },
    #[error("this character is not a digit in base {radix}")]
    Other { radix: u32 },
}

/// A change to the hints that may make the file readable.
#[derive(Clone, Copy)]
pub enum Advice {
    GiveStart,
    OmitStart,
    OmitStartAndRadix,
    OmitStrict,
}

impl Cause {
    pub fn advice(&self) -> Option<Advice> {
        match self {
            Self::NoDigits | Self::UnknownStart | Self::NotComparable | Self::Orphaned { .. } => {
                Some(Advice::GiveStart)
            }
            Self::PointAndStart => Some(Advice::OmitStart),
            Self::YcdContradictsHints { .. } => Some(Advice::OmitStartAndRadix),
            Self::YcdInStrictMode | Self::NotStrict(_) => Some(Advice::OmitStrict),
            _ => None,
        }
    }
}

impl Advice {
    /// The end of a message, with `prefix` before the name of each hint.
    pub fn describe(self, prefix: &str) -> String {
        match self {
            Self::GiveStart => format!("; if they do not start at the beginning, give {prefix}start"),
            Self::OmitStart => format!("; leave out {prefix}start or the point"),
            Self::OmitStartAndRadix => format!("; leave out {prefix}start and {prefix}radix"),
            Self::OmitStrict => {
                format!("; {prefix}strict allows only digits, white space and one point after the whole part")
            }
        }
    }
}
