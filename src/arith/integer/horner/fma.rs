//! The one-word pass on doubles with fused multiply-add, for AVX2 and NEON.
//!
//! Digits and remainders are signed here, and quotients are rounded to the nearest. The digit and
//! the old remainder are divided separately, since their sum would not fit a double.

use super::stage::{self, Addends, Digits};
use super::{DIGIT_BITS, LANES, TILE};
use crate::arith::cpu::simd::{self, Doubles, Narrow, ROUNDER, Simd};

const BASE: f64 = (1u64 << DIGIT_BITS) as f64;

type Lanes = [Doubles; LANES / 4];

/// A [`stage::Divider`] in doubles: the ratio `p/q`, and the remainder so far.
#[derive(Clone, Copy)]
pub struct Divider {
    remainder: Lanes,
    p: Lanes,
    q: Lanes,
    q_over_base: Lanes,
    p_over_q: Lanes,
    base_over_q: Lanes,
}

impl From<&stage::Divider> for Divider {
    fn from(divider: &stage::Divider) -> Self {
        let simd = Simd::<Narrow>::new();
        let [remainder, p] = [divider.remainder.0, divider.p.0].map(|words| words.map(|word| word as f64));
        let q = divider.minus_q.0.map(|word| ((1 << 52) - word) as f64);
        Self {
            remainder: simd.cast(remainder),
            p: simd.cast(p),
            q: simd.cast(q),
            q_over_base: simd.cast(q.map(|q| q / BASE)),
            p_over_q: simd.cast(std::array::from_fn::<_, LANES, _>(|lane| p[lane] / q[lane])),
            base_over_q: simd.cast(q.map(|q| BASE / q)),
        }
    }
}

/// Passes `tile` through every stage. It must have an even length and hold zeros, and is left with signed digits.
///
/// Each remainder depends on the previous one. To hide that latency, a stage works on the tile's upper half while
/// the stage before it works on the lower half.
pub fn run(dividers: &mut [Divider], addends: &[Addends], weights: &Digits, tile: &mut [Digits]) {
    let simd = Simd::<Narrow>::new();
    let weights = &simd.cast(weights.0.map(|weight| weight as f64));
    let tile: &mut [Lanes] = simd.view_mut(tile);
    let half = tile.len() / 2;
    let last = dividers.len() - 1;
    simd.enter(
        #[inline(always)]
        || {
            let (lower, upper) = tile.split_at_mut(half);
            let lower_of = |stage: usize| addends[stage].map(|digits| &digits[..half]);
            let upper_of = |stage: usize| addends[stage].map(|digits| &digits[half..]);
            let mut converted = [[[0.0; TILE / 2]; 2]; 2];
            advance([&mut dividers[0]], [upper_of(0)], [&mut *upper], weights, &mut converted);
            for stage in 0..last {
                let pair = dividers.get_disjoint_mut([stage, stage + 1]).expect("they differ");
                advance(
                    pair,
                    [lower_of(stage), upper_of(stage + 1)],
                    [&mut *lower, &mut *upper],
                    weights,
                    &mut converted,
                );
            }
            advance([&mut dividers[last]], [lower_of(last)], [lower], weights, &mut converted);

            let rounder = simd.splat(ROUNDER);
            for digits in tile.as_flattened_mut() {
                *digits = ((*digits + rounder).to_bits() - rounder.to_bits()).as_doubles();
            }
        },
    );
}

/// Passes `COUNT` equally long runs of digits side by side, each through its own stage.
#[inline(always)]
fn advance<const COUNT: usize>(
    dividers: [&mut Divider; COUNT],
    addends: [Addends; COUNT],
    runs: [&mut [Lanes]; COUNT],
    weights: &Lanes,
    converted: &mut [[[f64; TILE / 2]; 2]; 2],
) {
    let simd = weights[0].simd();
    let length = runs[0].len();
    assert!(length <= TILE / 2 && runs.iter().all(|run| run.len() == length));
    for ([plain, weighted], [plain_out, weighted_out]) in addends.iter().zip(converted.iter_mut()) {
        // The addend is added to `ROUNDER` first, so that adding the two quotients both rounds and sums them.
        let beside_rounder = |digit: &u32| f64::from_bits(u64::from(*digit) | ROUNDER.to_bits());
        plain_out.iter_mut().zip(*plain).for_each(|(out, digit)| *out = beside_rounder(digit));
        weighted_out
            .iter_mut()
            .zip(*weighted)
            .for_each(|(out, digit)| *out = beside_rounder(digit) - ROUNDER);
    }
    let rounder = simd.splat(ROUNDER);
    let base = simd.splat(BASE);
    let mut remainders: [Lanes; COUNT] = std::array::from_fn(|run| dividers[run].remainder);
    for index in (0..length).rev() {
        for run in 0..COUNT {
            // The hardware prefetcher cannot follow this many addends, so the next tile's are fetched here.
            simd::prefetch(addends[run][index % 2].as_ptr().wrapping_add(index).wrapping_sub(TILE));
            let plain = simd.splat(converted[run][0][index]);
            let weighted = simd.splat(converted[run][1][index]);
            for half in 0..LANES / 4 {
                let divider = &*dividers[run];
                let digit = runs[run][index][half];
                let remainder = remainders[run][half];
                let start = weighted.mul_add(weights[half], plain);
                let with_digit = digit.mul_add(divider.p_over_q[half], start);
                let with_both = remainder.mul_add(divider.base_over_q[half], with_digit);
                let new_rest = digit.remainder(divider.p[half], with_digit - start, divider.q[half]);
                let old_rest = remainder.sub_product(with_both - with_digit, divider.q_over_base[half]);
                remainders[run][half] = old_rest.mul_add(base, new_rest);
                runs[run][index][half] = with_both - rounder;
            }
        }
    }
    for (divider, remainder) in dividers.into_iter().zip(remainders) {
        divider.remainder = remainder;
    }
}
