//! Aligned working memory for a transform.

use bytemuck::{Pod, Zeroable};

use super::pages::{Block, MIN_BLOCK_BYTES};

/// One cache line.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Line([u64; 8]);

/// Words that are aligned to a cache line. Their initial contents are arbitrary.
pub enum Buffer {
    Small(Vec<Line>),
    Large(Block),
}

impl Buffer {
    /// Allocates `words` words, which must be a multiple of 8.
    pub fn new(words: usize) -> Self {
        let bytes = 8 * words;
        if bytes < MIN_BLOCK_BYTES {
            return Self::Small(vec![Line::zeroed(); words / 8]);
        }
        Self::Large(Block::new(bytes))
    }

    pub fn words(&self) -> &[u64] {
        match self {
            Self::Small(lines) => bytemuck::cast_slice(lines),
            Self::Large(block) => bytemuck::cast_slice(block.bytes()),
        }
    }

    pub fn words_mut(&mut self) -> &mut [u64] {
        match self {
            Self::Small(lines) => bytemuck::cast_slice_mut(lines),
            Self::Large(block) => bytemuck::cast_slice_mut(block.bytes_mut()),
        }
    }
}
