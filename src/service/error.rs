//! Why the service gave no answer.

use std::panic::AssertUnwindSafe;
use std::time::Duration;

use futures_util::FutureExt;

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
    #[error(
        "the process that ran it died {deaths} times, perhaps for lack of memory; see that --memory-limit is no \
         higher than what the process can really have"
    )]
    JobKeepsDying { deaths: u32 },
    #[error("the computation panicked")]
    Panicked,
}

impl Error {
    pub const STOPPING: Self = Self::Busy("the service is shutting down");

    pub const NO_MEMORY: Self = Self::Busy("the memory for clients is taken by other replies and uploads");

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

/// Turns a panic into an error. A background task uses this, since nothing would start it again.
pub(super) async fn catch_panic<T, E: From<Error>>(work: impl Future<Output = Result<T, E>>) -> Result<T, E> {
    AssertUnwindSafe(work).catch_unwind().await.unwrap_or_else(|_| Err(Error::Panicked.into()))
}
