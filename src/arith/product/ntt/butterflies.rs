//! One pass of the transform: up to three layers of butterflies, done in registers.

use super::lanes::Lanes;
use super::table::{Table, Twiddle};
use crate::arith::product::columns::Columns;

/// Splits block number `block` into `RADIX` blocks, or joins them again when `INVERSE`. It also prefetches the
/// address `fetch_ahead` bytes from each element.
#[inline(always)]
pub fn pass<L: Lanes, const RADIX: usize, const INVERSE: bool>(
    lanes: L,
    field: L::Field,
    table: &Table,
    mut columns: Columns<L::Vector, RADIX>,
    block: usize,
    fetch_ahead: Option<isize>,
) {
    let twiddles = twiddles::<RADIX, INVERSE>(table, block);
    columns.update(
        fetch_ahead,
        #[inline(always)]
        |values| {
            layer::<L, RADIX, INVERSE, 0>(lanes, field, &twiddles, values);
            layer::<L, RADIX, INVERSE, 1>(lanes, field, &twiddles, values);
            layer::<L, RADIX, INVERSE, 2>(lanes, field, &twiddles, values);
        },
    );
}

/// The first pass for an operand that fills at most half of the transform. The last four rows count as zeros,
/// whatever they hold, so the first layer only copies.
#[inline(always)]
pub fn pass_from_half<L: Lanes>(
    lanes: L,
    field: L::Field,
    table: &Table,
    mut columns: Columns<L::Vector, 8>,
    fetch_ahead: Option<isize>,
) {
    let twiddles = twiddles::<8, false>(table, 0);
    columns.update(
        fetch_ahead,
        #[inline(always)]
        |values| {
            values[0] = lanes.reduce(field, values[0]);
            values.copy_within(..4, 4);
            layer::<L, 8, false, 1>(lanes, field, &twiddles, values);
            layer::<L, 8, false, 2>(lanes, field, &twiddles, values);
        },
    );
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
        let a = butterfly + group * gap;
        let b = butterfly + (group + 1) * gap;
        let w = twiddles[RADIX / (2 * gap) + group];
        [values[a], values[b]] = if INVERSE {
            // Only some sums need reducing. The head of `fma.rs` says which, and why.
            let reduces = if 2 * gap == RADIX { RADIX < 8 || a > 0 } else { LAYER == 1 && a % 4 == 0 };
            lanes.inverse(field, [values[a], values[b]], w, reduces)
        } else {
            lanes.forward(field, [values[a], values[b]], w, LAYER == 0 && a == 0)
        };
    }
}
