//! Why a formula has no value.

/// The most characters in a formula that a user gives.
pub const MAX_LENGTH: usize = 2000;
/// The deepest nesting of brackets, signs and exponents.
pub const MAX_DEPTH: usize = 32;
/// Every value on the way must lie within this many powers of ten of 1. The z of the largest r does.
pub const MAX_POWER_OF_TEN: u64 = 10_000_000;
/// The highest order of a root.
pub const MAX_ROOT_ORDER: u32 = 24;

/// Each message continues a sentence that begins with the formula's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FormulaError {
    #[error("ends too soon")]
    UnexpectedEnd,
    #[error("has an unexpected {found:?} at character {column}")]
    Unexpected { found: char, column: usize },
    #[error("has no operator before character {column}")]
    MissingOperator { column: usize },
    #[error("has a decimal inside an expression; write integers, or one decimal such as 1.5e-3")]
    DecimalInExpression,
    #[error("has the name {0:?}, but may hold only integers, + - * / ^, sqrt and brackets")]
    UnknownName(String),
    #[error("has an exponent that is not an integer or a simple fraction")]
    IrrationalExponent,
    #[error("takes a root of a negative number")]
    NegativeRadicand,
    #[error("is zero or too near it, or divides by or takes a root of such a number")]
    NearZero,
    #[error("has more than {MAX_LENGTH} characters")]
    TooLong,
    #[error("is nested more than {MAX_DEPTH} deep")]
    TooDeep,
    #[error("reaches a number above 10^{MAX_POWER_OF_TEN} or below 10^-{MAX_POWER_OF_TEN}")]
    TooLarge,
    #[error("takes a root of an order above {MAX_ROOT_ORDER}")]
    RootTooHigh,
}

impl FormulaError {
    /// The limit that was passed, if that is the fault.
    #[cfg(feature = "server")]
    pub fn limit(&self) -> Option<u64> {
        match self {
            Self::TooLong => Some(MAX_LENGTH as u64),
            Self::TooDeep => Some(MAX_DEPTH as u64),
            Self::TooLarge => Some(MAX_POWER_OF_TEN),
            Self::RootTooHigh => Some(MAX_ROOT_ORDER.into()),
            _ => None,
        }
    }
}
