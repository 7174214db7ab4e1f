//! Roots of unity, each within 2⁻⁵³, built on first use from square roots alone.
//!
//! Block `j` at depth `t` of lane `l` has the same twiddles at every length: powers of
//! `ζ^(1 + 4·rev(l) + 16·rev(j))`, where ζ has order `64·2ᵗ` and `rev` reverses bits.

use std::sync::{Arc, LazyLock, PoisonError, RwLock};

use rug::Integer;

use super::complex::{Complex, Twiddles};
use crate::arith::cpu::simd::Simd;

/// Tables down to this depth are small enough to keep.
const KEPT_DEPTHS: usize = 10;

/// A point on the unit circle, in units of 2⁻⁶².
type Root = [i64; 2];
const FRACTION_BITS: u32 = 62;
const ONE: i64 = 1 << FRACTION_BITS;
/// The error bound assumes that a twiddle is a product of at most this many roots.
const MAX_LOG_ORDER: usize = 28;

#[derive(Clone)]
pub struct Table {
    /// The twiddles of the first pass, which splits the whole polynomial into the four lanes.
    pub across_lanes: Twiddles,
    /// The twiddles of each block, by depth. Depths that no transform has needed are empty.
    pub blocks: Vec<Arc<[Twiddles]>>,
}

static CACHE: RwLock<Option<Arc<Table>>> = RwLock::new(None);

/// A table for transforms of `layers` layers.
pub fn table(layers: usize) -> Arc<Table> {
    let cached = CACHE.read().unwrap_or_else(PoisonError::into_inner).clone();
    let missing =
        |table: &Table, depth: usize| table.blocks.get(depth).is_none_or(|blocks| blocks.is_empty());
    if let Some(table) = cached.clone().filter(|table| !missing(table, layers - 2)) {
        return table;
    }
    // Built outside the lock, so that a short product never waits for a long table.
    let mut table = cached.map_or_else(Table::new, Arc::unwrap_or_clone);
    table.blocks.resize(table.blocks.len().max(layers), Arc::from([]));
    for depth in (layers % 2..layers).step_by(2) {
        if missing(&table, depth) {
            table.blocks[depth] = blocks_at(depth);
        }
    }
    Arc::clone(CACHE.write().unwrap_or_else(PoisonError::into_inner).insert(Arc::new(table)))
}

pub fn release() {
    if let Some(table) = &mut *CACHE.write().unwrap_or_else(PoisonError::into_inner) {
        Arc::make_mut(table).blocks.truncate(KEPT_DEPTHS);
    }
}

impl Table {
    fn new() -> Self {
        let sixteenths = powers(4, 0..2);
        Self {
            across_lanes: [1, 2, 3].map(|power| vector([sixteenths[power]; 4])),
            blocks: vec![blocks_at(0)],
        }
    }
}

fn blocks_at(depth: usize) -> Arc<[Twiddles]> {
    let log_order = depth + 6;
    let split = depth / 2 + 3;
    let low = powers(log_order, 0..split);
    let high = powers(log_order, split..log_order);
    let root =
        |exponent: usize| product(low[exponent % (1 << split)], high[(exponent % (1 << log_order)) >> split]);
    let twiddles = |block: usize| {
        let first = 1 + 16 * block.reverse_bits().unbounded_shr(usize::BITS - depth as u32);
        [1, 2, 3].map(|power| vector([0, 8, 4, 12].map(|lane| root(power * (first + lane)))))
    };
    (0..1 << depth).map(twiddles).collect()
}

fn vector(roots: [Root; 4]) -> Complex {
    let part = |part: usize| Simd::new().cast(roots.map(|root| root[part] as f64 / ONE as f64));
    Complex { re: part(0), im: part(1) }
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
    use crate::arith::testing::kernel_tests;

    kernel_tests!(twiddles_are_as_close_to_mpfrs_as_the_bound_assumes: fma);
    fn twiddles_are_as_close_to_mpfrs_as_the_bound_assumes(_: Kernel) {
        for depth in [0, 1, 7, 16] {
            for (block, twiddles) in blocks_at(depth).iter().enumerate().step_by(1 + depth * depth / 4) {
                let reversed = (0..depth).fold(0, |reversed, bit| 2 * reversed + (block >> bit & 1));
                for (power, twiddle) in (1..).zip(twiddles) {
                    let re = twiddle.re.lanes();
                    let im = twiddle.im.lanes();
                    for (lane, offset) in [1, 9, 5, 13].into_iter().enumerate() {
                        let turns = Float::with_val(128, power * (offset + 16 * reversed)) >> (depth + 6);
                        let gap = (turns.clone().cos_u(1) - re[lane]).hypot(&(turns.sin_u(1) - im[lane]));
                        assert!(gap < 0.9 * f64::EPSILON / 2.0);
                    }
                }
            }
        }
    }
}
