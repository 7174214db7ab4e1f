//! Starting, reading and cancelling jobs, from any replica.

mod extend;
mod progress;
mod waiting;
mod worker;

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use futures_util::{Stream, stream};
use parking_lot::Mutex;
use tokio::sync::Notify;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

pub use self::worker::Worker;
use super::disk::Disk;
use super::prefix::{POLL, Prefix, blocks_for};
use super::resources::Resources;
use super::{Busy, Error, spans};
use crate::arith::Radix;
use crate::store::{Computation, Job, JobState, Store};

const MAX_ACTIVE_JOBS: i64 = 32;
const MAX_LISTED: i64 = 100;

/// The job queue, and the requests in this process that wait for its jobs.
pub struct Jobs {
    store: Arc<Store>,
    disk: Arc<Disk>,
    prefix: Arc<Prefix>,
    stopping: CancellationToken,
    tasks: TaskTracker,
    watches: waiting::Watches,
    /// Failures that the store could not record, by job.
    failures: Mutex<HashMap<i64, &'static str>>,
    /// Wakes this process's worker and waiters, which otherwise learn of changes by polling.
    changed: Notify,
}

impl Jobs {
    pub(super) fn new(shared: &Resources) -> Self {
        let Resources { store, disk, prefix, stopping, tasks, .. } = shared.clone();
        let (watches, failures, changed) = Default::default();
        Self { store, disk, prefix, stopping, tasks, watches, failures, changed }
    }

    pub async fn get(&self, id: i64) -> Result<Job, Error> {
        let job = self.store.job(id).await?.ok_or(Error::UnknownJob(id))?;
        Ok(self.with_known_failure(job))
    }

    pub async fn list(&self) -> Result<Vec<Job>, Error> {
        Ok(self.store.jobs(MAX_LISTED).await?.into_iter().map(|job| self.with_known_failure(job)).collect())
    }

    pub async fn computations(&self) -> Result<Vec<Computation>, Error> {
        Ok(self.store.computations(MAX_LISTED).await?)
    }

    /// Starts a job that runs whether or not anybody waits for it.
    pub async fn start(&self, radix: Radix, digits: u64) -> Result<Job, Error> {
        self.prefix.job_limit(radix).check(digits)?;
        self.hold(radix, blocks_for(digits)..=blocks_for(digits), spans::current_traceparent().as_deref())
            .await
    }

    pub async fn cancel(&self, id: i64) -> Result<Job, Error> {
        self.store.cancel_job(id).await?;
        self.changed.notify_waiters();
        self.get(id).await
    }

    /// Gives up a hold on the job, which is cancelled if nobody else has one.
    pub async fn withdraw(&self, id: i64) -> Result<(), Error> {
        self.store.release_job(id).await?;
        self.changed.notify_waiters();
        Ok(())
    }

    /// Streams the job's state now and after each change, until the job ends or the service stops.
    pub fn changes(self: Arc<Self>, job: Job) -> impl Stream<Item = Job> {
        stream::unfold((self, job, true), async |(jobs, last, is_first)| {
            let mut job = last.clone();
            while !is_first && job == last {
                if !last.state.is_active() {
                    return None;
                }
                jobs.stopping.run_until_cancelled(tokio::time::sleep(POLL)).await?;
                job = jobs.get(last.id).await.ok()?;
            }
            Some((job.clone(), (jobs, job, false)))
        })
    }

    /// Takes a hold on an active job of at least `blocks.start()` and at most twice `blocks.end()` blocks. If there
    /// is none, it queues a job of `blocks.end()` blocks.
    async fn hold(
        &self,
        radix: Radix,
        blocks: RangeInclusive<u64>,
        traceparent: Option<&str>,
    ) -> Result<Job, Error> {
        let (least, target) = blocks.into_inner();
        let join_or_submit = || async {
            match self.store.join_job(radix.base(), least, 2 * target).await? {
                Some(job) => Ok(Some(job)),
                None => self.store.submit_job(radix.base(), target, MAX_ACTIVE_JOBS, traceparent).await,
            }
        };
        let job = self.disk.with_priority(join_or_submit).await?;
        self.changed.notify_waiters();
        job.map(|job| self.with_known_failure(job)).ok_or(Error::Busy(Busy::JobQueueFull))
    }

    /// Marks `job` as failed if this process saw it fail but could not record that, as on a full disk.
    fn with_known_failure(&self, mut job: Job) -> Job {
        if let Some(error) = self.failures.lock().get(&job.id).filter(|_| job.state.is_active()) {
            job.state = JobState::Failed;
            job.error = Some(error.to_string());
        }
        job
    }
}
