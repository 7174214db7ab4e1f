//! Waiting for a job. However many requests wait, one task holds the job and watches it for them.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::watch;
use tokio::time::{Instant, sleep, sleep_until};

use super::jobs::POLL;
use super::{Error, Service};
use crate::arith::Radix;
use crate::store::{Job, JobState};

/// When a request stops waiting and is told to come back.
#[derive(Clone, Copy)]
pub struct Patience(Option<Instant>);

impl Patience {
    pub const ENDLESS: Self = Self(None);

    pub fn of(wait: Duration) -> Self {
        Self(Some(Instant::now() + wait))
    }

    pub(super) async fn runs_out(self) {
        match self.0 {
            Some(deadline) if deadline <= Instant::now() => {}
            Some(deadline) => sleep_until(deadline).await,
            None => std::future::pending().await,
        }
    }
}

type Key = (Radix, u64);

struct Watch {
    news: watch::Sender<Option<Result<Job, Error>>>,
    /// Somebody was told to come back, so the job must outlive those who wait.
    promised: AtomicBool,
}

#[derive(Default)]
pub struct Watches(Mutex<HashMap<Key, Arc<Watch>>>);

impl Watches {
    fn lock(&self) -> MutexGuard<'_, HashMap<Key, Arc<Watch>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Service {
    /// Waits until a job of `blocks` blocks is done, or until `is_met`. Dropping the future withdraws.
    pub(super) async fn wait_for_job(
        self: &Arc<Self>,
        radix: Radix,
        blocks: RangeInclusive<u64>,
        patience: Patience,
        is_met: impl Fn() -> bool,
    ) -> Result<(), Error> {
        let (watch, mut news) = {
            let mut watches = self.watches.lock();
            let watch = watches.entry((radix, *blocks.end())).or_insert_with(|| {
                let watch =
                    Arc::new(Watch { news: watch::Sender::new(None), promised: AtomicBool::new(false) });
                self.tasks.spawn(Arc::clone(self).keep_watch(radix, blocks, Arc::clone(&watch)));
                watch
            });
            (Arc::clone(watch), watch.news.subscribe())
        };
        let mut out_of_patience = false;
        loop {
            let latest = news.borrow_and_update().clone();
            match latest {
                _ if is_met() => return Ok(()),
                Some(Err(error)) => return Err(error),
                Some(Ok(job)) if job.state == JobState::Done => return Ok(()),
                Some(Ok(job)) if !job.state.is_active() => return Err(Error::JobEnded(job.into())),
                Some(Ok(job)) if out_of_patience => {
                    watch.promised.store(true, Ordering::Relaxed);
                    return Err(Error::Pending { retry_after: time_left(&job), job: job.into() });
                }
                _ => {}
            }
            tokio::select! {
                _ = news.changed() => {}
                () = patience.runs_out(), if !out_of_patience => out_of_patience = true,
                () = self.stopping.cancelled(), if !out_of_patience => out_of_patience = true,
            }
        }
    }

    async fn keep_watch(self: Arc<Self>, radix: Radix, blocks: RangeInclusive<u64>, watch: Arc<Watch>) {
        let key = (radix, *blocks.end());
        let mut news = self.hold_job(radix, blocks).await;
        while let Some((id, blocks)) =
            news.as_ref().ok().filter(|job| job.state.is_active()).map(|job| (job.id, job.blocks))
        {
            watch.news.send_replace(Some(news));
            tokio::select! {
                () = watch.news.closed() => {}
                () = self.jobs_changed.notified() => {}
                () = sleep(POLL) => {}
            }
            let deserted = {
                let mut watches = self.watches.lock();
                watch.news.is_closed() && watches.remove(&key).is_some()
            };
            if deserted {
                // A job within the stored prefix is about to finish, or is a repair that should.
                let is_wanted = watch.promised.load(Ordering::Relaxed) || self.stored_blocks(radix) >= blocks;
                if !is_wanted && let Err(error) = self.withdraw_from_job(id).await {
                    tracing::warn!(job = id, %error, "nobody waits for the job, but it could not be released");
                }
                return;
            }
            // The job is read first, so that a finished one is never seen before its blocks.
            news = match self.job(id).await {
                Ok(job) => self.refresh_stored().await.map(|()| job),
                failure => failure,
            };
        }
        self.watches.lock().remove(&key);
        watch.news.send_replace(Some(news));
    }
}

/// A guess from the pace so far. It errs short, since a retry waits on the server anyway.
fn time_left(job: &Job) -> Duration {
    let created = std::time::UNIX_EPOCH + Duration::from_millis(job.created_at.max(0) as u64);
    let elapsed = created.elapsed().unwrap_or_default().as_secs_f64();
    let left = elapsed * (1.0 - job.progress) / job.progress.max(0.1);
    Duration::from_secs((left.ceil() as u64).clamp(1, 30))
}
