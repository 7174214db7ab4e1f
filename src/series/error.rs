//! Why a series gave no answer.

use crate::arith::Cancelled;

/// Why a series could not be named, described or summed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No series has this name.
    #[error("{0}")]
    Unknown(String),
    /// The mathematics rules the request out.
    #[error("{0}")]
    Impossible(String),
    /// The request is past a limit.
    #[error("{reason}")]
    TooLarge {
        /// What was too large, and what would work.
        reason: String,
        /// The largest value allowed.
        limit: u64,
    },
    /// A check contradicted the result, so no digits were produced.
    #[error("{0}")]
    Disagreement(String),
    /// The computation was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl Error {
    /// Refuses a `value` of the quantity `name` above `limit`. `context` ends the sentence.
    pub(crate) fn at_most(name: &str, value: u64, limit: u64, context: &str) -> Result<(), Self> {
        if value <= limit {
            return Ok(());
        }
        // Counts too large to hold arrive as the largest that can be.
        let value = if value < 1 << 62 { value.to_string() } else { "huge".into() };
        Err(Self::TooLarge {
            reason: format!("{name} is {value}, but at most {limit} is allowed{context}"),
            limit,
        })
    }
}
