//! Roots of unity, each within 2⁻⁵³, built on first use from square roots alone.
//!
//! Block `j` at depth `t` of lane `l` has the same twiddles at every length: powers of
//! `ζ^(1 + 4·rev(l) + 4L·rev(j))`, where there are L lanes, ζ has order `16L·2ᵗ` and `rev` reverses bits.

use std::any::Any;
use std::sync::{Arc, LazyLock, PoisonError, RwLock};

use rug::Integer;

use super::complex::{Complex, Twiddles};
use crate::arith::cpu::simd::{MAX_LANES, Simd, Width};
use crate::arith::cpu::threads;

/// Tables down to this depth are small enough to keep.
const KEPT_DEPTHS: usize = 10;

/// A point on the unit circle, in units of 2⁻⁶².
type Root = [i64; 2];
const FRACTION_BITS: u32 = 62;
const ONE: i64 = 1 << FRACTION_BITS;
/// The error bound assumes that a twiddle is a product of at most this many roots.
const MAX_LOG_ORDER: usize = 28;

/// The blocks in one parallel task.
const BLOCKS_PER_TASK: usize = 256;

#[derive(Clone)]
pub struct Table<W: Width> {
    pub across_lanes: AcrossLanes<W>,
    /// The twiddles of each block, by depth. Depths that no transform has needed are empty.
    pub blocks: Vec<Arc<[Twiddles<W>]>>,
}

/// The twiddles of the passes that split the whole polynomial into the lanes. Four lanes take one pass of radix 4.
/// Eight take one of radix 2, and then one of radix 4 on each half.
#[derive(Clone, Copy)]
pub struct AcrossLanes<W: Width> {
    pub whole: Twiddles<W>,
    pub halves: [Twiddles<W>; 2],
}

/// Where the `Table<W>` is kept. A static cannot be generic, so its type is erased.
fn cache<W: Width>() -> &'static RwLock<Option<Arc<dyn Any + Send + Sync>>> {
    static CACHES: [RwLock<Option<Arc<dyn Any + Send + Sync>>>; 2] = [const { RwLock::new(None) }; 2];
    &CACHES[usize::from(W::LANES > 4)]
}

fn cached<W: Width>() -> Option<Arc<Table<W>>> {
    cache::<W>().read().unwrap_or_else(PoisonError::into_inner).clone()?.downcast().ok()
}

fn keep<W: Width>(table: Table<W>) -> Arc<Table<W>> {
    let table = Arc::new(table);
    *cache::<W>().write().unwrap_or_else(PoisonError::into_inner) = Some(table.clone());
    table
}

/// A table for transforms of `layers` layers.
pub fn table<W: Width>(layers: usize) -> Arc<Table<W>> {
    let missing =
        |table: &Table<W>, depth: usize| table.blocks.get(depth).is_none_or(|blocks| blocks.is_empty());
    if let Some(table) = cached().filter(|table| !missing(table, layers - 2)) {
        return table;
    }
    // Built outside the lock, so that a short product never waits for a long table.
    let mut table = cached().map_or_else(Table::new, Arc::unwrap_or_clone);
    table.blocks.resize(table.blocks.len().max(layers), Arc::from([]));
    for depth in (layers % 2..layers).step_by(2) {
        if missing(&table, depth) {
            table.blocks[depth] = blocks_at(depth, W::LANES);
        }
    }
    // Another thread may have added other depths meanwhile.
    for (depth, blocks) in cached::<W>().iter().flat_map(|latest| latest.blocks.iter().enumerate()) {
        match table.blocks.get_mut(depth) {
            Some(own) if own.is_empty() => *own = Arc::clone(blocks),
            Some(_) => {}
            None => table.blocks.push(Arc::clone(blocks)),
        }
    }
    keep(table)
}

pub fn release<W: Width>() {
    if let Some(mut table) = cached::<W>().map(Arc::unwrap_or_clone) {
        table.blocks.truncate(KEPT_DEPTHS);
        keep(table);
    }
}

impl<W: Width> Table<W> {
    fn new() -> Self {
        let [whole, halves] = [0, 1].map(|depth| blocks_at(depth, 1));
        Self {
            across_lanes: AcrossLanes { whole: whole[0], halves: [halves[0], halves[1]] },
            blocks: vec![blocks_at(0, W::LANES)],
        }
    }
}

/// The twiddles at `depth` of a polynomial that has been split into `lanes` lanes. With one, all lanes are alike.
fn blocks_at<W: Width>(depth: usize, lanes: usize) -> Arc<[Twiddles<W>]> {
    let simd = Simd::<W>::new();
    let lane_bits = lanes.ilog2() as usize;
    let log_order = depth + lane_bits + 4;
    let split = log_order / 2;
    let low = powers(log_order, 0..split);
    let high = powers(log_order, split..log_order);
    let reversed = |index: usize, bits: usize| index.reverse_bits().unbounded_shr(usize::BITS - bits as u32);
    let root = |exponent: usize| {
        product(low[exponent & (low.len() - 1)], high[(exponent >> split) & (high.len() - 1)])
    };
    let twiddles = |block: usize| {
        let exponent = |lane: usize| 1 + 4 * reversed(lane, lane_bits) + 4 * lanes * reversed(block, depth);
        [1, 2, 3].map(|power| {
            let mut roots = [[0; 2]; MAX_LANES];
            (0..W::LANES).for_each(|lane| roots[lane] = root(power * exponent(lane)));
            let [re, im] = [0, 1].map(|part| simd.doubles(|lane| roots[lane][part] as f64 / ONE as f64));
            Complex { re, im }
        })
    };
    let mut blocks: Arc<[_]> = std::iter::repeat_n(simd.zeroed(), 1 << depth).collect();
    let parts = Arc::get_mut(&mut blocks).expect("it is new").chunks_mut(BLOCKS_PER_TASK);
    threads::for_each(parts.zip((0..).step_by(BLOCKS_PER_TASK)), |(part, first)| {
        part.iter_mut().zip(first..).for_each(|(out, block)| *out = twiddles(block));
    });
    blocks
}

/// The powers of a root of order `2^log_order` whose exponents use only the bits in `bits`.
fn powers(log_order: usize, bits: std::ops::Range<usize>) -> Vec<Root> {
    let mut roots = vec![[ONE, 0]];
    for bit in bits {
        roots.extend(roots.clone().into_iter().map(|root| product(root, PRIMITIVE[log_order - bit])));
    }
    roots
}

fn product(a: Root, b: Root) -> Root {
    let [a, b] = [a, b].map(|root| root.map(i128::from));
    [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]].map(|part| (part >> FRACTION_BITS) as i64)
}

/// The primitive root of order `2^index` that is nearest to 1, for each index. The half-angle formulas give them.
static PRIMITIVE: LazyLock<Vec<Root>> = LazyLock::new(|| {
    let mut roots = vec![[ONE, 0], [-ONE, 0]];
    const POINT: u32 = 2 * FRACTION_BITS;
    let one = Integer::from(1) << POINT;
    let mut cosine = Integer::new();
    let mut sine = one.clone();
    while roots.len() <= MAX_LOG_ORDER {
        let rounded = |part: &Integer| ((part.clone() + ONE / 2) >> FRACTION_BITS).to_i64_wrapping();
        roots.push([rounded(&cosine), rounded(&sine)]);
        cosine = ((cosine + &one) << (POINT - 1)).sqrt();
        sine = (sine << (POINT - 1)) / &cosine;
    }
    roots
});

#[cfg(test)]
mod tests {
    use rug::Float;

    use super::*;
    use crate::arith::cpu::kernel::Kernel;
    use crate::arith::cpu::simd::{Narrow, Wide};
    use crate::arith::testing::kernel_tests;

    kernel_tests!(twiddles_are_as_close_to_mpfrs_as_the_bound_assumes: ifma, fma);
    fn twiddles_are_as_close_to_mpfrs_as_the_bound_assumes(kernel: Kernel) {
        if kernel == Kernel::Ifma {
            assert_close::<Wide>(&[1, 17, 9, 25, 5, 21, 13, 29]);
        } else {
            assert_close::<Narrow>(&[1, 9, 5, 13]);
        }
        assert_close::<Narrow>(&[1]);
    }

    fn assert_close<W: Width>(offsets: &[usize]) {
        let lanes = offsets.len();
        for depth in [0, 1, 7, 16] {
            for (block, twiddles) in
                blocks_at::<W>(depth, lanes).iter().enumerate().step_by(1 + depth * depth / 4)
            {
                let reversed = (0..depth).fold(0, |reversed, bit| 2 * reversed + (block >> bit & 1));
                for (power, twiddle) in (1..).zip(twiddles) {
                    let re = twiddle.re.lanes();
                    let im = twiddle.im.lanes();
                    for (lane, offset) in offsets.iter().enumerate() {
                        let turns = Float::with_val(128, power * (offset + 4 * lanes * reversed))
                            / ((16 * lanes) << depth);
                        let gap = (turns.clone().cos_u(1) - re[lane]).hypot(&(turns.sin_u(1) - im[lane]));
                        assert!(gap < 0.9 * f64::EPSILON / 2.0);
                    }
                }
            }
        }
    }
}
