//! Why the service gave no answer, as data. The messages name no route and no flag, which the front ends add.

use std::panic::AssertUnwindSafe;
use std::time::Duration;

use futures_util::FutureExt;

use super::limit::{Bound, Limit, SlowSeries};
use crate::archive::{self, Span};
use crate::arith::Cancelled;
use crate::base::Base;
use crate::checker::reader::Unreadable;
use crate::limit::{Exceeded, Quantity, at_most};
use crate::series;
use crate::store::{self, Job};
use crate::text::{ParseError, show_size};

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("q: {0}")]
    Pattern(ParseError),
    #[error("limit: 0 would find nothing; use 1 or more")]
    ZeroMatches,
    #[error("digits is 0, but statistics need at least 1")]
    ZeroDigits,
    #[error("length is 0, but a string has at least 1 digit")]
    ZeroLength,
    #[error("digits is {digits}, which is too few for a string of length {length}")]
    NoWholeString { digits: u64, length: u64 },
    #[error("this service does not search an archive")]
    NoArchiveSearch,
    #[error("the archive does not hold position {position} in that radix{}", nearest.map_or(String::new(), |span| format!("; its nearest range is {span}")))]
    NotArchived { position: u64, nearest: Option<Span> },
    #[error("start is 0, but in radix 2 the whole part has two digits; use 1 or more, or leave it out")]
    BinaryFromZero,
    /// The request exceeds a limit. `nearest` is the archive's range that comes closest to it.
    #[error("{exceeded}{}", nearest.map_or(String::new(), |span| format!("; the archive's nearest range is {span}")))]
    TooLarge { exceeded: Box<Exceeded<Bound>>, nearest: Option<Span> },
    #[error("the series {0}")]
    SeriesTooSlow(SlowSeries),
    #[error("this needs more memory than the service may use; ask for less precision or fewer terms")]
    AnswerTooLarge,
    #[error("a memory limit of {} is too small: it must exceed the cache's {} by {}", show_size(*.limit), show_size(*.cache), show_size(*.margin))]
    MemoryTooSmall { limit: u64, cache: u64, margin: u64 },
    #[error(transparent)]
    Unreadable(#[from] Unreadable),
    #[error(transparent)]
    Series(#[from] series::ErrorKind),
    #[error(transparent)]
    Store(#[from] store::Error),
    #[error("the archive cannot be used: {0}")]
    Archive(#[from] archive::Error),
    #[error("the archive gave no answer in {0:?}")]
    ArchiveStalled(Duration),
    #[error("there is no job {0}")]
    UnknownJob(i64),
    #[error("its radix, {0}, is unknown")]
    UnknownRadix(u32),
    #[error("job {} {}", .0.id, .0.error.as_ref().map_or("was cancelled".into(), |error| format!("failed: {error}")))]
    JobEnded(Box<Job>),
    #[error(
        "the process that ran it died {deaths} times, perhaps because it has less memory than its limit says"
    )]
    JobKeepsDying { deaths: u32 },
    #[error("a stored block is damaged, and job {job} is still computing it again")]
    RepairOverdue { job: i64 },
    #[error(transparent)]
    Busy(#[from] Busy),
    #[error("the computation panicked")]
    Panicked,
}

/// Why a request was turned away for now. The same request may succeed in a moment.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Busy {
    #[error("the service is shutting down")]
    Stopping,
    #[error("the processor is busy with other requests")]
    NoSlot,
    #[error("too many requests are waiting for the processor")]
    LaneFull,
    #[error("the job queue is full")]
    JobQueueFull,
    #[error("the memory for clients is taken by other replies and uploads")]
    NoMemory,
    #[error("a stored block is damaged, and computing it again takes more memory than there is")]
    RepairTooLarge,
    #[error("a file of the archive was replaced during the reply")]
    ArchiveReplaced,
}

impl Error {
    /// Whether the same work may well succeed in a moment.
    pub fn is_transient(&self) -> bool {
        matches!(self, Self::Busy(_) | Self::Store(store::Error::Unavailable(_) | store::Error::Corrupt(_)))
    }

    /// Names the quantity that passed a limit, for a caller whose request does not call it `digits`.
    pub fn about(mut self, quantity: Quantity) -> Self {
        if let Self::TooLarge { exceeded, .. } = &mut self {
            exceeded.quantity = quantity;
        }
        self
    }

    /// The message for clients, without the database's own words or any path.
    pub fn public_message(&self) -> String {
        match self {
            Self::Store(error) => error.summary().into(),
            Self::Archive(archive::Error { cause: archive::Cause::Remote(cause), .. }) => {
                format!("the archive cannot be read just now, because {}", cause.summary())
            }
            Self::Archive(error) if error.fault == archive::Fault::Unavailable => {
                "the archive cannot be read just now".into()
            }
            Self::Archive(_) => "the archive's file for these digits is damaged or wrong".into(),
            other => other.to_string(),
        }
    }
}

impl Base {
    /// Refuses a start of 0 in binary, where the whole part has two digits.
    pub fn check_start(self, start: Option<u64>) -> Result<(), Error> {
        if self == Self::Binary && start == Some(0) { Err(Error::BinaryFromZero) } else { Ok(()) }
    }
}

impl Limit {
    /// Refuses a number of digits above the limit.
    pub fn check(&self, digits: u64) -> Result<(), Error> {
        match self.slow_series {
            Some(slow) if digits > 0 => Err(Error::SeriesTooSlow(slow)),
            _ => Ok(at_most("digits", digits, self.digits, self.bound)?),
        }
    }
}

impl From<Exceeded<Bound>> for Error {
    fn from(exceeded: Exceeded<Bound>) -> Self {
        Self::TooLarge { exceeded: exceeded.into(), nearest: None }
    }
}

impl From<Cancelled> for Error {
    fn from(cancelled: Cancelled) -> Self {
        Self::Series(cancelled.into())
    }
}

/// Turns a panic in `work` into an error. Background tasks need this, since nothing would restart them.
pub(super) async fn catch_panic<T, E: From<Error>>(work: impl Future<Output = Result<T, E>>) -> Result<T, E> {
    AssertUnwindSafe(work).catch_unwind().await.unwrap_or_else(|_| Err(Error::Panicked.into()))
}
