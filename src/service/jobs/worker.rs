//! Claims jobs from the store, and keeps each one's lease while it runs.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use tokio::task::JoinSet;
use tokio::time::sleep;

use super::Jobs;
use super::extend::{AttemptError, Extension};
use super::progress::Progress;
use crate::arith::{Control, Radix};
use crate::series::{self, Engine, Request};
use crate::service::pool::Permit;
use crate::service::prefix::POLL;
use crate::service::resources::Resources;
use crate::service::{Error, Lane, catch_panic, spans};
use crate::store::{self, BLOCK_DIGITS, Job, JobState, Lease, LeaseStatus};

/// A job whose holder has been silent this long goes to another replica.
const LEASE: Duration = Duration::from_secs(15);

/// How long a job too large for this process is left for one with more memory, before this process fails it.
const OVERSIZE_GRACE: Duration = Duration::from_secs(5);

/// The pause before another attempt at a job that the store would not let this process run.
const RETRY_PAUSE: Duration = Duration::from_secs(2);

/// The pause before a job starts, indexed by how often its process has died. A job with more deaths than the table
/// covers fails.
const BACKOFF_SECONDS: [u64; 4] = [0, 0, 4, 16];
pub const MAX_DEATHS: u32 = BACKOFF_SECONDS.len() as u32;

/// The most digits for which constants are derived at startup. Longer ones wait until a job needs them.
const MAX_PREPARED_DIGITS: u64 = 1 << 20;

/// The digits that are computed at startup to test the constants.
const TRIAL_DIGITS: u64 = 1000;

/// The part of the service that runs jobs in this process.
pub struct Worker {
    shared: Resources,
    jobs: Arc<Jobs>,
    engine: Arc<Engine>,
}

impl Worker {
    pub fn new(shared: &Resources, jobs: Arc<Jobs>) -> Self {
        Self { shared: shared.clone(), jobs, engine: Arc::default() }
    }

    /// Derives the constants for `digits`, and tests them in a short run against the witness series.
    pub async fn derive_constants(&self, digits: u64) -> Result<(), Error> {
        let Resources { settings, prefix, pool, .. } = &self.shared;
        let engine = Arc::clone(&self.engine);
        let series = settings.series;
        let radix = Radix::Decimal;
        let digits = digits.min(prefix.computable(radix).digits).min(MAX_PREPARED_DIGITS);
        let lane = Lane::for_digits(series.constants_cost(digits).max(series.run_cost(TRIAL_DIGITS, radix)));
        let permit = pool.admit(lane, series.peak_bytes(digits, radix, settings.threads) / 2).await;
        let work = move |control: &Control| -> Result<(), series::ErrorKind> {
            engine.prepare(series, digits, control)?;
            engine.compute(Request { series, digits: TRIAL_DIGITS, radix, witness: true }, control).map(drop)
        };
        Ok(permit.run_with(Arc::default(), work).await??)
    }

    #[cfg(test)]
    pub fn corrupt_constants(&self) {
        self.engine.corrupt_constants(self.shared.settings.series);
    }

    /// Runs the jobs that are `wanted`, until the service stops.
    pub fn start(self: &Arc<Self>, wanted: impl Fn(&Job) -> bool + Send + Sync + 'static) {
        let worker = Arc::clone(self);
        self.shared.tasks.spawn(async move {
            let mut attempts = JoinSet::new();
            let mut taken = HashSet::new();
            while !worker.shared.stopping.is_cancelled() {
                let changed = worker.jobs.changed.notified();
                // An outage is ignored here, since requests report it and the next round tries again.
                let unclaimed =
                    worker.shared.stopping.run_until_cancelled(catch_panic(worker.poll_store())).await;
                let unclaimed = unclaimed.and_then(Result::ok).unwrap_or_default();
                worker.shared.metrics.unclaimed_jobs.set(unclaimed.len() as i64);
                for job in unclaimed.into_iter().filter(|job| wanted(job) && taken.insert(job.id)) {
                    attempts.spawn(Arc::clone(&worker).attempt(job));
                }
                tokio::select! {
                    Some(Ok(id)) = attempts.join_next() => drop(taken.remove(&id)),
                    () = changed => {}
                    () = sleep(2 * POLL) => {}
                    () = worker.shared.stopping.cancelled() => {}
                }
            }
            attempts.join_all().await;
        });
    }

    async fn poll_store(&self) -> Result<Vec<Job>, Error> {
        self.shared.prefix.refresh().await?;
        self.shared.store.reopen_if_writable().await;
        Ok(self.shared.store.unclaimed_jobs().await?)
    }

    /// Makes one attempt at `job`, and returns its id.
    async fn attempt(self: Arc<Self>, job: Job) -> i64 {
        let attempt = async { Ok::<_, Error>(self.claim_and_run(&job).await) };
        match catch_panic(attempt).await {
            Ok(Ok(())) => return job.id,
            // Without the right to write, the job has not failed. It is left to whichever process can write, now or
            // later.
            Ok(Err(store::Error::ReadOnly(_) | store::Error::Forbidden(_))) => {}
            Ok(Err(error)) => {
                tracing::error!(job = job.id, %error, "the job's state could not be stored");
                if !matches!(error, store::Error::Unavailable(_)) {
                    self.jobs.failures.lock().entry(job.id).or_insert_with(|| error.summary());
                    self.jobs.changed.notify_waiters();
                }
            }
            // After a panic any lease runs out, and the job is claimed again as after a crash.
            Err(error) => tracing::error!(job = job.id, %error, "the job was dropped"),
        }
        self.shared.stopping.run_until_cancelled(sleep(RETRY_PAUSE)).await;
        job.id
    }

    async fn claim_and_run(&self, job: &Job) -> Result<(), store::Error> {
        let Some(admission) = self.shared.stopping.run_until_cancelled(self.admission(job)).await else {
            return Ok(());
        };
        let claim = || self.shared.store.claim_job(job.id, LEASE);
        let Some(lease) = self.shared.disk.with_priority(claim).await? else { return Ok(()) };
        self.jobs.failures.lock().remove(&job.id);
        tracing::info!(job = job.id, radix = job.radix, digits = job.blocks * BLOCK_DIGITS, "job started");

        let span = spans::job(job);
        let progress = Progress::new(span.clone());
        let work = async {
            let (radix, permit) = admission?;
            let shared = &self.shared;
            let jobs = &*self.jobs;
            let engine = &self.engine;
            let progress = &progress;
            Extension { shared, jobs, engine, radix, lease, permit, progress }.run(job.blocks).await
        };
        let (state, error) = tokio::select! {
            result = catch_panic(work) => match result {
                Ok(()) => (JobState::Done, None),
                Err(AttemptError::LeaseLost) => (JobState::Cancelled, None),
                // Another replica may still be able to write, as after a failover.
                Err(AttemptError::Failed(Error::Store(store::Error::ReadOnly(_)))) => (JobState::Queued, None),
                Err(AttemptError::Failed(error)) => {
                    tracing::error!(job = job.id, %error, "job failed");
                    (JobState::Failed, Some(error.public_message()))
                }
            },
            () = self.keep_lease(lease, &progress) => (JobState::Cancelled, None),
            () = self.shared.stopping.cancelled() => (JobState::Queued, None),
        };
        drop(progress);
        spans::end_job(span, state, error.as_deref());
        // Where the job was cancelled or taken over, the lease is gone and this changes nothing.
        self.shared.store.end_lease(lease, state, error.as_deref()).await?;
        tracing::info!(job = job.id, state = state.name(), "job ended here");
        self.shared.metrics.ended_jobs.get_or_create(&[("state", state.name())]).inc();
        self.jobs.changed.notify_waiters();
        Ok(())
    }

    /// Waits out any backoff, checks that the job fits this process, and then waits for a slot on the pool.
    async fn admission(&self, job: &Job) -> Result<(Radix, Permit), Error> {
        let radix = Radix::from_base(job.radix.into()).ok_or(Error::UnknownRadix(job.radix))?;
        // A job that is unclaimed and still marked as running has lost its process.
        let deaths = job.deaths() + u32::from(job.state == JobState::Running);
        let seconds = *BACKOFF_SECONDS.get(deaths as usize).ok_or(Error::JobKeepsDying { deaths })?;
        if seconds > 0 {
            tracing::warn!(
                job = job.id,
                deaths,
                seconds,
                "the job's process keeps dying, so it starts later"
            );
            sleep(Duration::from_secs(seconds)).await;
        }
        let digits = job.blocks.saturating_mul(BLOCK_DIGITS);
        if let Err(error) = self.shared.prefix.computable(radix).check(digits) {
            sleep(OVERSIZE_GRACE).await;
            return Err(error);
        }
        let bytes = self.shared.settings.series.peak_bytes(digits, radix, self.shared.settings.threads);
        let lane = Lane::for_digits(self.shared.settings.series.run_cost(digits, radix));
        Ok((radix, self.shared.pool.admit(lane, bytes).await))
    }

    /// Renews the lease and reports progress, and returns once the lease is lost. An outage alone does not lose it.
    async fn keep_lease(&self, lease: Lease, progress: &Progress) {
        loop {
            tokio::select! {
                () = self.jobs.changed.notified() => {}
                () = sleep(POLL) => {}
            }
            let (phase, fraction) = progress.read();
            let status = self.shared.store.renew_lease(lease, LEASE, phase, fraction).await;
            if matches!(status, Ok(LeaseStatus::Lost)) {
                return;
            }
        }
    }
}
