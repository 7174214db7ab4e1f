//! The recursion that orders the passes of the FFT.
//!
//! The recursion is depth first, and the last forward passes, the product and the first inverse
//! ones are done on each small block while it is in cache.

use super::complex::{Complex, butterfly};
use super::double_pass::{DoublePass, Sink, Source};
use super::plan::Plan;
use super::roots::Table;
use crate::arith::cpu::simd::{self, Simd, Width};
use crate::arith::cpu::threads;
use crate::arith::product::columns::Columns;

/// Blocks of up to this many bytes stay in the first-level cache.
const LEAF_BYTES: usize = 16 << 10;

/// What is done to a block between the forward passes and the inverse ones.
#[derive(Clone, Copy)]
pub enum Step<'a, W: Width> {
    /// The block stays transformed, and no inverse pass follows.
    Stop,
    Square,
    MultiplyBy(&'a [Complex<W>]),
    /// The block becomes the product of two spectra, and no forward pass comes first.
    Multiply([&'a [Complex<W>]; 2]),
}

impl<W: Width> Step<'_, W> {
    fn part(self, index: usize, length: usize) -> Self {
        let range = index * length..(index + 1) * length;
        match self {
            Self::MultiplyBy(other) => Self::MultiplyBy(&other[range]),
            Self::Multiply(both) => Self::Multiply(both.map(|spectrum| &spectrum[range.clone()])),
            _ => self,
        }
    }
}

/// A block's place in the recursion, in which each block is a remainder of its parent.
#[derive(Clone, Copy, Default)]
struct Node {
    depth: usize,
    index: usize,
}

impl Node {
    #[inline(always)]
    fn child(self, radix: usize, index: usize) -> Self {
        Self { depth: self.depth + radix.ilog2() as usize, index: self.index * radix + index }
    }
}

pub struct Transform<'a, W: Width> {
    pub simd: Simd<W>,
    pub plan: Plan,
    pub table: &'a Table<W>,
    pub source: Option<Source<'a, W>>,
    pub sink: Option<Sink<'a, W>>,
}

impl<W: Width> Transform<'_, W> {
    /// Returns the sum of the squares of the source's digits, as do the functions that it calls for each block.
    pub fn convolve(&self, data: &mut [Complex<W>], step: Step<W>) -> f64 {
        if !self.plan.fits_in_cache(data.len()) {
            return self.visit(data, step, Node::default());
        }
        let squares = self.source.map_or(0.0, |source| source(0, data));
        self.visit(data, step, Node::default());
        self.sink.inspect(|sink| sink(0, data));
        squares
    }

    /// Convolves one block. One that does not fit in cache gets double passes, and all the threads.
    fn visit(&self, data: &mut [Complex<W>], step: Step<W>, node: Node) -> f64 {
        let is_odd = (self.plan.layers - node.depth) % 2 == 1;
        match (!self.plan.fits_in_cache(data.len()), is_odd) {
            (true, true) => self.split::<8>(data, step, node),
            (true, false) => self.split::<16>(data, step, node),
            (false, true) => self.split::<2>(data, step, node),
            (false, false) if size_of_val(data) > LEAF_BYTES => self.split::<4>(data, step, node),
            (false, false) => {
                self.leaf(data, step, node);
                0.0
            }
        }
    }

    fn split<const RADIX: usize>(&self, data: &mut [Complex<W>], step: Step<W>, node: Node) -> f64 {
        let length = data.len() / RADIX;
        let squares = match step {
            Step::Multiply(_) => 0.0,
            _ => self.wide_pass::<RADIX, false>(Columns::new(data), node),
        };
        let visit = |(index, part)| {
            self.visit(part, step.part(index, length), node.child(RADIX, index));
        };
        if RADIX > 4 {
            threads::for_each(data.chunks_mut(length).enumerate(), visit);
        } else {
            data.chunks_mut(length).enumerate().for_each(visit);
        }
        if !matches!(step, Step::Stop) {
            self.wide_pass::<RADIX, true>(Columns::new(data), node);
        }
        squares
    }

    fn wide_pass<const RADIX: usize, const INVERSE: bool>(
        &self,
        mut columns: Columns<Complex<W>, RADIX>,
        node: Node,
    ) -> f64 {
        if RADIX <= 4 {
            self.simd.enter(
                #[inline(always)]
                || self.pass::<RADIX, INVERSE>(&mut columns, node),
            );
            return 0.0;
        }
        if columns.count() > self.plan.stretch() {
            let front = columns.take(columns.count() / 2);
            let half = |columns| self.wide_pass::<RADIX, INVERSE>(columns, node);
            let (front, back) = threads::join(|| half(front), || half(columns));
            return front + back;
        }
        let first_child = node.child(RADIX / 4, 0);
        let is_outermost = node.depth == 0;
        let pass = DoublePass {
            simd: self.simd,
            outer: &self.table.blocks[node.depth][node.index],
            inner: &self.table.blocks[first_child.depth][first_child.index..][..RADIX / 4],
            source: self.source.filter(|_| is_outermost),
            sink: self.sink.filter(|_| is_outermost),
        };
        pass.run::<RADIX, INVERSE>(columns)
    }

    #[inline(always)]
    fn pass<const RADIX: usize, const INVERSE: bool>(
        &self,
        columns: &mut Columns<Complex<W>, RADIX>,
        node: Node,
    ) {
        let w = &self.table.blocks[node.depth][node.index];
        columns.update(
            None,
            #[inline(always)]
            |values| butterfly::<W, INVERSE>(values, w),
        );
    }

    fn leaf(&self, data: &mut [Complex<W>], step: Step<W>, node: Node) {
        if !matches!(step, Step::Multiply(_)) {
            self.leaf_passes::<false>(data, node);
        }
        if matches!(step, Step::Stop) {
            return;
        }
        match self.plan.degree {
            4 => self.multiply::<4>(data, step, node),
            5 => self.multiply::<5>(data, step, node),
            6 => self.multiply::<6>(data, step, node),
            _ => self.multiply::<7>(data, step, node),
        }
        self.leaf_passes::<true>(data, node);
    }

    fn leaf_passes<const INVERSE: bool>(&self, data: &mut [Complex<W>], node: Node) {
        let passes = (self.plan.layers - node.depth) / 2;
        self.simd.enter(
            #[inline(always)]
            || {
                for pass in 0..passes {
                    let above = 2 * if INVERSE { passes - 1 - pass } else { pass };
                    let length = data.len() >> above;
                    for index in 0..1 << above {
                        let part = &mut Columns::new(&mut data[index * length..][..length]);
                        self.pass::<4, INVERSE>(part, node.child(1 << above, index));
                    }
                }
            },
        );
    }

    /// Does the pointwise step, in which each point is a polynomial of `DEGREE` coefficients.
    fn multiply<const DEGREE: usize>(&self, data: &mut [Complex<W>], step: Step<W>, node: Node) {
        let depth = self.plan.layers - 2;
        let parents = &self.table.blocks[depth][node.index << (depth - node.depth)..];
        self.simd.enter(
            #[inline(always)]
            || {
                let blocks = data.as_chunks_mut::<DEGREE>().0;
                for (parent, (four, w)) in blocks.as_chunks_mut::<4>().0.iter_mut().zip(parents).enumerate() {
                    for (child, (block, w)) in four.iter_mut().zip(&w[0].quarter_turns()).enumerate() {
                        let index = 4 * parent + child;
                        let [a, b]: [&[Complex<W>; DEGREE]; 2] = match step {
                            Step::MultiplyBy(other) => [fetch(other, index), block],
                            Step::Multiply([a, b]) => [fetch(a, index), fetch(b, index)],
                            Step::Square | Step::Stop => [block, block],
                        };
                        *block = polynomial_product(a, b, w);
                    }
                }
            },
        );
    }
}

/// Returns block number `index` of `spectrum`, and prefetches a later one.
#[inline(always)]
fn fetch<W: Width, const DEGREE: usize>(spectrum: &[Complex<W>], index: usize) -> &[Complex<W>; DEGREE] {
    let block: &[Complex<W>; DEGREE] = &spectrum.as_chunks().0[index];
    simd::prefetch_all(std::ptr::from_ref(block).wrapping_byte_add(4096));
    block
}

/// `a·b` modulo `x^DEGREE − w`.
#[inline(always)]
fn polynomial_product<W: Width, const DEGREE: usize>(
    a: &[Complex<W>; DEGREE],
    b: &[Complex<W>; DEGREE],
    w: &Complex<W>,
) -> [Complex<W>; DEGREE] {
    let simd = w.re.simd();
    // `extended` holds b·w and then b, so an index below b's start finds the coefficient that wraps round.
    let mut extended = [[simd.zeroed::<Complex<W>>(); DEGREE], *b];
    for i in 1..DEGREE {
        extended[0][i] = b[i] * *w;
    }
    let extended = extended.as_flattened();
    let mut product = [simd.zeroed::<Complex<W>>(); DEGREE];
    for i in 0..DEGREE {
        for k in 0..DEGREE {
            product[k] = product[k].add_product(a[i], extended[DEGREE + k - i]);
        }
    }
    product
}
