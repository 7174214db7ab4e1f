//! The job queue. The database decides who runs a job, by a lease that its holder keeps renewing.

use std::time::Duration;

use super::{Error, Store, from_row, run};

/// How many ended jobs stay on record.
const KEPT_JOBS: i64 = 1000;

/// What one death of a job's process adds to the column `attempt`, which counts starts in its low 32 bits and deaths
/// above them. A lease needs only that the column rises, so every release can share the table without a migration.
const ONE_DEATH: i64 = 1 << 32;

/// Queues every running job again, and counts a death for each. Only a process that is alone on the store may run
/// this, since it knows that every lease's holder is dead.
pub(super) const EXPIRE_LEASES: &str = "UPDATE jobs
    SET state = 'queued', phase = NULL, progress = 0, lease_until = 0, attempt = attempt + 4294967296
    WHERE state = 'running'";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JobState {
    Queued,
    Running,
    Done,
    Failed,
    Cancelled,
}

impl JobState {
    pub fn name(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Running => "running",
            Self::Done => "done",
            Self::Failed => "failed",
            Self::Cancelled => "cancelled",
        }
    }

    /// Whether the job has yet to end.
    pub fn is_active(self) -> bool {
        matches!(self, Self::Queued | Self::Running)
    }
}

impl From<String> for JobState {
    fn from(name: String) -> Self {
        let known = [Self::Queued, Self::Running, Self::Done, Self::Cancelled];
        known.into_iter().find(|state| state.name() == name).unwrap_or(Self::Failed)
    }
}

/// The task of storing the first `blocks` blocks, including any of them that are damaged.
#[derive(Clone, Debug, PartialEq)]
pub struct Job {
    pub id: i64,
    pub radix: u32,
    pub blocks: u64,
    pub state: JobState,
    /// What a running job is doing. Until its first claim, a job keeps its `traceparent` here, which no release shows.
    phase: Option<String>,
    pub progress: f64,
    pub error: Option<String>,
    /// The counts of starts and deaths, packed as [`ONE_DEATH`] describes.
    attempt: i64,
    /// When the job was queued, in milliseconds since 1970.
    pub created_at: i64,
}

from_row!(Job { id, radix: i64, blocks: i64, state: String, phase, progress, error, attempt, created_at });

impl Job {
    /// What the job is doing, if it is running.
    pub fn phase(&self) -> Option<&str> {
        self.phase.as_deref().filter(|_| self.state == JobState::Running)
    }

    /// The span of the request that queued the job, if that was traced and the job has not yet been claimed.
    pub fn traceparent(&self) -> Option<&str> {
        self.phase.as_deref().filter(|_| self.state == JobState::Queued)
    }

    /// How often the job has been started.
    pub fn starts(&self) -> i64 {
        self.attempt % ONE_DEATH
    }

    /// How often a process has died while it held the job.
    pub fn deaths(&self) -> u32 {
        (self.attempt / ONE_DEATH) as u32
    }
}

/// The right to run a job and to write its results.
#[derive(Clone, Copy, Debug)]
pub struct Lease {
    pub job: i64,
    pub attempt: i64,
}

/// Whether a lease still held when it was used. It is lost when its job is cancelled or taken over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LeaseStatus {
    Held,
    Lost,
}

impl LeaseStatus {
    /// Reads the status from the result of a statement that returns rows only while its lease holds.
    pub(super) fn from_rows<T>(rows: Vec<T>) -> Self {
        if rows.is_empty() { Self::Lost } else { Self::Held }
    }
}

impl Store {
    pub async fn job(&self, id: i64) -> Result<Option<Job>, Error> {
        run!(self, |db| sqlx::query_as("SELECT * FROM jobs WHERE id = $1").bind(id).fetch_optional(db))
    }

    /// Up to `count` jobs: the active ones, then the newest.
    pub async fn jobs(&self, count: i64) -> Result<Vec<Job>, Error> {
        const SQL: &str = "SELECT * FROM jobs ORDER BY state IN ('queued', 'running') DESC, id DESC LIMIT $1";
        run!(self, |db| sqlx::query_as(SQL).bind(count).fetch_all(db))
    }

    /// Takes a hold on the smallest active job of `least..=most` blocks, if there is one. A hold marks a job as
    /// wanted.
    pub async fn join_job(&self, radix: u32, least: u64, most: u64) -> Result<Option<Job>, Error> {
        const SQL: &str = "UPDATE jobs SET holds = holds + 1 WHERE state IN ('queued', 'running') AND id = (
            SELECT id FROM jobs WHERE state IN ('queued', 'running') AND radix = $1 AND blocks BETWEEN $2 AND $3
            ORDER BY blocks LIMIT 1) RETURNING *";
        let [radix, least, most] = [radix.into(), least as i64, most as i64];
        Ok(run!(self, |db| sqlx::query_as(SQL).bind(radix).bind(least).bind(most).fetch_all(db))?.pop())
    }

    /// Queues a job with one hold, or adds a hold to an identical active job. Returns `None` if `capacity` jobs are
    /// active.
    pub async fn submit_job(
        &self,
        radix: u32,
        blocks: u64,
        capacity: i64,
        traceparent: Option<&str>,
    ) -> Result<Option<Job>, Error> {
        const PRUNE: &str = "DELETE FROM jobs WHERE state NOT IN ('queued', 'running') AND id <= (SELECT max(id) FROM jobs) - $1";
        const SQL: &str = "INSERT INTO jobs (radix, blocks, phase, created_at) SELECT $1, $2, $4, now FROM clock
            WHERE (SELECT count(*) FROM jobs WHERE state IN ('queued', 'running')) < $3
            ON CONFLICT (radix, blocks) WHERE state IN ('queued', 'running') DO UPDATE SET holds = jobs.holds + 1
            RETURNING *";
        run!(self, |db| sqlx::query(PRUNE).bind(KEPT_JOBS).execute(db), drop)?;
        let [radix, blocks] = [radix.into(), blocks as i64];
        Ok(run!(self, |db| sqlx::query_as(SQL)
            .bind(radix)
            .bind(blocks)
            .bind(capacity)
            .bind(traceparent)
            .fetch_all(db))?
        .pop())
    }

    /// Releases one hold on a job. Releasing the last one cancels the job.
    pub async fn release_job(&self, id: i64) -> Result<(), Error> {
        const SQL: &str =
            "UPDATE jobs SET holds = holds - 1, state = CASE WHEN holds <= 1 THEN 'cancelled' ELSE state END
            WHERE id = $1 AND state IN ('queued', 'running')";
        run!(self, |db| sqlx::query(SQL).bind(id).execute(db), drop)
    }

    pub async fn cancel_job(&self, id: i64) -> Result<(), Error> {
        const SQL: &str =
            "UPDATE jobs SET state = 'cancelled' WHERE id = $1 AND state IN ('queued', 'running')";
        run!(self, |db| sqlx::query(SQL).bind(id).execute(db), drop)
    }

    /// The active jobs that nobody holds a live lease on, smallest first.
    pub async fn unclaimed_jobs(&self) -> Result<Vec<Job>, Error> {
        const SQL: &str = "SELECT jobs.* FROM jobs, clock WHERE state IN ('queued', 'running') AND lease_until < now ORDER BY blocks";
        run!(self, |db| sqlx::query_as(SQL).fetch_all(db))
    }

    /// The latest job of at most `blocks` blocks that failed after `deaths` deaths, less than `age` ago. A failed
    /// job has the time of its failure in `lease_until`.
    pub async fn recent_fatal_job(
        &self,
        radix: u32,
        blocks: u64,
        deaths: u32,
        age: Duration,
    ) -> Result<Option<Job>, Error> {
        const SQL: &str = "SELECT jobs.* FROM jobs, clock
            WHERE state = 'failed' AND radix = $1 AND blocks <= $2 AND attempt >= $3 AND lease_until > now - $4
            ORDER BY id DESC LIMIT 1";
        let values = [radix.into(), blocks as i64, i64::from(deaths) * ONE_DEATH, age.as_millis() as i64];
        run!(self, |db| values
            .into_iter()
            .fold(sqlx::query_as(SQL), |query, value| query.bind(value))
            .fetch_optional(db))
    }

    /// Takes the lease on a job for `term`, unless the job has ended or another process holds it. Taking over a job
    /// whose lease has run out counts as a death of its process.
    pub async fn claim_job(&self, id: i64, term: Duration) -> Result<Option<Lease>, Error> {
        const SQL: &str = "UPDATE jobs
            SET state = 'running', phase = NULL, progress = 0, lease_until = (SELECT now FROM clock) + $2,
                attempt = attempt + 1 + CASE state WHEN 'running' THEN $3 ELSE 0 END
            WHERE id = $1 AND state IN ('queued', 'running') AND lease_until < (SELECT now FROM clock) RETURNING attempt";
        let term = term.as_millis() as i64;
        let attempt =
            run!(self, |db| sqlx::query_scalar(SQL).bind(id).bind(term).bind(ONE_DEATH).fetch_all(db))?.pop();
        Ok(attempt.map(|attempt| Lease { job: id, attempt }))
    }

    /// Reports progress and extends the lease.
    pub async fn renew_lease(
        &self,
        lease: Lease,
        term: Duration,
        phase: &str,
        progress: f64,
    ) -> Result<LeaseStatus, Error> {
        const SQL: &str =
            "UPDATE jobs SET lease_until = (SELECT now FROM clock) + $3, phase = $4, progress = $5
            WHERE id = $1 AND attempt = $2 AND state = 'running' RETURNING id";
        let term = term.as_millis() as i64;
        let Lease { job, attempt } = lease;
        run!(
            self,
            |db| sqlx::query(SQL).bind(job).bind(attempt).bind(term).bind(phase).bind(progress).fetch_all(db),
            LeaseStatus::from_rows
        )
    }

    /// Gives up the lease, and leaves the job in `state`. `Queued` hands it to the next worker.
    pub async fn end_lease(&self, lease: Lease, state: JobState, error: Option<&str>) -> Result<(), Error> {
        const SQL: &str = "UPDATE jobs SET state = $3, error = $4, phase = NULL,
            lease_until = CASE $3 WHEN 'failed' THEN (SELECT now FROM clock) ELSE 0 END,
            progress = CASE $3 WHEN 'done' THEN 1 WHEN 'queued' THEN 0 ELSE progress END
            WHERE id = $1 AND attempt = $2 AND state = 'running'";
        let Lease { job, attempt } = lease;
        run!(
            self,
            |db| sqlx::query(SQL).bind(job).bind(attempt).bind(state.name()).bind(error).execute(db),
            drop
        )
    }
}
