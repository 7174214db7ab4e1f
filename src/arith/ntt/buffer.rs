//! Aligned working memory. It is reused, because fresh pages cost as much as a pass over them.

use std::arch::x86_64::__m512i;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::lanes::Lanes;
use crate::arith::pages::{self, HUGE_PAGE};

type Lines = Vec<__m512i>;

/// The spare small buffers, by the logarithm of their size.
static SPARES: [Mutex<Vec<Lines>>; HUGE_PAGE.ilog2() as usize] = [const { Mutex::new(Vec::new()) }; _];

/// One prime's residues. The contents start out arbitrary.
pub enum Buffer {
    Small(Lines),
    Large(&'static mut [u8]),
}

impl Buffer {
    /// `words` is a power of two.
    pub fn new(words: usize) -> Self {
        let bytes = 8 * words;
        if bytes >= HUGE_PAGE {
            // SAFETY: the pages are initialised, and ours alone until `drop` gives them back.
            return Self::Large(unsafe { std::slice::from_raw_parts_mut(pages::take(bytes), bytes) });
        }
        let spare = spares(bytes.ilog2()).pop();
        Self::Small(spare.unwrap_or_else(|| vec![bytemuck::Zeroable::zeroed(); bytes / 64]))
    }

    pub fn vectors<L: Lanes>(&self) -> &[L::Vector] {
        match self {
            Self::Small(lines) => bytemuck::cast_slice(lines),
            Self::Large(bytes) => bytemuck::cast_slice(bytes),
        }
    }

    pub fn vectors_mut<L: Lanes>(&mut self) -> &mut [L::Vector] {
        match self {
            Self::Small(lines) => bytemuck::cast_slice_mut(lines),
            Self::Large(bytes) => bytemuck::cast_slice_mut(bytes),
        }
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        match self {
            Self::Small(lines) => spares(size_of_val(&lines[..]).ilog2()).push(std::mem::take(lines)),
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
