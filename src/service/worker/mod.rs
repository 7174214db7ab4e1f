//! Claims jobs from the store, and keeps each one's lease while it runs.

mod extend;

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::task::JoinSet;
use tokio::time::sleep;

use self::extend::Progress;
use super::jobs::POLL;
use super::pool::Permit;
use super::{Error, Lane, Service};
use crate::arith::Radix;
use crate::store::{self, BLOCK_DIGITS, Job, JobState, Lease};

/// A job whose holder has been silent this long goes to another replica.
const LEASE: Duration = Duration::from_secs(15);

/// A job too large for this process is left this long for one with more memory.
const OVERSIZE_GRACE: Duration = Duration::from_secs(5);

/// The pause before another attempt at a job that the store would not let this process run.
const RETRY_PAUSE: Duration = Duration::from_secs(2);

/// Failures that the store could not record, by job.
#[derive(Default)]
pub struct Failures(Mutex<HashMap<i64, String>>);

impl Failures {
    pub fn of(&self, job: i64) -> Option<String> {
        self.lock().get(&job).cloned()
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<i64, String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Service {
    /// Runs the jobs that are `wanted`, until the service stops.
    pub fn start_worker(self: &Arc<Self>, wanted: impl Fn(&Job) -> bool + Send + Sync + 'static) {
        let service = Arc::clone(self);
        self.tasks.spawn(async move {
            let (mut attempts, mut taken) = (JoinSet::new(), HashSet::new());
            while !service.stopping.is_cancelled() {
                let changed = service.jobs_changed.notified();
                // Requests report an outage, and the next round tries again.
                let unclaimed = service.stopping.run_until_cancelled(service.poll_store()).await;
                let unclaimed = unclaimed.and_then(Result::ok).unwrap_or_default();
                service.metrics.unclaimed_jobs.set(unclaimed.len() as i64);
                for job in unclaimed.into_iter().filter(|job| wanted(job) && taken.insert(job.id)) {
                    attempts.spawn(Arc::clone(&service).attempt(job));
                }
                tokio::select! {
                    Some(Ok(id)) = attempts.join_next() => drop(taken.remove(&id)),
                    () = changed => {}
                    () = sleep(2 * POLL) => {}
                    () = service.stopping.cancelled() => {}
                }
            }
            attempts.join_all().await;
        });
    }

    async fn poll_store(&self) -> Result<Vec<Job>, Error> {
        self.refresh_stored().await?;
        Ok(self.store.unclaimed_jobs().await?)
    }

    async fn attempt(self: Arc<Self>, job: Job) -> i64 {
        if let Err(error) = self.claim_and_run(&job).await {
            tracing::error!(job = job.id, %error, "the job's state could not be stored");
            if !matches!(error, store::Error::Unavailable(_)) {
                self.failures.lock().entry(job.id).or_insert_with(|| error.summary());
                self.jobs_changed.notify_waiters();
            }
            self.stopping.run_until_cancelled(sleep(RETRY_PAUSE)).await;
        }
        job.id
    }

    async fn claim_and_run(&self, job: &Job) -> Result<(), store::Error> {
        let Some(admission) = self.stopping.run_until_cancelled(self.admission(job)).await else {
            return Ok(());
        };
        let lease = match self.store.claim_job(job.id, LEASE).await {
            Ok(Some(lease)) => lease,
            Ok(None) => return Ok(()),
            // The job has not failed: it is for the process that can write.
            Err(store::Error::ReadOnly(_) | store::Error::Forbidden(_))
                if self.store.was_opened_read_only() =>
            {
                drop(admission);
                self.stopping.run_until_cancelled(sleep(RETRY_PAUSE)).await;
                return Ok(());
            }
            Err(error) => return Err(error),
        };
        self.failures.lock().remove(&job.id);
        tracing::info!(job = job.id, radix = job.radix, digits = job.blocks * BLOCK_DIGITS, "job started");

        let progress = Progress::default();
        let work = async {
            let (radix, permit) = admission?;
            self.extend(radix, job.blocks, lease, &permit, &progress).await
        };
        let (state, error) = tokio::select! {
            result = work => match result {
                Ok(true) => (JobState::Done, None),
                Ok(false) => (JobState::Cancelled, None),
                Err(error) => {
                    tracing::error!(job = job.id, %error, "job failed");
                    (JobState::Failed, Some(error.public_message()))
                }
            },
            () = self.keep_lease(lease, &progress) => (JobState::Cancelled, None),
            () = self.stopping.cancelled() => (JobState::Queued, None),
        };
        // Where the job was cancelled or taken over, the lease is gone and this changes nothing.
        self.store.end_lease(lease, state, error.as_deref()).await?;
        tracing::info!(job = job.id, state = state.name(), "job ended here");
        self.metrics.ended_jobs.get_or_create(&[("state", state.name())]).inc();
        self.jobs_changed.notify_waiters();
        Ok(())
    }

    async fn admission(&self, job: &Job) -> Result<(Radix, Permit), Error> {
        let radix = Radix::from_base(job.radix.into())
            .ok_or_else(|| Error::Malformed("its radix is unknown".into()))?;
        let digits = job.blocks.saturating_mul(BLOCK_DIGITS);
        if let Err(error) = self.prefix.computable[radix as usize].check("digits", digits) {
            sleep(OVERSIZE_GRACE).await;
            return Err(error);
        }
        let bytes = self.settings.series.peak_bytes(digits, radix, self.settings.threads);
        Ok((radix, self.pool.admit(Lane::for_digits(digits), bytes).await))
    }

    /// Returns when the lease is lost. An outage does not lose it: only another's claim does.
    async fn keep_lease(&self, lease: Lease, progress: &Progress) {
        loop {
            tokio::select! {
                () = self.jobs_changed.notified() => {}
                () = sleep(POLL) => {}
            }
            let (phase, fraction) = progress.read();
            if matches!(self.store.renew_lease(lease, LEASE, phase, fraction).await, Ok(false)) {
                return;
            }
        }
    }
}
