//! Schoolbook products of short integers.
//!
//! GMP picks its loops by the processor's model, and takes its slowest ones for a model that it does not know. That
//! includes most recent x86-64 processors.

use rug::Integer;

use super::limbs::IntegerWriter;
use crate::arith::cpu::simd;

/// With a longer operand on both sides, GMP's Toom–Cook products win even on its slowest loops.
const MAX_LIMBS: usize = 48;

/// `|a·b|`, for operands that are too short for a transform.
pub fn product(a: &Integer, b: &Integer) -> Integer {
    let [a_limbs, b_limbs] = [a, b].map(Integer::as_limbs);
    let [short, long] = if a_limbs.len() <= b_limbs.len() { [a_limbs, b_limbs] } else { [b_limbs, a_limbs] };
    if !cfg!(target_arch = "x86_64") || !(2..=MAX_LIMBS).contains(&short.len()) {
        return Integer::from(a * b).abs();
    }
    let mut product = IntegerWriter::new(8 * (short.len() + long.len()));
    let out: &mut [u64] = bytemuck::cast_slice_mut(product.bytes());
    simd::enter_if_available(
        #[inline(always)]
        || {
            let (fours, rest) = short.as_chunks::<4>();
            for (index, rows) in fours.iter().enumerate() {
                add_rows(&mut out[4 * index..], long, *rows);
            }
            let out = &mut out[4 * fours.len()..];
            match *rest {
                [a] => add_rows(out, long, [a]),
                [a, b] => add_rows(out, long, [a, b]),
                [a, b, c] => add_rows(out, long, [a, b, c]),
                _ => {}
            }
        },
    );
    product.finish()
}

/// Adds `long·rows` to `out`, whose limbs beyond the length of `long` must be zero.
#[inline(always)]
fn add_rows<const ROWS: usize>(out: &mut [u64], long: &[u64], rows: [u64; ROWS]) {
    let (out, top) = out.split_at_mut(long.len());
    let mut carries = [0; ROWS];
    for (out, limb) in out.iter_mut().zip(long) {
        // Two separate chains of carries compile to fewer instructions than one that alternates.
        let mut products = [(0, 0); ROWS];
        for row in 0..ROWS {
            products[row] = limb.carrying_mul(rows[row], 0);
        }
        let mut sum = [0; ROWS];
        let (mut high, mut carry) = (*out, false);
        for row in 0..ROWS {
            (sum[row], carry) = products[row].0.carrying_add(high, carry);
            high = products[row].1;
        }
        high += u64::from(carry);
        (*out, carry) = sum[0].overflowing_add(carries[0]);
        for row in 1..ROWS {
            (carries[row - 1], carry) = sum[row].carrying_add(carries[row], carry);
        }
        carries[ROWS - 1] = high + u64::from(carry);
    }
    top[..ROWS].copy_from_slice(&carries);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::testing::{all_ones, patterned};

    #[test]
    fn every_short_length_matches_gmp() {
        for (short, long) in (0..MAX_LIMBS + 2).flat_map(|short| [0, 1, 5, 200].map(|long| (short, long))) {
            let ones = [short, long].map(|limbs| all_ones(64 * limbs));
            let mixed = [-patterned(64 * short, short as u64), patterned(64 * long, 0)];
            for [a, b] in [ones, mixed] {
                assert_eq!(product(&a, &b), Integer::from(&a * &b).abs());
            }
        }
    }
}
