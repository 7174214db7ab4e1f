//! The outcome of a request that may have to wait for a job.

use std::time::Duration;

use crate::store::Job;

#[must_use]
pub enum Outcome<T> {
    Ready(T),
    /// The deadline has passed. The job goes on, and the caller should come back.
    Pending(Pending),
}

/// A job that a request has stopped waiting for, and when to ask again.
pub struct Pending {
    pub job: Box<Job>,
    pub retry_after: Duration,
}

/// Unwraps an [`Outcome`], or returns from the function if it is pending, as `std::task::ready!` does for a `Poll`.
macro_rules! ready {
    ($outcome:expr) => {
        match $outcome {
            $crate::service::Outcome::Ready(value) => value,
            $crate::service::Outcome::Pending(pending) => {
                return Ok($crate::service::Outcome::Pending(pending))
            }
        }
    };
}
pub(super) use ready;
