//! Fetching a stored block, and having it computed again if it is damaged.

use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;

use super::Digits;
use crate::arith::Radix;
use crate::service::{Busy, Deadline, Error, Outcome};
use crate::store::{self, BLOCK_DIGITS, Block};

/// How often a damaged block is read and repaired before the read fails. Once is not enough, since a job that was
/// already running may have checked the block before the damage.
const REPAIRS: usize = 3;

/// A short range loads its block into a full cache only one time in this many. A block that is in demand still gets
/// in soon, and the others are not read whole only to be evicted.
const ADMISSION_ODDS: u32 = 256;

/// Lets a [`Bytes`] share the digits of a cached block without copying them.
struct CachedBlock(Arc<Block>);

impl AsRef<[u8]> for CachedBlock {
    fn as_ref(&self) -> &[u8] {
        &self.0.digits
    }
}

/// The number of the block that serves `position`, and the position's index in that block.
pub fn locate(position: u64) -> (u64, usize) {
    let number = position.saturating_sub(1) / BLOCK_DIGITS;
    (number, (position - number * BLOCK_DIGITS) as usize)
}

impl Digits {
    /// Reads a block from the cache or the store. `number` must lie within the stored prefix.
    pub async fn block(&self, radix: Radix, number: u64) -> Result<Arc<Block>, Error> {
        match self.cache.block(radix, number) {
            Some(block) => Ok(block),
            None => Box::pin(self.load_block(radix, number)).await,
        }
    }

    /// Reads `positions`, which must be stored, but stops early at the end of a block.
    pub(super) async fn digits_in_block(&self, radix: Radix, positions: Range<u64>) -> Result<Bytes, Error> {
        let (number, index) = locate(positions.start);
        let positions = positions.start..positions.end.min((number + 1) * BLOCK_DIGITS + 1);
        let block = match self.cache.block(radix, number) {
            Some(block) => block,
            None => {
                if !self.cache.has_room_for_a_block()
                    && fastrand::u32(..ADMISSION_ODDS) > 0
                    && let Some(digits) = self.excerpts[radix as usize].read(positions.clone()).await?
                {
                    return Ok(digits.into());
                }
                Box::pin(self.load_block(radix, number)).await?
            }
        };
        Ok(Bytes::from_owner(CachedBlock(block))
            .slice(index..index + (positions.end - positions.start) as usize))
    }

    async fn load_block(&self, radix: Radix, number: u64) -> Result<Arc<Block>, Error> {
        let block = Arc::new(self.verified_block(radix, number).await?);
        self.excerpts[radix as usize].remember(&block);
        self.cache.insert_block(radix, Arc::clone(&block));
        Ok(block)
    }

    /// Reads a block from the store, bypassing the cache. A damaged block is first computed again.
    pub(in crate::service) async fn verified_block(&self, radix: Radix, number: u64) -> Result<Block, Error> {
        let deadline = Deadline::after(self.settings.wait);
        for _ in 0..REPAIRS {
            match self.store.block(radix.base(), number).await? {
                Ok(block) => return Ok(block),
                Err(damage) => self.metrics.report_damage(radix, number, damage),
            }
            let computable = self.prefix.computable(radix).digits / BLOCK_DIGITS;
            if number >= computable {
                return Err(Error::Busy(Busy::RepairTooLarge));
            }
            let target = (number + 1).next_power_of_two().min(self.prefix.blocks(radix)).min(computable);
            if let Outcome::Pending(pending) =
                self.jobs.wait_for(radix, number + 1..=target, deadline, || false).await?
            {
                return Err(Error::RepairOverdue { job: pending.job.id });
            }
        }
        Err(store::Error::Corrupt(format!("block {number} stays damaged after it is written again")).into())
    }
}
