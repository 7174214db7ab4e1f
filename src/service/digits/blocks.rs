//! Fetching a stored block, and having it computed again if it is damaged.

use std::sync::Arc;

use super::Digits;
use crate::arith::Radix;
use crate::service::{Deadline, Error};
use crate::store::{self, BLOCK_DIGITS, Block};

/// A job that was already running may have passed the block before the damage, so one is not enough.
const REPAIRS: usize = 3;

/// The block that serves `position`, and the position's index in it.
pub fn locate(position: u64) -> (u64, usize) {
    let number = position.saturating_sub(1) / BLOCK_DIGITS;
    (number, (position - number * BLOCK_DIGITS) as usize)
}

impl Digits {
    /// `number` must lie within the stored prefix.
    pub async fn block(&self, radix: Radix, number: u64) -> Result<Arc<Block>, Error> {
        match self.cache.block(radix, number) {
            Some(block) => Ok(block),
            None => Box::pin(self.load_block(radix, number)).await,
        }
    }

    async fn load_block(&self, radix: Radix, number: u64) -> Result<Arc<Block>, Error> {
        let deadline = Deadline::after(self.settings.wait);
        for _ in 0..REPAIRS {
            match self.store.block(radix.base(), number).await? {
                Ok(block) => {
                    let block = Arc::new(block);
                    self.cache.keep_block(radix, Arc::clone(&block));
                    return Ok(block);
                }
                Err(damage) => self.metrics.report_damage(radix, number, damage),
            }
            let computable = self.prefix.computable(radix).digits / BLOCK_DIGITS;
            if number >= computable {
                return Err(Error::Busy(
                    "a stored block is damaged, and computing it again takes more memory than there is",
                ));
            }
            let target = (number + 1).next_power_of_two().min(self.prefix.blocks(radix)).min(computable);
            self.jobs.wait_for(radix, number + 1..=target, deadline, || false).await?;
        }
        Err(store::Error::Corrupt(format!("block {number} stays damaged after it is written again")).into())
    }
}
