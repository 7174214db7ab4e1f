//! How far the stored digits reach, how far they may grow, and growing them.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{Error, Patience, Role, Service, Settings};
use crate::arith::Radix;
use crate::series;
use crate::store::BLOCK_DIGITS;
use crate::text::show_size;

pub struct Prefix {
    /// The blocks known to be stored. Another process may have added more since.
    blocks: [AtomicU64; 2],
    /// The most digits that the series and this process's memory allow.
    pub(super) computable: [Limit; 2],
}

#[derive(Clone)]
pub struct Limit {
    pub digits: u64,
    reason: String,
}

impl Limit {
    fn lower(self, other: &Self) -> Self {
        if other.digits < self.digits { other.clone() } else { self }
    }

    /// Refuses `digits`, which the request calls `name`, if it is past the limit.
    pub fn check(&self, name: &str, digits: u64) -> Result<(), Error> {
        Ok(series::Error::at_most(name, digits, self.digits, &self.reason)?)
    }

    /// The most digits that `series` can compute in `bytes` of memory, in steps of `step`.
    pub(super) fn of_memory(
        series: series::Series,
        radix: Radix,
        threads: usize,
        bytes: u64,
        step: u64,
    ) -> Result<Self, Error> {
        let most = series.most_digits(radix)? / step;
        let fits = |steps: u64| series.peak_bytes(steps * step, radix, threads) <= bytes;
        if fits(most) {
            return Ok(Self { digits: most * step, reason: series.reason_for_limit() });
        }
        let (mut low, mut high) = (0, most);
        while high - low > 1 {
            let middle = low.midpoint(high);
            *(if fits(middle) { &mut low } else { &mut high }) = middle;
        }
        let reason =
            format!(" in the {} of memory that --memory-limit leaves for one computation", show_size(bytes));
        Ok(Self { digits: low * step, reason })
    }
}

impl Prefix {
    pub fn new(settings: &Settings, task_bytes: u64) -> Result<Self, Error> {
        // A serving replica cannot know how much memory the computing ones have.
        let bytes = if settings.role == Role::Serve { u64::MAX } else { task_bytes };
        let [decimal, hex] = Radix::ALL
            .map(|radix| Limit::of_memory(settings.series, radix, settings.threads, bytes, BLOCK_DIGITS));
        Ok(Self { blocks: Default::default(), computable: [decimal?, hex?] })
    }
}

/// The number of blocks that hold every position up to `position`.
pub fn blocks_for(position: u64) -> u64 {
    position.div_ceil(BLOCK_DIGITS).max(1)
}

impl Service {
    pub(super) fn stored_blocks(&self, radix: Radix) -> u64 {
        self.prefix.blocks[radix as usize].load(Ordering::Relaxed)
    }

    /// Digits after the point, as of the last look at the store.
    pub fn stored_digits(&self, radix: Radix) -> u64 {
        self.stored_blocks(radix).saturating_mul(BLOCK_DIGITS)
    }

    pub async fn refresh_stored(&self) -> Result<(), Error> {
        let prefixes = self.store.prefixes().await?;
        for radix in Radix::ALL {
            self.prefix.blocks[radix as usize]
                .fetch_max(*prefixes.get(&radix.base()).unwrap_or(&0), Ordering::Relaxed);
        }
        Ok(())
    }

    /// The limit on a job that an administrator starts.
    pub fn job_limit(&self, radix: Radix) -> Limit {
        let flag = Limit { digits: self.settings.max_digits, reason: " by --max-digits".into() };
        flag.lower(&self.prefix.computable[radix as usize])
    }

    /// The limit on what anybody's request may have computed.
    pub fn on_demand_limit(&self, radix: Radix) -> Limit {
        let reason =
            " on demand; an administrator can store more with POST /jobs or `piserve precompute`".into();
        Limit { digits: self.settings.on_demand_digits, reason }.lower(&self.job_limit(radix))
    }

    /// The last position on offer: stored already, or computed on demand.
    pub fn offer(&self, radix: Radix) -> Limit {
        let limit = self.on_demand_limit(radix);
        Limit { digits: limit.digits.max(self.stored_digits(radix)), ..limit }
    }

    /// Makes sure that every position up to `position`, which the request calls `name`, is stored.
    pub async fn ensure(
        self: &Arc<Self>,
        radix: Radix,
        position: u64,
        name: &str,
        patience: Patience,
    ) -> Result<(), Error> {
        let needed = blocks_for(position);
        if self.stored_blocks(radix) >= needed {
            return Ok(());
        }
        // Boxed, or every cached read would carry the database's large futures.
        let missing = Box::pin(async move {
            self.refresh_stored().await?;
            self.offer(radix).check(name, position)?;
            // Powers of two make the growth geometric, and make near requests name the same job.
            let target = needed.next_power_of_two().min(blocks_for(self.on_demand_limit(radix).digits));
            self.grow(radix, needed, target, patience).await
        });
        missing.await
    }

    pub(super) async fn grow(
        self: &Arc<Self>,
        radix: Radix,
        needed: u64,
        target: u64,
        patience: Patience,
    ) -> Result<(), Error> {
        let is_stored = || self.stored_blocks(radix) >= needed;
        while !is_stored() {
            self.wait_for_job(radix, needed..=target, patience, is_stored).await?;
        }
        Ok(())
    }
}
