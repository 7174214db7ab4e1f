//! Starting, reading and cancelling jobs, from any replica.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use futures_util::{Stream, stream};

use super::prefix::blocks_for;
use super::{Error, Service};
use crate::arith::Radix;
use crate::store::{Computation, Job, JobState};

/// How often the store is asked about work that another process may be doing.
pub const POLL: Duration = Duration::from_millis(200);

const MOST_ACTIVE_JOBS: i64 = 32;
const MOST_LISTED: i64 = 100;

impl Service {
    pub async fn job(&self, id: i64) -> Result<Job, Error> {
        let job = self
            .store
            .job(id)
            .await?
            .ok_or_else(|| Error::NotFound(format!("there is no job {id}; /jobs lists them")))?;
        Ok(self.with_known_failure(job))
    }

    pub async fn jobs(&self) -> Result<Vec<Job>, Error> {
        Ok(self.store.jobs(MOST_LISTED).await?.into_iter().map(|job| self.with_known_failure(job)).collect())
    }

    pub async fn computations(&self) -> Result<Vec<Computation>, Error> {
        Ok(self.store.computations(MOST_LISTED).await?)
    }

    /// Starts a job that runs whether or not anybody waits for it.
    pub async fn start_job(&self, radix: Radix, digits: u64) -> Result<Job, Error> {
        self.job_limit(radix).check("digits", digits)?;
        self.hold_job(radix, blocks_for(digits)..=blocks_for(digits)).await
    }

    pub async fn cancel_job(&self, id: i64) -> Result<Job, Error> {
        self.store.cancel_job(id).await?;
        self.jobs_changed.notify_waiters();
        self.job(id).await
    }

    /// Gives up a hold on the job, which is cancelled if nobody else has one.
    pub async fn withdraw_from_job(&self, id: i64) -> Result<(), Error> {
        self.store.release_job(id).await?;
        self.jobs_changed.notify_waiters();
        Ok(())
    }

    /// The job now and after each change, until it ends or the service stops.
    pub fn job_changes(self: Arc<Self>, job: Job) -> impl Stream<Item = Job> {
        stream::unfold((self, job, true), async |(service, last, is_first)| {
            let mut job = last.clone();
            while !is_first && job == last {
                if !last.state.is_active() {
                    return None;
                }
                service.stopping.run_until_cancelled(tokio::time::sleep(POLL)).await?;
                job = service.job(last.id).await.ok()?;
            }
            Some((job.clone(), (service, job, false)))
        })
    }

    /// Joins a job that covers the first of `blocks` and is not far larger, or queues one of the last.
    pub(super) async fn hold_job(&self, radix: Radix, blocks: RangeInclusive<u64>) -> Result<Job, Error> {
        let (least, target) = blocks.into_inner();
        let job = match self.store.join_job(radix.base(), least, 2 * target).await? {
            Some(job) => Some(job),
            None => self.store.submit_job(radix.base(), target, MOST_ACTIVE_JOBS).await?,
        };
        self.jobs_changed.notify_waiters();
        job.map(|job| self.with_known_failure(job)).ok_or(Error::Busy("the job queue is full"))
    }

    /// A full disk can stop a failure from being written, so this process remembers its own.
    fn with_known_failure(&self, job: Job) -> Job {
        match self.failures.of(job.id).filter(|_| job.state.is_active()) {
            Some(error) => Job { state: JobState::Failed, error: Some(error), ..job },
            None => job,
        }
    }
}
