//! Turns residues back into an integer: Garner's algorithm, then the carries.

#![expect(unsafe_code, reason = "it calls GMP on limbs")]

use std::mem::MaybeUninit;
use std::ops::Range;
use std::sync::Arc;

use bytemuck::Zeroable;
use gmp_mpfr_sys::gmp;
use rug::Integer;

use super::lanes::{BATCH, BatchLimbs, Lanes};
use super::plan::{Plan, coefficient_bytes};
use super::primes;
use super::table::{Table, Twiddle};
use super::twiddles;
use crate::arith::cpu::simd::prefetch;
use crate::arith::cpu::threads;
use crate::arith::integer::limbs::add_into;
use crate::arith::integer::linear::shifted;
use crate::arith::memory::buffer::Buffer;

/// The coefficients in one parallel task.
const STRETCH: usize = 32 * BATCH;

/// The carry from one run of coefficients into the next.
type Carry = [u64; 3];

/// The product from bit `bits.start` up to at least bit `bits.end`.
pub fn integer<L: Lanes>(lanes: L, plan: Plan, residues: &[Buffer], bits: Range<usize>) -> Integer {
    let width = plan.coefficient_bits();
    // A coefficient of the product has fewer than `3·width` bits, so those more than two places below the window
    // are worth under one unit.
    let first = (bits.start / width).saturating_sub(2) / BATCH * BATCH;
    let end = bits.end.div_ceil(width).next_multiple_of(BATCH).max(first + BATCH);
    let size = width / 8;

    let tables: Vec<_> = (0..plan.primes).map(|prime| twiddles::table::<L>(prime, 0)).collect();
    let stretch = |first: usize, out: &mut [MaybeUninit<u8>]| match plan.primes {
        3 => stretch::<L, 3>(lanes, &tables, residues, first, out),
        4 => stretch::<L, 4>(lanes, &tables, residues, first, out),
        5 => stretch::<L, 5>(lanes, &tables, residues, first, out),
        _ => stretch::<L, 6>(lanes, &tables, residues, first, out),
    };

    // The bytes below the window lie in the first two batches, which go through a side buffer.
    let skipped = bits.start / 8 - first * size;
    let body = end.min(first + 2 * BATCH);
    let mut head = [MaybeUninit::uninit(); 2 * BATCH * coefficient_bytes(6)];
    let head = &mut head[..(body - first) * size];
    let head_carry = stretch(first, head);
    let head = &head[skipped..];

    let length = head.len() + (end - body) * size;
    let limb_count = length.div_ceil(8).max(1);
    let mut product = Integer::new();
    // SAFETY: GMP provides the limbs, and every byte of them is written before any is read.
    unsafe {
        let limbs = gmp::mpz_limbs_write(product.as_raw_mut(), limb_count as _);
        limbs.add(limb_count - 1).write(0);
        let bytes: &mut [MaybeUninit<u8>] = std::slice::from_raw_parts_mut(limbs.cast(), length);
        bytes[..head.len()].copy_from_slice(head);
        let rest = &mut bytes[head.len()..];
        let fill = |(index, out): (usize, &mut [MaybeUninit<u8>])| stretch(body + index * STRETCH, out);
        let carries: Vec<Carry> = if plan.is_parallel() {
            threads::map(rest.chunks_mut(STRETCH * size).enumerate(), fill)
        } else {
            rest.chunks_mut(STRETCH * size).enumerate().map(fill).collect()
        };
        let bytes = bytes.assume_init_mut();
        let starts = (head.len()..length).step_by(STRETCH * size);
        for (carry, start) in [head_carry].iter().chain(&carries).zip(starts) {
            add_into(&mut bytes[start..], bytemuck::bytes_of(carry));
        }
        gmp::mpz_limbs_finish(product.as_raw_mut(), limb_count as _);
    }
    if bits.start.is_multiple_of(8) { product } else { shifted(&product, -((bits.start % 8) as i64)) }
}

/// Recombines the coefficients from number `first` on until `out` is full, and returns the carry out.
fn stretch<L: Lanes, const PRIMES: usize>(
    lanes: L,
    tables: &[Arc<Table>],
    residues: &[Buffer],
    first: usize,
    out: &mut [MaybeUninit<u8>],
) -> Carry {
    let residues: [&[L::Vector]; PRIMES] = std::array::from_fn(|i| lanes.view(&residues[i]));
    let log_vectors = residues[0].len().ilog2() as usize;
    let mut factors = [[[0; 2]; PRIMES]; PRIMES];
    for (i, row) in factors.iter_mut().enumerate() {
        row[..i].copy_from_slice(&tables[i].earlier_digits);
        row[i] = tables[i].own_digit[log_vectors];
    }
    lanes.enter(
        #[inline(always)]
        || {
            let mut limbs: BatchLimbs = Zeroable::zeroed();
            let mut carry = [0; 3];
            for (batch, out) in out.chunks_exact_mut(BATCH * coefficient_bytes(PRIMES)).enumerate() {
                let start = (first + batch * BATCH) / L::WIDTH;
                // Each digit is found for the whole batch before the next, so that neighbouring steps are
                // independent.
                let mut digits = [[lanes.zero(); PRIMES]; BATCH / 4];
                let digits = &mut digits[..BATCH / L::WIDTH];
                garner::<L, PRIMES, 0>(lanes, &factors, &residues, start, digits);
                garner::<L, PRIMES, 1>(lanes, &factors, &residues, start, digits);
                garner::<L, PRIMES, 2>(lanes, &factors, &residues, start, digits);
                garner::<L, PRIMES, 3>(lanes, &factors, &residues, start, digits);
                garner::<L, PRIMES, 4>(lanes, &factors, &residues, start, digits);
                garner::<L, PRIMES, 5>(lanes, &factors, &residues, start, digits);
                for (vector, digits) in digits.iter().enumerate() {
                    lanes.mixed_radix(*digits, &mut limbs, vector * L::WIDTH);
                }
                carry = propagate::<PRIMES>(&limbs, carry, out);
            }
            carry
        },
    )
}

/// Finds mixed-radix digit `DIGIT` of each coefficient in a batch.
#[inline(always)]
fn garner<L: Lanes, const PRIMES: usize, const DIGIT: usize>(
    lanes: L,
    factors: &[[Twiddle; PRIMES]; PRIMES],
    residues: &[&[L::Vector]; PRIMES],
    start: usize,
    digits: &mut [[L::Vector; PRIMES]],
) {
    let (Some(factors), Some(residues)) = (factors.get(DIGIT), residues.get(DIGIT)) else {
        return;
    };
    let field = lanes.field(primes::PRIMES[DIGIT]);
    for (residue, digits) in residues[start..][..digits.len()].iter().zip(digits) {
        prefetch(std::ptr::from_ref(residue).wrapping_byte_add(4096));
        let mut sum = lanes.scale(field, *residue, &factors[DIGIT]);
        for earlier in 0..DIGIT {
            sum = lanes.add(sum, lanes.scale(field, digits[earlier], &factors[earlier]));
        }
        digits[DIGIT] = lanes.canonical(field, sum, DIGIT + 1);
    }
}

/// Adds up a batch of overlapping coefficients and writes the bytes that are final.
#[inline(always)]
fn propagate<const PRIMES: usize>(
    limbs: &BatchLimbs,
    mut carry: Carry,
    out: &mut [MaybeUninit<u8>],
) -> Carry {
    let size = coefficient_bytes(PRIMES);
    let whole = size / 8;
    let spare = size % 8;
    for (column, out) in (0..BATCH).zip(out.chunks_exact_mut(size)) {
        let mut sum = [0; 6];
        let mut overflow = false;
        for i in 0..(50 * PRIMES).div_ceil(64) {
            (sum[i], overflow) = limbs[i][column].carrying_add(*carry.get(i).unwrap_or(&0), overflow);
        }
        for i in 0..whole {
            out[8 * i..][..8].write_copy_of_slice(&sum[i].to_le_bytes());
        }
        out[8 * whole..].write_copy_of_slice(&sum[whole].to_le_bytes()[..spare]);
        for i in 0..3 {
            let pair = u128::from(sum[whole + i + 1]) << 64 | u128::from(sum[whole + i]);
            carry[i] = (pair >> (8 * spare)) as u64;
        }
    }
    carry
}
