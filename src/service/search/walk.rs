//! One search, block by block: it skips or counts the blocks that the index knows, and reads the rest.

use std::ops::{Range, RangeInclusive};

use bytes::Bytes;

use super::index::{Index, Matches};
use super::{Query, Search};
use crate::base::Base;
use crate::scan::stream::{Found, Scanner};
use crate::service::Error;
use crate::service::digits::locate;
use crate::store::{BLOCK_DIGITS, Segment};

const MAX_PIECES_AT_ONCE: usize = 32;

/// A search of at most this many blocks reads them without asking the index.
const FEW_BLOCKS: u64 = 1;

/// The state of one search as it moves through the blocks.
pub struct Walk<'a> {
    search: &'a Search,
    query: &'a Query,
    /// The positions at which a match may end.
    ends: RangeInclusive<u64>,
    /// The scanner, which is `None` only while it is at work on the pool.
    scanner: Option<Scanner>,
    /// Digits that wait to be scanned.
    pieces: Vec<Piece>,
    /// The pieces to collect before a scan. It grows, so that an early match costs little and a long search seldom
    /// changes threads.
    batch: usize,
    /// The position after the last digit that was read.
    read_until: u64,
    /// Matches that the index counted, in blocks that were not read.
    counted: u64,
}

struct Piece {
    position: u64,
    digits: Bytes,
}

fn block_of(position: u64) -> u64 {
    locate(position).0
}

impl<'a> Walk<'a> {
    /// Starts a search that ends at position `last`, which must be stored.
    pub fn new(search: &'a Search, query: &'a Query, last: u64) -> Self {
        let pattern = query.pattern.digits().as_bytes();
        Self {
            search,
            query,
            ends: query.from.saturating_add(pattern.len() as u64 - 1)..=last,
            scanner: Some(Scanner::new(pattern, query.radix.base(), query.limit as usize, query.counts)),
            pieces: Vec::new(),
            batch: 1,
            read_until: 0,
            counted: 0,
        }
    }

    pub async fn run(mut self) -> Result<Found, Error> {
        if self.ends.is_empty() {
            return Ok(Found::default());
        }
        let index = &self.search.index;
        let mut block = block_of(*self.ends.start());
        let end = block_of(*self.ends.end()) + 1;
        let ahead = self.blocks_to_finish();
        let segments = if ahead.min(end - block) > FEW_BLOCKS {
            index.segments(self.query.radix).await
        } else {
            Vec::new()
        };

        while block < end && !self.scanner().is_done() {
            // The index is asked about whole segments, as far as the search is likely to go.
            let stop = block.saturating_add(ahead).min(end).next_multiple_of(index.segment_blocks).min(end);
            let known =
                known_matches(index, &segments, self.query.pattern.digits().as_bytes(), block..stop).await;
            // Block 0 is always read, since the index leaves out position 0.
            let may_match =
                |(number, matches): &(u64, Matches)| *matches != Matches::Exactly(0) || *number == 0;
            for (number, matches) in (block..stop).zip(known).filter(may_match) {
                if self.scanner().is_done() {
                    break;
                }
                self.visit(number, matches).await?;
            }
            block = stop;
        }
        self.scan().await?;
        let found = self.scanner.expect("a search ends at its first error").found;
        Ok(Found { count: found.count + self.counted, ..found })
    }

    /// About how many blocks must be searched to find the matches that are wanted.
    fn blocks_to_finish(&self) -> u64 {
        let rarity =
            u64::from(self.query.radix.base()).saturating_pow(self.query.pattern.digits().len() as u32);
        if self.query.counts {
            u64::MAX
        } else {
            rarity.saturating_mul(self.query.limit).div_ceil(BLOCK_DIGITS)
        }
    }

    /// Takes a block's count from the index where that is enough, and otherwise reads the block.
    async fn visit(&mut self, block: u64, matches: Matches) -> Result<(), Error> {
        let first = if block == 0 { 0 } else { block * BLOCK_DIGITS + 1 };
        let last = (block + 1) * BLOCK_DIGITS;
        let is_inside = block > 0 && self.ends.contains(&first) && self.ends.contains(&last);
        match matches {
            Matches::Exactly(count) if is_inside && !self.scanner().wants_positions() => {
                self.counted += u64::from(count);
                Ok(())
            }
            _ => self.read(first.max(*self.ends.start())..last.min(*self.ends.end()) + 1).await,
        }
    }

    /// Looks for the matches that end at `ends`.
    async fn read(&mut self, ends: Range<u64>) -> Result<(), Error> {
        let mut position =
            if ends.start == self.read_until { ends.start } else { self.first_start(&ends).await? };
        while position < ends.end {
            let piece = self.search.digits.piece(Base::Stored(self.query.radix), position..ends.end).await?;
            let length = piece.len() as u64;
            self.pieces.push(Piece { position, digits: piece });
            position += length;
        }
        // A block that was reached by a jump is likely to have a match.
        let has_jumped = std::mem::replace(&mut self.read_until, ends.end) != ends.start;
        if has_jumped || self.pieces.len() >= self.batch {
            self.scan().await?;
            self.batch = MAX_PIECES_AT_ONCE.min(2 * self.batch);
        }
        Ok(())
    }

    /// The position from which to read, to find every match that ends at `ends`. Few blocks start with the end of the
    /// pattern, so the block before is seldom needed.
    async fn first_start(&self, ends: &Range<u64>) -> Result<u64, Error> {
        let pattern = self.query.pattern.digits().as_bytes();
        let earliest = ends.start + 1 - pattern.len() as u64;
        if block_of(earliest) == block_of(ends.start) {
            return Ok(earliest);
        }
        let first = block_of(ends.start) * BLOCK_DIGITS + 1;
        let head = self.search.digits.piece(Base::Stored(self.query.radix), first..ends.end).await?;
        let may_straddle = (1..pattern.len()).any(|cut| head.starts_with(&pattern[cut..]));
        Ok(if may_straddle { earliest } else { first })
    }

    async fn scan(&mut self) -> Result<(), Error> {
        let pieces = std::mem::take(&mut self.pieces);
        if !pieces.is_empty() {
            let mut scanner = self.scanner.take().expect("a search ends at its first error");
            let work = move || {
                pieces.iter().for_each(|piece| scanner.take(piece.position, &piece.digits));
                scanner
            };
            self.scanner = Some(self.search.admission.scan(work).await?);
        }
        Ok(())
    }

    fn scanner(&self) -> &Scanner {
        self.scanner.as_ref().expect("a search ends at its first error")
    }
}

/// What the index says about each of `blocks`.
async fn known_matches(
    index: &Index,
    segments: &[Segment],
    pattern: &[u8],
    blocks: Range<u64>,
) -> Vec<Matches> {
    let numbers = blocks.start / index.segment_blocks..=(blocks.end - 1) / index.segment_blocks;
    let segments: Vec<_> =
        segments.iter().copied().filter(|segment| numbers.contains(&segment.number)).collect();
    let mut known = vec![Matches::Unknown; (blocks.end - blocks.start) as usize];
    for (segment, answers) in segments.iter().zip(index.look_up(&segments, pattern).await) {
        for (block, matches) in (segment.number * index.segment_blocks..).zip(answers) {
            if blocks.contains(&block) {
                known[(block - blocks.start) as usize] = matches;
            }
        }
    }
    known
}
