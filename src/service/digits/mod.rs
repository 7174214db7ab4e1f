//! Reading any range of digits, from the memory cache, or else the store, or else one shared computation. Digits
//! beyond the reach of those may come from digit extraction or an archive.

mod archived;
mod blocks;
mod download;
mod excerpts;
mod far;
mod passes;
mod source;
mod stats;

use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;
use tokio::sync::{OnceCell, Semaphore};

use self::archived::Archived;
pub use self::blocks::locate;
pub use self::download::SMALL_PIECE_DIGITS;
use self::excerpts::Excerpts;
pub use self::source::Source;
pub use self::stats::Summary;
use super::admission::{Admission, Deadline};
use super::answers::Answers;
use super::cache::Cache;
use super::jobs::Jobs;
use super::memory::Budget;
use super::metrics::Metrics;
use super::prefix::{Prefix, blocks_for};
use super::resources::Resources;
use super::{Error, Outcome, Settings};
use crate::arith::Radix;
use crate::base::Base;
use crate::store::Store;

const PASSES_AT_ONCE: usize = 4;

/// The part of the service that finds and reads digits.
pub struct Digits {
    settings: Settings,
    store: Arc<Store>,
    excerpts: [Arc<Excerpts>; 2],
    archived: Archived,
    prefix: Arc<Prefix>,
    cache: Arc<Cache>,
    jobs: Arc<Jobs>,
    answers: Arc<Answers>,
    admission: Admission,
    memory: Arc<Budget>,
    metrics: Arc<Metrics>,
    whole_digits: [OnceCell<u8>; 2],
    /// The turns at a pass over many digits.
    passes: Semaphore,
}

impl Digits {
    pub(super) fn new(shared: &Resources, jobs: Arc<Jobs>, answers: Arc<Answers>) -> Self {
        let Resources { settings, store, prefix, cache, admission, memory, metrics, .. } = shared.clone();
        Self {
            settings,
            excerpts: Radix::ALL.map(|radix| Excerpts::new(&store, radix)),
            store,
            archived: Archived::new(shared),
            prefix,
            cache,
            jobs,
            answers,
            admission,
            memory,
            metrics,
            whole_digits: Default::default(),
            passes: Semaphore::new(PASSES_AT_ONCE),
        }
    }

    /// Makes sure that every position up to `position` is stored.
    pub async fn ensure(&self, base: Base, position: u64, deadline: Deadline) -> Result<Outcome<()>, Error> {
        let radix = base.radix();
        let needed = blocks_for(base.stored_position(position));
        if self.prefix.blocks(radix) >= needed {
            return Ok(Outcome::Ready(()));
        }
        // The slow path is boxed, or every cached read would carry the database's large futures.
        let missing = Box::pin(async move {
            self.prefix.refresh().await?;
            let mut offer = self.prefix.offer(radix);
            offer.digits = offer.digits.saturating_mul(base.per_stored_digit());
            offer.check(position)?;
            // Powers of two make the growth geometric, and make near requests name the same job.
            let target =
                needed.next_power_of_two().min(blocks_for(self.prefix.on_demand_limit(radix).digits));
            self.jobs.grow(radix, needed, target, deadline).await
        });
        missing.await
    }

    /// Reads `positions`, but stops early at the end of a block. The positions must be stored, and in binary must not
    /// include 0.
    pub async fn piece(&self, base: Base, positions: Range<u64>) -> Result<Bytes, Error> {
        let digits = self.digits_in_block(base.radix(), base.stored_positions(&positions)).await?;
        Ok(if base == Base::Binary { base.pick(&digits, &positions).into() } else { digits })
    }

    /// The digit before the point, which must be stored. It is remembered, since most replies start with it.
    pub async fn whole_digit(&self, radix: Radix) -> Result<u8, Error> {
        let read = async || Ok(self.block(radix, 0).await?.digits[0]);
        self.whole_digits[radix as usize].get_or_try_init(read).await.copied()
    }
}
