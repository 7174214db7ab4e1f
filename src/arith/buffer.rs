//! Aligned working memory for a transform.

use bytemuck::{Pod, Zeroable};

use super::pages::{self, SHORTEST_BLOCK};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Line([u64; 8]);

/// The contents start out arbitrary.
pub enum Buffer {
    Small(Vec<Line>),
    Large(&'static mut [u8]),
}

impl Buffer {
    /// `words` is a multiple of 8.
    pub fn new(words: usize) -> Self {
        let bytes = 8 * words;
        if bytes < SHORTEST_BLOCK {
            return Self::Small(vec![Line::zeroed(); words / 8]);
        }
        // SAFETY: the block is initialised, and ours alone until `drop` gives it back.
        Self::Large(unsafe { std::slice::from_raw_parts_mut(pages::take(bytes), bytes) })
    }

    pub fn vectors<V: Pod>(&self) -> &[V] {
        match self {
            Self::Small(lines) => bytemuck::cast_slice(lines),
            Self::Large(bytes) => bytemuck::cast_slice(bytes),
        }
    }

    pub fn vectors_mut<V: Pod>(&mut self) -> &mut [V] {
        match self {
            Self::Small(lines) => bytemuck::cast_slice_mut(lines),
            Self::Large(bytes) => bytemuck::cast_slice_mut(bytes),
        }
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        if let Self::Large(bytes) = self {
            let bytes = std::mem::take(bytes);
            // SAFETY: the block came from `take`, and this was the only reference to it.
            unsafe { pages::give_back(bytes.as_mut_ptr(), bytes.len()) };
        }
    }
}
