//! The search index: which blocks a string can end in.
//!
//! The index is derived from the blocks, and only ever saves time. Where a part is missing or damaged, the search
//! reads those blocks itself.

mod build;
mod postings;
mod segment;

use std::sync::Arc;
use std::time::Duration;

use tokio::time::timeout;

use self::segment::{Format, key_digits};
use crate::arith::Radix;
use crate::service::disk::Disk;
use crate::service::metrics::Metrics;
use crate::service::pool::Pool;
use crate::service::resources::Resources;
use crate::store::{self, Segment, Store, Withdrawal};

/// The blocks in a full segment. It is part of the stored format.
const SEGMENT_BLOCKS: u64 = 512;

/// A search does not wait longer than this for the index, since the digits may be in the cache.
const LOOKUP_TIMEOUT: Duration = Duration::from_secs(1);

/// The parts that are read or written in one statement, when there are many.
const PARTS_AT_ONCE: usize = 128;

pub struct Index {
    store: Arc<Store>,
    disk: Arc<Disk>,
    pool: Arc<Pool>,
    metrics: Arc<Metrics>,
    pub(super) is_on: bool,
    /// The blocks in a full segment, which is [`SEGMENT_BLOCKS`] except in tests.
    pub(super) segment_blocks: u64,
}

/// What the index says about the matches that end in one block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Matches {
    Exactly(u32),
    Unknown,
}

impl Index {
    pub(super) fn new(shared: &Resources) -> Self {
        let Resources { store, disk, pool, metrics, .. } = shared.clone();
        Self { store, disk, pool, metrics, is_on: shared.settings.has_index, segment_blocks: SEGMENT_BLOCKS }
    }

    /// The segments that can be used now.
    pub async fn segments(&self, radix: Radix) -> Vec<Segment> {
        if !self.is_on {
            return Vec::new();
        }
        let segments = timeout(LOOKUP_TIMEOUT, self.store.index_segments(radix.base())).await;
        let mut segments = segments.ok().and_then(Result::ok).unwrap_or_default();
        segments.retain(|segment| segment.blocks <= self.segment_blocks);
        segments
    }

    /// The matches of `pattern` in each block of each of `segments`. A segment that cannot be read gets an empty
    /// list.
    pub async fn look_up(&self, segments: &[Segment], pattern: &[u8]) -> Vec<Vec<Matches>> {
        let mut answers = Vec::new();
        let Some(first) = segments.first() else { return answers };
        let length = key_digits(first.radix).min(pattern.len());
        let head = &pattern[..length];
        let tail = &pattern[pattern.len() - length..];
        let tails = self.occurrences(segments, tail).await;
        if pattern.len() == length {
            let exactly = |counts: Vec<u32>| counts.into_iter().map(Matches::Exactly).collect();
            return tails.into_iter().map(|counts| counts.map(exactly).unwrap_or_default()).collect();
        }

        // A pattern that is longer than a key can end in a block only if its last key ends there, and its first key
        // ends there or in the block before.
        let has_tail = |counts: &Option<Vec<u32>>| counts.iter().flatten().any(|count| *count > 0);
        let promising =
            segments.iter().zip(&tails).filter(|(_, counts)| has_tail(counts)).map(|(segment, _)| *segment);
        let mut heads = self.occurrences(&promising.collect::<Vec<_>>(), head).await.into_iter();
        for tails in tails {
            let heads = if has_tail(&tails) { heads.next().flatten() } else { None };
            let has_head = |block: usize| {
                block == 0 || heads.as_ref().is_none_or(|heads| heads[block - 1] + heads[block] > 0)
            };
            let judge = |(block, tails)| {
                if tails > 0 && has_head(block) { Matches::Unknown } else { Matches::Exactly(0) }
            };
            answers.push(tails.unwrap_or_default().into_iter().enumerate().map(judge).collect());
        }
        answers
    }

    /// For each segment, how often `string` ends in each block, or `None` where that cannot be read.
    async fn occurrences(&self, segments: &[Segment], string: &[u8]) -> Vec<Option<Vec<u32>>> {
        let formats: Vec<_> = segments.iter().copied().map(Format::of).collect();
        let mut all = Vec::new();
        // Parts are fetched in batches: few statements, but each small enough to decode without holding up the event
        // loop.
        let per_segment = formats.first().map_or(1, |format| format.parts_for(string).count());
        for formats in formats.chunks((PARTS_AT_ONCE / per_segment).max(1)) {
            let ids: Vec<_> = formats.iter().flat_map(|format| format.parts_for(string)).collect();
            let parts = timeout(LOOKUP_TIMEOUT, self.store.index_parts(&ids)).await.ok().and_then(Result::ok);
            for format in formats {
                let counts = parts.as_ref().and_then(|parts| format.occurrences(string, parts));
                if counts.is_none() && parts.is_some() {
                    self.report_damage(format.segment).await;
                }
                all.push(counts);
            }
        }
        all
    }

    /// Marks `segment` to be built again, and logs and counts the damage.
    async fn report_damage(&self, segment: Segment) {
        // A segment that was removed or replaced just now is not damaged.
        let is_damaged = match self.store.withdraw_segment(segment).await {
            Ok(withdrawal) => withdrawal == Withdrawal::Done,
            Err(_) => self.store.index_segments(segment.radix).await.is_ok_and(|all| all.contains(&segment)),
        };
        if is_damaged {
            let Segment { radix, number, .. } = segment;
            tracing::error!(
                radix,
                segment = number,
                "a part of the search index is damaged, so it will be built again"
            );
            self.metrics.damaged_segments.inc();
        }
    }

    /// How many parts of `segment` are missing or fail their checksums.
    pub async fn damaged_parts(store: &Store, segment: Segment) -> Result<usize, store::Error> {
        if segment.blocks > SEGMENT_BLOCKS {
            return Ok(1);
        }
        let ids = Format::of(segment).all_parts().collect::<Vec<_>>();
        let mut damaged = 0;
        for ids in ids.chunks(PARTS_AT_ONCE) {
            damaged += match store.index_parts(ids).await {
                Ok(sound) => ids.len() - sound.len(),
                Err(store::Error::Corrupt(_)) => ids.len(),
                Err(error) => return Err(error),
            };
        }
        // A running server may have replaced the segment with a longer version meanwhile, which is no damage.
        let is_current = damaged > 0 && store.index_segments(segment.radix).await?.contains(&segment);
        Ok(if is_current { damaged } else { 0 })
    }
}
