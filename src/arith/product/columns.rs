//! A block of a transform, seen as rows, so that threads can each take some of its columns.

#![expect(unsafe_code, reason = "threads write to interleaved parts of one slice")]

use std::marker::PhantomData;

use crate::arith::cpu::simd::prefetch;

/// Some columns of a block that is seen as `RADIX` equal rows.
pub struct Columns<'a, V, const RADIX: usize> {
    start: *mut V,
    stride: usize,
    /// The index of the first column in the block.
    first: usize,
    count: usize,
    block: PhantomData<&'a mut [V]>,
}

// SAFETY: a `Columns` is an exclusive borrow of its columns.
unsafe impl<V: Send, const RADIX: usize> Send for Columns<'_, V, RADIX> {}

impl<'a, V: Copy, const RADIX: usize> Columns<'a, V, RADIX> {
    #[inline(always)]
    pub fn new(block: &'a mut [V]) -> Self {
        let stride = block.len() / RADIX;
        Self { start: block.as_mut_ptr(), stride, first: 0, count: stride, block: PhantomData }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The length of the whole block.
    pub fn block_length(&self) -> usize {
        RADIX * self.stride
    }

    /// Takes up to `count` columns off the front.
    #[inline(always)]
    pub fn take(&mut self, count: usize) -> Self {
        let taken = Self { count: count.min(self.count), ..*self };
        self.first += taken.count;
        self.count -= taken.count;
        taken
    }

    /// Each row's part of these columns, with its index in the block.
    #[inline(always)]
    pub fn rows(&mut self) -> [(usize, &mut [V]); RADIX] {
        std::array::from_fn(|row| {
            let index = row * self.stride + self.first;
            // SAFETY: the range lies in the block, and no other row or `Columns` holds any of it.
            (index, unsafe { std::slice::from_raw_parts_mut(self.start.add(index), self.count) })
        })
    }

    /// Applies `change` to each column in turn, and prefetches the address `fetch_ahead` bytes from each element.
    #[inline(always)]
    pub fn update(&mut self, fetch_ahead: Option<isize>, change: impl Fn(&mut [V; RADIX])) {
        for column in self.first..self.first + self.count {
            let address = |row: usize| self.start.wrapping_add(row * self.stride + column);
            // SAFETY: each element lies in the columns that we hold.
            let mut values = [unsafe { address(0).read() }; RADIX];
            for (row, value) in values.iter_mut().enumerate().skip(1) {
                // SAFETY: each element lies in the columns that we hold.
                *value = unsafe { address(row).read() };
            }
            if let Some(offset) = fetch_ahead {
                (0..RADIX).for_each(|row| prefetch(address(row).wrapping_byte_offset(offset)));
            }
            change(&mut values);
            for (row, value) in values.iter().enumerate() {
                // SAFETY: each element lies in the columns that we hold.
                unsafe { address(row).write(*value) };
            }
        }
    }
}
