//! Aligned working memory. It is reused, because fresh pages cost as much as a pass over them.

use std::sync::{Mutex, MutexGuard, PoisonError};

use bytemuck::{Pod, Zeroable};

use super::pages::{self, HUGE_PAGE};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Line([u64; 8]);

type Lines = Vec<Line>;

/// The spare small buffers, by the logarithm of their size.
static SPARES: [Mutex<Vec<Lines>>; HUGE_PAGE.ilog2() as usize] = [const { Mutex::new(Vec::new()) }; _];

/// The values of a transform. The contents start out arbitrary.
pub enum Buffer {
    /// A power of two of lines, of which the first so many are in use.
    Small(Lines, usize),
    Large(&'static mut [u8]),
}

impl Buffer {
    /// `words` is a multiple of 8.
    pub fn new(words: usize) -> Self {
        let bytes = 8 * words;
        if bytes > HUGE_PAGE / 2 {
            // SAFETY: the pages are initialised, and ours alone until `drop` gives them back.
            return Self::Large(unsafe { std::slice::from_raw_parts_mut(pages::take(bytes), bytes) });
        }
        let room = bytes.next_power_of_two();
        let spare = spares(room.ilog2()).pop();
        Self::Small(spare.unwrap_or_else(|| vec![Line::zeroed(); room / 64]), bytes / 64)
    }

    pub fn vectors<V: Pod>(&self) -> &[V] {
        match self {
            Self::Small(lines, used) => bytemuck::cast_slice(&lines[..*used]),
            Self::Large(bytes) => bytemuck::cast_slice(bytes),
        }
    }

    pub fn vectors_mut<V: Pod>(&mut self) -> &mut [V] {
        match self {
            Self::Small(lines, used) => bytemuck::cast_slice_mut(&mut lines[..*used]),
            Self::Large(bytes) => bytemuck::cast_slice_mut(bytes),
        }
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        match self {
            Self::Small(lines, _) => spares(size_of_val(&lines[..]).ilog2()).push(std::mem::take(lines)),
            Self::Large(bytes) => {
                let bytes = std::mem::take(bytes);
                // SAFETY: the pages came from `take`, and this was the only reference to them.
                unsafe { pages::give_back(bytes.as_mut_ptr(), bytes.len()) };
            }
        }
    }
}

pub fn release_spares() {
    (0..HUGE_PAGE.ilog2()).for_each(|size| spares(size).clear());
}

fn spares(log_bytes: u32) -> MutexGuard<'static, Vec<Lines>> {
    SPARES[log_bytes as usize].lock().unwrap_or_else(PoisonError::into_inner)
}
