//! Bringing the index up to the stored blocks. A lease keeps two processes from doing the same work.

use std::time::Duration;

use super::segment::{Builder, Format};
use super::{Index, PARTS_AT_ONCE};
use crate::arith::Radix;
use crate::service::pool::Permit;
use crate::service::{Error, Lane};
use crate::store::{self, Claim, LeaseStatus, Segment};

/// A segment whose builder has been silent this long goes to another process.
const LEASE: Duration = Duration::from_secs(15);

/// A short segment is built again once the stored blocks exceed it by more than 1/`MIN_GROWTH` of its length.
const MIN_GROWTH: u64 = 4;

const BLOCKS_AT_ONCE: u64 = 16;

/// The memory that a build reserves for the blocks being read and the parts being written.
const BUFFER_BYTES: u64 = 3 << 20;

impl Index {
    /// The segments that must be built for the index to cover the first `blocks` blocks.
    pub async fn missing(&self, radix: Radix, blocks: u64) -> Result<Vec<Segment>, Error> {
        let listed = self.store.index_segments(radix.base()).await?;
        let (built, overlong): (Vec<_>, _) =
            listed.into_iter().partition(|it| it.blocks <= self.segment_blocks);
        // Searches skip a segment that claims too many blocks, so only this place can report it.
        for segment in overlong {
            self.report_damage(segment).await;
        }
        let wanted = (0..blocks.div_ceil(self.segment_blocks)).map(|number| Segment {
            radix: radix.base(),
            number,
            blocks: self.segment_blocks.min(blocks - number * self.segment_blocks),
        });
        // A segment is written whole, so the last one waits until it is full or has grown by enough.
        let is_built = |wanted: &Segment| {
            let slack =
                |it: &Segment| if wanted.blocks < self.segment_blocks { it.blocks / MIN_GROWTH } else { 0 };
            built.iter().any(|it| it.number == wanted.number && it.blocks + slack(it) >= wanted.blocks)
        };
        Ok(wanted.filter(|segment| !is_built(segment)).collect())
    }

    /// Whether the disk has room for `segment`, in the place of any shorter version.
    pub async fn fits(&self, segment: Segment) -> Result<bool, Error> {
        let listed = self.store.index_segments(segment.radix).await?;
        let shorter = listed.into_iter().find(|it| it.number == segment.number && it.blocks < segment.blocks);
        let freed = shorter.map_or(0, |it| Format::of(it).max_bytes() * 7 / 8);
        Ok(self.disk.has_room_for_index(Format::of(segment).max_bytes() - freed).await?)
    }

    pub async fn is_writable(&self) -> Result<bool, Error> {
        Ok(self.store.is_writable().await?)
    }

    /// Reads every segment, and marks the damaged ones to be built again.
    pub async fn withdraw_damaged(&self, radix: Radix) -> Result<(), Error> {
        for segment in self.store.index_segments(radix.base()).await? {
            if Self::damaged_parts(&self.store, segment).await? > 0 {
                self.report_damage(segment).await;
            }
        }
        Ok(())
    }

    /// Builds and stores `segment`. It does nothing if another process is building it, and leaves nothing behind if
    /// the disk fills.
    pub async fn build(&self, segment: Segment) -> Result<(), Error> {
        match self.try_to_build(segment).await {
            Ok(()) => Ok(()),
            Err(Error::Store(store::Error::Full(cause))) => {
                tracing::warn!(cause, "the disk has no room for more of the search index");
                self.disk.note_full().await;
                Ok(self.disk.with_priority(|| self.store.remove_segment(segment)).await?)
            }
            Err(error) => {
                self.store.renew_segment(segment, Duration::ZERO).await.ok();
                Err(error)
            }
        }
    }

    async fn try_to_build(&self, segment: Segment) -> Result<(), Error> {
        let format = Format::of(segment);
        let all = segment.blocks as usize;
        let room = (self.pool.max_bytes() / 2).saturating_sub(BUFFER_BYTES) / Builder::GROUP_BYTES;
        let groups = all.min(room.max(1) as usize);
        let permit = self.pool.admit(Lane::Heavy, BUFFER_BYTES + groups as u64 * Builder::GROUP_BYTES).await;
        if self.store.claim_segment(segment, LEASE).await? == Claim::Refused {
            return Ok(());
        }
        for first in (0..all).step_by(groups) {
            let builder = self.gather(format, first..all.min(first + groups), &permit).await?;
            let parts = permit.run(|| builder.finish()).await?;
            self.store.vacate_segment(segment).await?;
            for (done, parts) in parts.chunks(PARTS_AT_ONCE).enumerate() {
                if self.store.renew_segment(segment, LEASE).await? == LeaseStatus::Lost {
                    return Ok(());
                }
                let bytes = parts.iter().map(|(_, data)| data.len() as u64).sum();
                if !self.disk.has_room_for_index(bytes).await? {
                    return Err(store::Error::Full("its space is needed for digits".into()).into());
                }
                self.store.put_index_parts(parts).await?;
                // The table is vacuumed early, since its first vacuum needs a little space that a full disk would not
                // have.
                if first + done == 0 {
                    self.store.vacuum_index().await;
                }
            }
        }
        self.store.publish_segment(segment).await?;
        self.metrics.built_segments.inc();
        Ok(())
    }

    /// Makes one pass over the segment's blocks, and collects the postings of `groups`. The blocks bypass the cache,
    /// so that they do not evict those in demand.
    async fn gather(
        &self,
        format: Format,
        groups: std::ops::Range<usize>,
        permit: &Permit,
    ) -> Result<Builder, Error> {
        let segment = format.segment;
        let digits = async |number| match self.store.block(segment.radix, number).await? {
            Ok(block) => Ok(block.digits),
            Err(damage) => Err(store::Error::Corrupt(format!("block {number} {damage}"))),
        };
        let first = segment.number * self.segment_blocks;
        let earlier = if first == 0 { digits(0).await?[..1].to_vec() } else { digits(first - 1).await? };
        let mut builder = Builder::new(format, groups, &earlier);
        for start in (0..segment.blocks).step_by(BLOCKS_AT_ONCE as usize) {
            let mut blocks = Vec::new();
            for offset in start..segment.blocks.min(start + BLOCKS_AT_ONCE) {
                blocks.push(digits(first + offset).await?);
            }
            let add = move || {
                blocks.iter().for_each(|digits| builder.add(&digits[1..]));
                builder
            };
            builder = permit.run(add).await?;
            self.store.renew_segment(segment, LEASE).await?;
        }
        Ok(builder)
    }
}
