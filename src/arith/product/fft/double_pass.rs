//! Two passes of the FFT, of radix 2 or 4 and then of radix 4, that load each value from memory only once.
//!
//! The rows of a long block map to the same cache sets, so sixteen of them evict each other. A tile of columns is
//! therefore kept in a small scratch buffer between the passes, and only four rows of the block are touched at a
//! time.

use std::cell::Cell;

use super::complex::{Complex, Twiddles, butterfly};
use super::plan::TILE;
use crate::arith::cpu::simd::{self, Simd, Width};
use crate::arith::memory::buffer::Buffer;
use crate::arith::product::columns::Columns;

/// Fills a stretch of vectors, given the index of the first, just before the first pass reads them. Returns
/// the sum of the squares of their digits.
pub type Source<'a, W> = &'a (dyn Fn(usize, &mut [Complex<W>]) -> f64 + Sync);
/// Takes a stretch of vectors just after the last pass has written them.
pub type Sink<'a, W> = &'a (dyn Fn(usize, &[Complex<W>]) + Sync);

/// A row of the scratch buffer. The extra vector keeps its rows from mapping to the same cache sets.
type Row<W> = [Complex<W>; TILE + 1];

pub struct DoublePass<'a, W: Width> {
    pub simd: Simd<W>,
    pub outer: &'a Twiddles<W>,
    /// The twiddles of each block that the outer pass makes.
    pub inner: &'a [Twiddles<W>],
    /// Supplies the input of a forward pass, which then only writes the block.
    pub source: Option<Source<'a, W>>,
    /// Takes the output of an inverse pass, which then only reads the block.
    pub sink: Option<Sink<'a, W>>,
}

impl<W: Width> DoublePass<'_, W> {
    /// Returns the sum of what the source returns.
    pub fn run<const RADIX: usize, const INVERSE: bool>(
        &self,
        mut columns: Columns<Complex<W>, RADIX>,
    ) -> f64 {
        let mut squares = 0.0;
        let mut buffer = Buffer::new(RADIX * size_of::<Row<W>>() / 8);
        let scratch: &mut [Row<W>] = self.simd.view_mut(buffer.words_mut());
        while columns.count() > 0 {
            let mut tile = columns.take(TILE);
            let rows = tile.rows().map(|(first, row)| (first, cells(row)));
            if INVERSE {
                self.inner_pass::<true>(&rows, scratch);
            }
            squares += match RADIX {
                8 => self.outer_pass::<2, INVERSE>(&rows, scratch),
                _ => self.outer_pass::<4, INVERSE>(&rows, scratch),
            };
            if !INVERSE {
                self.inner_pass::<false>(&rows, scratch);
            }
        }
        squares
    }

    fn outer_pass<const N: usize, const INVERSE: bool>(
        &self,
        rows: &[(usize, &Cells<W>)],
        scratch: &mut [Row<W>],
    ) -> f64 {
        let mut squares = 0.0;
        for group in 0..4 {
            let members: [usize; N] = std::array::from_fn(|member| group + 4 * member);
            if let Some(source) = self.source.filter(|_| !INVERSE) {
                members.iter().for_each(|row| squares += source(rows[*row].0, &mut scratch[*row][..TILE]));
            }
            let own =
                scratch.get_disjoint_mut(members).expect("they differ").map(|row| cells(&mut row[..TILE]));
            let skips_block = if INVERSE { self.sink.is_some() } else { self.source.is_some() };
            let (block, next) = if skips_block {
                (own, own.map(|row| row.as_ptr()))
            } else {
                (members.map(|row| rows[row].1), members.map(|row| next_row(rows, row, 1, 4)))
            };
            self.butterflies::<N, INVERSE>(
                if INVERSE { [own, block] } else { [block, own] },
                next,
                self.outer,
            );
            if let Some(sink) = self.sink.filter(|_| INVERSE) {
                members.iter().for_each(|row| sink(rows[*row].0, &scratch[*row][..TILE]));
            }
        }
        squares
    }

    fn inner_pass<const INVERSE: bool>(&self, rows: &[(usize, &Cells<W>)], scratch: &mut [Row<W>]) {
        for (group, (own, w)) in scratch.as_chunks_mut::<4>().0.iter_mut().zip(self.inner).enumerate() {
            let own = own.each_mut().map(|row| cells(&mut row[..TILE]));
            let members = [0, 1, 2, 3].map(|row| 4 * group + row);
            let block = members.map(|row| rows[row].1);
            let next = members.map(|row| next_row(rows, row, 4, rows.len()));
            self.butterflies::<4, INVERSE>(if INVERSE { [block, own] } else { [own, block] }, next, w);
        }
    }

    /// Does one butterfly for each column, from the rows `from` to the rows `to`, and prefetches the rows `next`.
    fn butterflies<const N: usize, const INVERSE: bool>(
        &self,
        [from, to]: [[&Cells<W>; N]; 2],
        next: [*const Cell<Complex<W>>; N],
        w: &Twiddles<W>,
    ) {
        self.simd.enter(
            #[inline(always)]
            move || {
                let w = *w;
                for column in 0..TILE {
                    let mut values = [from[0][column].get(); N];
                    for row in 0..N {
                        values[row] = from[row][column].get();
                        simd::prefetch_all(next[row].wrapping_add(column));
                    }
                    butterfly::<W, INVERSE>(&mut values, &w);
                    for row in 0..N {
                        to[row][column].set(values[row]);
                    }
                }
            },
        );
    }
}

/// A row's part of a tile. Cells let a pass read and write the same rows.
type Cells<W> = [Cell<Complex<W>>; TILE];

fn cells<W: Width>(row: &mut [Complex<W>]) -> &Cells<W> {
    Cell::from_mut(row).as_slice_of_cells().try_into().expect("stretches are whole tiles")
}

/// The address to prefetch for `row`: the row `step` further on, or a row of the next tile once the index wraps
/// round at `period`.
fn next_row<W: Width>(
    rows: &[(usize, &Cells<W>)],
    row: usize,
    step: usize,
    period: usize,
) -> *const Cell<Complex<W>> {
    if row % period + step < period {
        rows[row + step].1.as_ptr()
    } else {
        rows[row + step - period].1.as_ptr().wrapping_add(TILE)
    }
}
