//! The recursion that orders the passes of the NTT modulo one prime.
//!
//! The recursion is depth first, and both forward transforms, the product and the inverse are done
//! on each small block while it is in cache.

use std::sync::Arc;

use super::butterflies::{pass, pass_from_half};
use super::lanes::Lanes;
use super::pack::Source;
use super::plan::Plan;
use super::primes::{PRIMES, Prime};
use super::table::Table;
use super::twiddles;
use crate::arith::cpu::simd::prefetch;
use crate::arith::cpu::threads;
use crate::arith::memory::buffer::Buffer;
use crate::arith::product::columns::Columns;

/// Two blocks of this many coefficients fit in the first-level cache.
const LEAF: usize = 1 << 11;
/// Blocks of more coefficients than this are shared among threads.
const SERIAL: usize = 1 << 14;
/// Columns are packed this many at a time, just before the first pass reads them.
const TILE: usize = 8;
/// Vectors are multiplied this many at a time.
const BATCH: usize = 32;
/// How many bytes ahead each row of a wide pass is fetched.
const FETCH_AHEAD: isize = 1024;

/// What a block is multiplied by.
pub enum Multiplicand<'a, V> {
    /// There is no product, and the block is left transformed.
    None,
    Itself,
    Spectrum(&'a [V]),
    /// The block becomes the product of these two spectra, and no forward pass comes first.
    Spectra([&'a [V]; 2]),
    /// A block that is yet to be transformed. At the top of the recursion it comes with the operand to fill it
    /// from.
    Fresh(&'a mut [V], Option<Source<'a>>),
}

impl<'a, V> Multiplicand<'a, V> {
    /// Splits off the part that multiplies the next `length` vectors.
    fn take(&mut self, length: usize) -> Self {
        const EQUAL: &str = "multiplicands are equally long";
        match self {
            Self::None => Self::None,
            Self::Itself => Self::Itself,
            Self::Spectrum(rest) => Self::Spectrum(rest.split_off(..length).expect(EQUAL)),
            Self::Spectra(both) => {
                Self::Spectra(both.each_mut().map(|rest| rest.split_off(..length).expect(EQUAL)))
            }
            Self::Fresh(rest, _) => Self::Fresh(rest.split_off_mut(..length).expect(EQUAL), None),
        }
    }
}

pub struct Transform<L> {
    lanes: L,
    prime: Prime,
    table: Arc<Table>,
}

impl<L: Lanes> Transform<L> {
    pub fn new(lanes: L, plan: Plan, prime: usize) -> Self {
        Self { lanes, prime: PRIMES[prime], table: twiddles::table::<L>(prime, plan.length / L::WIDTH) }
    }

    /// Fills `buffer` with the cyclic convolution of `source` and `multiplicand`, or with the spectrum of `source`
    /// if there is no multiplicand.
    pub fn convolve(&self, buffer: &mut Buffer, source: Source, multiplicand: Multiplicand<L::Vector>) {
        self.split(self.lanes.view_mut(buffer), Some(source), multiplicand, 0);
    }

    fn split(
        &self,
        data: &mut [L::Vector],
        source: Option<Source>,
        mut multiplicand: Multiplicand<L::Vector>,
        block: usize,
    ) {
        let coefficients = data.len() * L::WIDTH;
        if coefficients <= LEAF && source.is_none() {
            return self.leaf(data, multiplicand, block);
        }
        if !matches!(multiplicand, Multiplicand::Spectra(_)) {
            self.wide_pass::<false>(Columns::new(data), source, block);
        }
        if let Multiplicand::Fresh(other, source) = &mut multiplicand {
            self.wide_pass::<false>(Columns::new(other), *source, block);
        }

        let length = data.len() / 8;
        let parts = data.chunks_mut(length).zip(8 * block..).map(|part| (part, multiplicand.take(length)));
        let descend = |((data, block), multiplicand)| self.split(data, None, multiplicand, block);
        if coefficients > SERIAL {
            threads::for_each(parts, descend);
        } else {
            parts.for_each(descend);
        }

        if !matches!(multiplicand, Multiplicand::None) {
            self.wide_pass::<true>(Columns::new(data), None, block);
        }
    }

    fn wide_pass<const INVERSE: bool>(
        &self,
        mut columns: Columns<L::Vector, 8>,
        source: Option<Source>,
        block: usize,
    ) {
        if 8 * columns.count() * L::WIDTH > SERIAL {
            let front = columns.take(columns.count() / 2);
            let half = |columns| self.wide_pass::<INVERSE>(columns, source, block);
            threads::join(|| half(front), || half(columns));
            return;
        }
        let lanes = self.lanes;
        let table = &*self.table;
        let ahead = Some(FETCH_AHEAD);
        lanes.enter(
            #[inline(always)]
            || {
                let field = lanes.field(self.prime);
                let Some(source) = source.filter(|_| !INVERSE) else {
                    return pass::<L, 8, INVERSE>(lanes, field, table, columns, block, ahead);
                };
                // Most operands fill half of their transform.
                let is_half = source.ends_before(columns.block_length() * L::WIDTH / 2);
                while columns.count() > 0 {
                    let mut tile = columns.take(TILE);
                    for (first, out) in tile.rows().into_iter().take(if is_half { 4 } else { 8 }) {
                        source.pack(lanes, field, &table.chunk_weights, first, out);
                    }
                    if is_half {
                        pass_from_half(lanes, field, table, tile, ahead);
                    } else {
                        pass::<L, 8, false>(lanes, field, table, tile, block, ahead);
                    }
                }
            },
        );
    }

    fn leaf(&self, data: &mut [L::Vector], multiplicand: Multiplicand<L::Vector>, block: usize) {
        // The multiplicand is prefetched while the passes over `data` keep the processor busy.
        let multiplicand_start = match &multiplicand {
            Multiplicand::Spectrum(other) => Some(other.as_ptr()),
            Multiplicand::Fresh(other, _) => Some(other.as_ptr()),
            Multiplicand::None | Multiplicand::Itself | Multiplicand::Spectra(_) => None,
        };
        let ahead = multiplicand_start.map(|start| start.addr().wrapping_sub(data.as_ptr().addr()) as isize);
        if !matches!(multiplicand, Multiplicand::Spectra(_)) {
            self.leaf_passes::<false>(data, block, ahead);
        }
        match multiplicand {
            Multiplicand::None => return self.reduce(data),
            Multiplicand::Itself => self.multiply(data, [None, None], block),
            Multiplicand::Spectrum(other) => self.multiply(data, [Some(other), None], block),
            Multiplicand::Spectra(both) => self.multiply(data, both.map(Some), block),
            Multiplicand::Fresh(other, _) => {
                self.leaf_passes::<false>(other, block, None);
                self.reduce(other);
                self.multiply(data, [Some(other), None], block);
            }
        }
        self.leaf_passes::<true>(data, block, Some(size_of_val(data) as isize));
    }

    /// Does all the layers of a leaf. A pass of radix 2 or 4 over the whole leaf lets all the others have radix 8.
    fn leaf_passes<const INVERSE: bool>(
        &self,
        data: &mut [L::Vector],
        block: usize,
        mut ahead: Option<isize>,
    ) {
        let lanes = self.lanes;
        let table = &*self.table;
        let layers = data.len().ilog2();
        let passes = layers.div_ceil(3);
        lanes.enter(
            #[inline(always)]
            || {
                let field = lanes.field(self.prime);
                for step in 0..passes {
                    let below = 3 * if INVERSE { step } else { passes - 1 - step };
                    match layers - below {
                        1 => pass::<L, 2, INVERSE>(lanes, field, table, Columns::new(data), block, None),
                        2 => pass::<L, 4, INVERSE>(lanes, field, table, Columns::new(data), block, None),
                        above => {
                            let first = block << (above - 3);
                            let ahead = ahead.take();
                            for (part, block) in data.chunks_exact_mut(8 << below).zip(first..) {
                                pass::<L, 8, INVERSE>(lanes, field, table, Columns::new(part), block, ahead);
                            }
                        }
                    }
                }
            },
        );
    }

    fn reduce(&self, data: &mut [L::Vector]) {
        self.lanes.enter(
            #[inline(always)]
            || {
                let field = self.lanes.field(self.prime);
                for vector in data {
                    *vector = self.lanes.reduce(field, *vector);
                }
            },
        );
    }

    /// Sets `data` to the pointwise product of two reduced spectra. `None` stands for `data` itself.
    fn multiply(&self, data: &mut [L::Vector], [left, right]: [Option<&[L::Vector]>; 2], block: usize) {
        let lanes = self.lanes;
        let first = block * data.len();
        let roots = &self.table.roots[first / 2..];
        lanes.enter(
            #[inline(always)]
            || {
                let field = lanes.field(self.prime);
                let mut wrapped = [[lanes.zero(); 2]; BATCH / 2];
                // Two short loops overlap their steps better than one long one.
                for (data, start) in data.chunks_mut(BATCH).zip((0..).step_by(BATCH)) {
                    for spectrum in [left, right].into_iter().flatten() {
                        let later = spectrum[start..].as_ptr().wrapping_byte_add(4096);
                        (0..size_of_val(data))
                            .step_by(64)
                            .for_each(|byte| prefetch(later.wrapping_byte_add(byte)));
                    }
                    if let Some(right) = right {
                        data.copy_from_slice(&right[start..][..data.len()]);
                    }
                    for (([even, odd], wrapped), w) in
                        data.as_chunks_mut().0.iter_mut().zip(&mut wrapped).zip(&roots[start / 2..])
                    {
                        *wrapped =
                            [lanes.wrapped(field, *even, w, false), lanes.wrapped(field, *odd, w, true)];
                        (*even, *odd) = (lanes.reduce(field, *even), lanes.reduce(field, *odd));
                    }
                    let pairs = data.iter_mut().zip(wrapped.as_flattened());
                    if let Some(left) = left {
                        for ((b, wrapped), a) in pairs.zip(&left[start..]) {
                            *b = lanes.product(field, a, *b, *wrapped);
                        }
                    } else {
                        for (b, wrapped) in pairs {
                            *b = lanes.product(field, b, *b, *wrapped);
                        }
                    }
                }
            },
        );
    }
}
