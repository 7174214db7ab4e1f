//! Keeping the index up with the stored digits, and saying how far it has got.

use std::time::Duration;

use tokio::time::sleep;

use super::Search;
use crate::arith::Radix;
use crate::service::prefix::POLL;
use crate::service::{Error, catch_panic};
use crate::store::{self, BLOCK_DIGITS, Segment};

/// The pause before another attempt at an index that could not be built.
const RETRY_PAUSE: Duration = Duration::from_secs(60);

/// How far the index has been built. The variants are ordered from the best to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum IndexState {
    Ready,
    Incomplete,
    NoRoom,
    Off,
}

impl IndexState {
    pub fn name(self) -> &'static str {
        ["ready", "incomplete", "no_room", "off"][self as usize]
    }
}

impl Search {
    pub async fn index_state(&self, radix: Radix) -> Result<IndexState, Error> {
        if !self.index.is_on {
            return Ok(IndexState::Off);
        }
        let missing = self.index.missing(radix, self.prefix.blocks(radix)).await?;
        Ok(match missing.first() {
            None => IndexState::Ready,
            Some(segment) if self.index.fits(*segment).await? => IndexState::Incomplete,
            Some(_) => IndexState::NoRoom,
        })
    }

    pub async fn indexed_digits(&self, radix: Radix) -> u64 {
        self.index.segments(radix).await.iter().map(|segment| segment.blocks * BLOCK_DIGITS).sum()
    }

    /// Brings the index up to the stored digits as far as the disk allows, or waits while another process
    /// does. `report` gets the share that is done.
    pub async fn complete_index(&self, radix: Radix, report: impl Fn(f64)) -> Result<(), Error> {
        let blocks = self.prefix.blocks(radix);
        let mut lacking = None;
        loop {
            let missing = self.index.missing(radix, blocks).await?;
            if !self.may_build(missing.first().copied()).await? {
                return Ok(());
            }
            if lacking.replace(missing.len()) == Some(missing.len()) {
                sleep(POLL).await;
            }
            // One bad block must not keep the other segments from being built.
            let mut outcome = Ok(());
            for (done, segment) in missing.iter().enumerate() {
                if !self.index.fits(*segment).await? {
                    break;
                }
                report(done as f64 / missing.len() as f64);
                outcome = outcome.and(self.index.build(*segment).await);
            }
            outcome?;
        }
    }

    /// Reads the whole index, so that [`Search::complete_index`] builds its damaged segments again.
    pub async fn check_index(&self, radix: Radix) -> Result<(), Error> {
        if self.index.is_on { self.index.withdraw_damaged(radix).await } else { Ok(()) }
    }

    /// Keeps the index up with the stored digits. This never returns.
    pub(in crate::service) async fn maintain_index(&self) {
        loop {
            let mut pause = 5 * POLL;
            for radix in Radix::ALL.into_iter().filter(|radix| self.prefix.blocks(*radix) > 0) {
                if let Err(error) = catch_panic(self.complete_index_despite_damage(radix)).await {
                    tracing::warn!(%error, "the search index cannot be built now, so searches read more blocks");
                    pause = if error.is_transient() { 10 * POLL } else { RETRY_PAUSE };
                }
            }
            sleep(pause).await;
        }
    }

    /// Completes the index, repairing any damaged blocks between two attempts. A build cannot wait for a repair
    /// itself, since it holds the lane that the repair needs.
    async fn complete_index_despite_damage(&self, radix: Radix) -> Result<(), Error> {
        match self.complete_index(radix, |_| {}).await {
            Err(Error::Store(store::Error::Corrupt(_))) => {}
            outcome => return outcome,
        }
        for segment in self.index.missing(radix, self.prefix.blocks(radix)).await? {
            let first = segment.number * self.index.segment_blocks;
            // A build also reads the block before its segment.
            for number in first.saturating_sub(1)..first + segment.blocks {
                self.digits.verified_block(radix, number).await?;
            }
        }
        self.complete_index(radix, |_| {}).await
    }

    async fn may_build(&self, segment: Option<Segment>) -> Result<bool, Error> {
        let Some(segment) = segment.filter(|_| self.index.is_on) else { return Ok(false) };
        Ok(self.index.is_writable().await? && self.index.fits(segment).await?)
    }
}
