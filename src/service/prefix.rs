//! How far the stored digits reach, and how far they may grow.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::limit::{Bound, Limit};
use super::{Error, Role, Settings};
use crate::arith::Radix;
use crate::store::{BLOCK_DIGITS, Store};

/// How often the store is asked about work that another process may be doing.
pub const POLL: Duration = Duration::from_millis(200);

/// This process's view of how many blocks are stored in each radix, with the limits on their growth.
pub struct Prefix {
    store: Arc<Store>,
    limits: Limits,
    /// The blocks known to be stored. Another process may have added more since.
    blocks: [AtomicU64; 2],
    next_poll: Mutex<Instant>,
}

/// The limits on digits, each indexed by radix. No field's limit is higher than that of the field before.
pub struct Limits {
    /// The most digits that the series and this process's memory allow.
    computable: [Limit; 2],
    job: [Limit; 2],
    on_demand: [Limit; 2],
}

impl Limits {
    pub fn new(settings: &Settings, task_bytes: u64) -> Result<Self, Error> {
        // A serving replica cannot know how much memory the computing ones have.
        let bytes = if settings.role == Role::Serve { u64::MAX } else { task_bytes };
        let [decimal, hex] = Radix::ALL
            .map(|radix| Limit::of_memory(settings.series, radix, settings.threads, bytes, BLOCK_DIGITS));
        let computable = [decimal?, hex?];
        let job = computable.map(|limit| Limit::new(settings.max_digits, Bound::MaxDigits).min(limit));
        let on_demand = job.map(|limit| Limit::new(settings.on_demand_digits, Bound::OnDemand).min(limit));
        Ok(Self { computable, job, on_demand })
    }
}

/// The number of blocks that hold every position up to `position`.
pub fn blocks_for(position: u64) -> u64 {
    position.div_ceil(BLOCK_DIGITS).max(1)
}

impl Prefix {
    pub(super) fn new(store: Arc<Store>, limits: Limits) -> Self {
        Self { store, limits, blocks: Default::default(), next_poll: Mutex::new(Instant::now()) }
    }

    pub fn blocks(&self, radix: Radix) -> u64 {
        self.blocks[radix as usize].load(Ordering::Relaxed)
    }

    /// The number of digits stored after the point, as of the last look at the store.
    pub fn digits(&self, radix: Radix) -> u64 {
        self.blocks(radix).saturating_mul(BLOCK_DIGITS)
    }

    /// Asks the store how many blocks it has.
    pub async fn refresh(&self) -> Result<(), Error> {
        let prefixes = self.store.prefixes().await?;
        for radix in Radix::ALL {
            self.blocks[radix as usize]
                .fetch_max(*prefixes.get(&radix.base()).unwrap_or(&0), Ordering::Relaxed);
        }
        Ok(())
    }

    /// Refreshes, but ignores a failure and gives up after [`POLL`]. It suits work that can go on without the
    /// database.
    pub(super) async fn refresh_if_quick(&self) {
        tokio::time::timeout(POLL, self.refresh()).await.ok();
    }

    /// Refreshes at most once per [`POLL`], for requests that are too frequent to ask the database each time.
    pub(super) async fn refresh_if_due(&self) {
        let now = Instant::now();
        match self.next_poll.lock() {
            mut next_poll if *next_poll <= now => *next_poll = now + POLL,
            _ => return,
        }
        Box::pin(self.refresh_if_quick()).await;
    }

    pub(super) fn computable(&self, radix: Radix) -> &Limit {
        &self.limits.computable[radix as usize]
    }

    /// The limit on a job that an administrator starts.
    pub fn job_limit(&self, radix: Radix) -> &Limit {
        &self.limits.job[radix as usize]
    }

    /// The limit on the digits that any request may have computed.
    pub fn on_demand_limit(&self, radix: Radix) -> &Limit {
        &self.limits.on_demand[radix as usize]
    }

    /// The last position on offer: stored already, or computed on demand.
    pub fn last_on_offer(&self, radix: Radix) -> u64 {
        self.on_demand_limit(radix).digits.max(self.digits(radix))
    }

    /// [`Self::last_on_offer`] as a limit, with the reason that a refusal gives.
    pub fn offer(&self, radix: Radix) -> Limit {
        Limit { digits: self.last_on_offer(radix), ..*self.on_demand_limit(radix) }
    }
}
