//! Aligned working memory. It is reused, because fresh pages cost as much as a pass over them.

use std::sync::{Mutex, MutexGuard, PoisonError};

use memmap2::MmapMut;

use super::lanes::Lanes;
use crate::arith::system::prefer_huge_pages;

/// Spare buffers of other sizes are kept up to this many bytes when a new one is needed.
const SPARE_BYTES: usize = 32 << 20;

static SPARES: Mutex<Vec<MmapMut>> = Mutex::new(Vec::new());

/// One prime's residues. The contents start out arbitrary.
pub struct Buffer {
    memory: Option<MmapMut>,
    bytes: usize,
}

impl Buffer {
    pub fn new(words: usize) -> Self {
        let bytes = 8 * words;
        let mut spares = spares();
        let fitting = (0..spares.len()).rev().filter(|index| (bytes..=4 * bytes).contains(&spares[*index].len()));
        if let Some(found) = fitting.min_by_key(|index| spares[*index].len()) {
            return Self { memory: Some(spares.remove(found)), bytes };
        }
        // Evicting as much as we map keeps the total at the most that was ever in use at once.
        let mut evicted = Vec::new();
        while size(&evicted) < bytes && size(&spares) > SPARE_BYTES {
            evicted.push(spares.remove(0));
        }
        drop((spares, evicted));
        let mut memory = MmapMut::map_anon(bytes).expect("out of memory for a transform");
        prefer_huge_pages(memory.as_mut_ptr(), bytes);
        Self { memory: Some(memory), bytes }
    }

    pub fn vectors<L: Lanes>(&self) -> &[L::Vector] {
        bytemuck::cast_slice(&self.memory.as_deref().unwrap_or_default()[..self.bytes])
    }

    pub fn vectors_mut<L: Lanes>(&mut self) -> &mut [L::Vector] {
        bytemuck::cast_slice_mut(&mut self.memory.as_deref_mut().unwrap_or_default()[..self.bytes])
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        spares().extend(self.memory.take());
    }
}

pub fn release_spares() {
    let released = std::mem::take(&mut *spares());
    drop(released);
}

fn spares() -> MutexGuard<'static, Vec<MmapMut>> {
    SPARES.lock().unwrap_or_else(PoisonError::into_inner)
}

fn size(buffers: &[MmapMut]) -> usize {
    buffers.iter().map(|buffer| buffer.len()).sum()
}
