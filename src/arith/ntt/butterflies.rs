//! One pass of the transform: up to three layers of butterflies, done in registers.

use std::marker::PhantomData;

use bytemuck::Zeroable;

use super::lanes::{Lanes, Twiddle};
use super::twiddles::Table;
use crate::arith::simd::prefetch;

/// Some columns of a block that is seen as `RADIX` equal rows.
pub struct Columns<'a, V, const RADIX: usize> {
    start: *mut V,
    stride: usize,
    /// The index of the first column in the block.
    first: usize,
    count: usize,
    block: PhantomData<&'a mut [V]>,
}

// SAFETY: it stands for an exclusive borrow of its columns.
unsafe impl<V: Send, const RADIX: usize> Send for Columns<'_, V, RADIX> {}

impl<'a, V, const RADIX: usize> Columns<'a, V, RADIX> {
    #[inline(always)]
    pub fn new(block: &'a mut [V]) -> Self {
        let stride = block.len() / RADIX;
        Self { start: block.as_mut_ptr(), stride, first: 0, count: stride, block: PhantomData }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Takes up to `count` columns off the front.
    #[inline(always)]
    pub fn take(&mut self, count: usize) -> Self {
        let taken = Self { count: count.min(self.count), ..*self };
        self.first += taken.count;
        self.count -= taken.count;
        taken
    }

    /// One row's part of these columns, with its index in the block.
    #[inline(always)]
    pub fn row(&mut self, row: usize) -> (usize, &mut [V]) {
        assert!(row < RADIX);
        let index = row * self.stride + self.first;
        // SAFETY: the range lies in the block, and no other `Columns` holds these columns.
        (index, unsafe { std::slice::from_raw_parts_mut(self.start.add(index), self.count) })
    }
}

/// Splits block number `block` into `RADIX` blocks, or joins them again when `INVERSE`.
/// Meanwhile it fetches what lies `fetch_ahead` bytes from each element.
#[inline(always)]
pub fn pass<L: Lanes, const RADIX: usize, const INVERSE: bool>(
    lanes: L,
    field: L::Field,
    table: &Table,
    columns: Columns<L::Vector, RADIX>,
    block: usize,
    fetch_ahead: Option<isize>,
) {
    let twiddles = twiddles::<RADIX, INVERSE>(table, block);
    for column in columns.first..columns.first + columns.count {
        let mut values = [L::Vector::zeroed(); RADIX];
        for (row, value) in values.iter_mut().enumerate() {
            // SAFETY: the element lies in the columns that we hold.
            *value = unsafe { columns.start.add(row * columns.stride + column).read() };
        }
        if let Some(offset) = fetch_ahead {
            (0..RADIX).for_each(|row| {
                prefetch(
                    columns.start.wrapping_add(row * columns.stride + column).wrapping_byte_offset(offset),
                )
            });
        }
        layer::<L, RADIX, INVERSE, 0>(lanes, field, &twiddles, &mut values);
        layer::<L, RADIX, INVERSE, 1>(lanes, field, &twiddles, &mut values);
        layer::<L, RADIX, INVERSE, 2>(lanes, field, &twiddles, &mut values);
        for (row, value) in values.iter().enumerate() {
            // SAFETY: as for the read.
            unsafe { columns.start.add(row * columns.stride + column).write(*value) };
        }
    }
}

/// The twiddles of a block and its descendants, as a heap: the root is at index 1.
#[inline(always)]
fn twiddles<const RADIX: usize, const INVERSE: bool>(table: &Table, block: usize) -> [&Twiddle; RADIX] {
    let mut heap = [&table.first_inverses[0]; RADIX];
    let mirror = block ^ ((1 << (block | 1).ilog2()) - 1);
    for (node, twiddle) in heap.iter_mut().enumerate().skip(1) {
        let depth = node.ilog2();
        let offset = node - (1 << depth);
        *twiddle = match (INVERSE, block) {
            (false, _) => &table.roots[(block << depth) + offset],
            (true, 0) => &table.first_inverses[offset],
            (true, _) => &table.roots[((mirror + 1) << depth) - 1 - offset],
        };
    }
    heap
}

#[inline(always)]
fn layer<L: Lanes, const RADIX: usize, const INVERSE: bool, const LAYER: usize>(
    lanes: L,
    field: L::Field,
    twiddles: &[&Twiddle; RADIX],
    values: &mut [L::Vector; RADIX],
) {
    if 1 << LAYER >= RADIX {
        return;
    }
    let gap = if INVERSE { 1 << LAYER } else { RADIX >> (LAYER + 1) };
    for butterfly in 0..RADIX / 2 {
        let group = butterfly / gap;
        let (a, b) = (butterfly + group * gap, butterfly + (group + 1) * gap);
        let w = twiddles[RADIX / (2 * gap) + group];
        [values[a], values[b]] = if INVERSE {
            lanes.inverse(field, [values[a], values[b]], w, LAYER)
        } else {
            lanes.forward(field, [values[a], values[b]], w, LAYER)
        };
    }
}
