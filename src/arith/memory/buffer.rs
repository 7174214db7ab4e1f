//! Aligned working memory for a transform.

use super::page_size::MAX_USEFUL_PAGE;
use super::pages::{Block, MIN_BLOCK_BYTES};
use crate::arith::cpu::threads;

const LINE_BYTES: usize = 64;

/// The system clears a fresh page when it is first touched. A transform's threads all start on the same few pages,
/// and would wait for each other, so the pages of a buffer this long are first touched in parallel.
const MIN_TOUCHED_BYTES: usize = 2 * MAX_USEFUL_PAGE;

/// Words that are aligned to a cache line. Their initial contents are arbitrary.
pub enum Buffer {
    /// The words start at this index. Aligning them by hand is faster than asking malloc to.
    Small(Vec<u64>, usize),
    Large(Block),
}

impl Buffer {
    /// Allocates `words` words, which must be a multiple of 8.
    pub fn new(words: usize) -> Self {
        let bytes = 8 * words;
        if bytes < MIN_BLOCK_BYTES {
            let mut room = vec![0; words + LINE_BYTES / 8];
            let start = room.as_ptr().addr().wrapping_neg() % LINE_BYTES / 8;
            room.truncate(start + words);
            return Self::Small(room, start);
        }
        let mut block = Block::new(bytes);
        if bytes >= MIN_TOUCHED_BYTES {
            threads::for_each(block.bytes_mut().chunks_mut(MAX_USEFUL_PAGE), |page| page[0] = 0);
        }
        Self::Large(block)
    }

    pub fn words(&self) -> &[u64] {
        match self {
            Self::Small(room, start) => &room[*start..],
            Self::Large(block) => bytemuck::cast_slice(block.bytes()),
        }
    }

    pub fn words_mut(&mut self) -> &mut [u64] {
        match self {
            Self::Small(room, start) => &mut room[*start..],
            Self::Large(block) => bytemuck::cast_slice_mut(block.bytes_mut()),
        }
    }
}
