//! Why the service gave no answer.

use std::time::Duration;

use crate::arith::Cancelled;
use crate::store::{self, Job};
use crate::text::digit_file::Unreadable;
use crate::{archive, series};

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Malformed(String),
    #[error("{0}")]
    NotFound(String),
    #[error(transparent)]
    Unreadable(#[from] Unreadable),
    #[error(transparent)]
    Series(#[from] series::Error),
    #[error(transparent)]
    Store(#[from] store::Error),
    #[error("the archive cannot be used: {0}")]
    Archive(#[from] archive::Error),
    #[error("the archive gave no answer in {0:?}")]
    ArchiveStalled(Duration),
    /// The work goes on, and the caller should come back.
    #[error("these digits are still being computed by job {}", job.id)]
    Pending { job: Box<Job>, retry_after: Duration },
    #[error("job {} {}", .0.id, .0.error.as_ref().map_or("was cancelled".into(), |error| format!("failed: {error}")))]
    JobEnded(Box<Job>),
    #[error("{0}")]
    Busy(&'static str),
    #[error("the computation panicked")]
    Panicked,
}

impl Error {
    pub const STOPPING: Self = Self::Busy("the service is shutting down");

    /// Whether the same work may well succeed in a moment.
    pub fn is_passing(&self) -> bool {
        matches!(self, Self::Busy(_) | Self::Store(store::Error::Unavailable(_) | store::Error::Corrupt(_)))
    }

    /// The message for people outside, without the database's own words or any path.
    pub fn public_message(&self) -> String {
        match self {
            Self::Store(error) => error.summary(),
            Self::Archive(error) if error.fault == archive::Fault::Unavailable => {
                "the archive cannot be read just now".into()
            }
            Self::Archive(_) => "the archive's file for these digits is damaged or wrong".into(),
            other => other.to_string(),
        }
    }
}

impl From<Cancelled> for Error {
    fn from(cancelled: Cancelled) -> Self {
        Self::Series(cancelled.into())
    }
}
