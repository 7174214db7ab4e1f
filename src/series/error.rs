//! The library's public error. It is an [`ErrorKind`] with its message already written.

use super::error_kind::ErrorKind;
use crate::arith::Cancelled;
use crate::limit::Exceeded;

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

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        let reason = kind.to_string();
        match kind {
            ErrorKind::Unknown { .. } => Self::Unknown(reason),
            ErrorKind::Diverges { .. }
            | ErrorKind::NoRadicals(_)
            | ErrorKind::NoClosedForm { .. }
            | ErrorKind::Formula { .. }
            | ErrorKind::VagueRatio
            | ErrorKind::Zero { .. }
            | ErrorKind::ZeroPrecision => Self::Impossible(reason),
            ErrorKind::TooLarge(Exceeded { limit, .. }) | ErrorKind::DegreeTooHigh { limit, .. } => {
                Self::TooLarge { reason, limit }
            }
            ErrorKind::Disagreement(_) => Self::Disagreement(reason),
            ErrorKind::Cancelled(cancelled) => Self::Cancelled(cancelled),
        }
    }
}
