//! Waiting for a job. However many requests wait, one task holds the job and watches it for them.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use parking_lot::Mutex;
use tokio::sync::watch;
use tokio::time::sleep;

use super::Jobs;
use super::worker::MAX_DEATHS;
use crate::arith::Radix;
use crate::service::prefix::POLL;
use crate::service::{Deadline, Error, Outcome, Pending, catch_panic, ready, spans};
use crate::store::{Job, JobState};

/// For this long after a job has failed by killing its processes, only an administrator can queue one as large.
const QUARANTINE: Duration = Duration::from_hours(1);

/// The radix and the number of blocks that a watch would queue a job for.
type Key = (Radix, u64);

/// The state that the requests waiting for one job share.
pub(super) struct Watch {
    status: watch::Sender<Option<Result<Job, Error>>>,
    /// Whether a client was told to come back, so that the job must go on even when nobody waits.
    promised: AtomicBool,
}

pub(super) type Watches = Mutex<HashMap<Key, Arc<Watch>>>;

impl Jobs {
    /// Waits until `needed` blocks are stored. A new job is for `target` blocks.
    pub async fn grow(
        self: &Arc<Self>,
        radix: Radix,
        needed: u64,
        target: u64,
        deadline: Deadline,
    ) -> Result<Outcome<()>, Error> {
        let is_stored = || self.prefix.blocks(radix) >= needed;
        while !is_stored() {
            ready!(self.wait_for(radix, needed..=target, deadline, is_stored).await?);
        }
        Ok(Outcome::Ready(()))
    }

    /// Waits until a job of at least `blocks.start()` blocks is done, or until `is_met`. Dropping the future
    /// withdraws this caller's interest in the job.
    pub async fn wait_for(
        self: &Arc<Self>,
        radix: Radix,
        blocks: RangeInclusive<u64>,
        deadline: Deadline,
        is_met: impl Fn() -> bool,
    ) -> Result<Outcome<()>, Error> {
        let (watch, mut status) = {
            let mut watches = self.watches.lock();
            let watch = watches.entry((radix, *blocks.end())).or_insert_with(|| {
                let watch =
                    Arc::new(Watch { status: watch::Sender::new(None), promised: AtomicBool::new(false) });
                let traceparent = spans::current_traceparent();
                self.tasks.spawn(Arc::clone(self).watch_job(radix, blocks, traceparent, Arc::clone(&watch)));
                watch
            });
            (Arc::clone(watch), watch.status.subscribe())
        };
        let mut is_overdue = false;
        loop {
            let latest = status.borrow_and_update().clone();
            match latest {
                _ if is_met() => return Ok(Outcome::Ready(())),
                Some(Err(error)) => return Err(error),
                Some(Ok(job)) if job.state == JobState::Done => return Ok(Outcome::Ready(())),
                Some(Ok(job)) if !job.state.is_active() => return Err(Error::JobEnded(job.into())),
                Some(Ok(job)) if is_overdue => {
                    watch.promised.store(true, Ordering::Relaxed);
                    return Ok(Outcome::Pending(Pending { retry_after: time_left(&job), job: job.into() }));
                }
                _ => {}
            }
            tokio::select! {
                _ = status.changed() => {}
                () = deadline.expired(), if !is_overdue => is_overdue = true,
                () = self.stopping.cancelled(), if !is_overdue => is_overdue = true,
            }
        }
    }

    /// Holds a job and publishes its state to the waiters, until it ends or they have all left.
    async fn watch_job(
        self: Arc<Self>,
        radix: Radix,
        blocks: RangeInclusive<u64>,
        traceparent: Option<String>,
        watch: Arc<Watch>,
    ) {
        let key = (radix, *blocks.end());
        let mut status = catch_panic(self.hold_unless_fatal(radix, blocks, traceparent.as_deref())).await;
        while let Some((id, blocks)) =
            status.as_ref().ok().filter(|job| job.state.is_active()).map(|job| (job.id, job.blocks))
        {
            watch.status.send_replace(Some(status));
            tokio::select! {
                () = watch.status.closed() => {}
                () = self.changed.notified() => {}
                () = sleep(POLL) => {}
            }
            let is_abandoned = {
                let mut watches = self.watches.lock();
                watch.status.is_closed() && watches.remove(&key).is_some()
            };
            if is_abandoned {
                // A job within the stored prefix is about to finish, or is a repair that should.
                let is_wanted = watch.promised.load(Ordering::Relaxed) || self.prefix.blocks(radix) >= blocks;
                if !is_wanted && let Err(error) = self.withdraw(id).await {
                    tracing::warn!(job = id, %error, "nobody waits for the job, but it could not be released");
                }
                return;
            }
            // The job is read first, so that a finished one is never seen before its blocks.
            let look = async {
                let job = self.get(id).await?;
                self.prefix.refresh().await.map(|()| job)
            };
            status = catch_panic(look).await;
        }
        self.watches.lock().remove(&key);
        watch.status.send_replace(Some(status));
    }

    /// Takes a hold on a job. If a job of at most this size has recently failed by killing its processes, that job is
    /// returned instead. Otherwise the warm-up, or a client that retries, would queue it again for ever.
    async fn hold_unless_fatal(
        &self,
        radix: Radix,
        blocks: RangeInclusive<u64>,
        traceparent: Option<&str>,
    ) -> Result<Job, Error> {
        match self.store.recent_fatal_job(radix.base(), *blocks.end(), MAX_DEATHS, QUARANTINE).await? {
            // Only the rounding up made it so large, and a job of the size that is needed may succeed.
            Some(job) if job.blocks > *blocks.start() => {
                Box::pin(self.hold_unless_fatal(radix, *blocks.start()..=*blocks.start(), traceparent)).await
            }
            Some(job) => Ok(job),
            None => self.hold(radix, blocks, traceparent).await,
        }
    }
}

/// Estimates a job's remaining time from its pace so far. It errs short, since a retry waits on the server anyway.
fn time_left(job: &Job) -> Duration {
    let created = std::time::UNIX_EPOCH + Duration::from_millis(job.created_at.max(0) as u64);
    let elapsed = created.elapsed().unwrap_or_default().as_secs_f64();
    let left = elapsed * (1.0 - job.progress) / job.progress.max(0.1);
    Duration::from_secs((left.ceil() as u64).clamp(1, 30))
}
