//! Shifts and sums of long integers, in one pass over memory and on all threads.

#![expect(unsafe_code, reason = "it writes GMP's limbs in place")]

use std::mem::MaybeUninit;

use gmp_mpfr_sys::gmp;
use rug::Integer;

use super::limbs::bit_length;
use crate::arith::cpu::{simd, threads};

/// The limbs in a chunk, which is small enough to stay in the first-level cache.
const CHUNK: usize = 1024;
/// The chunks in one parallel task.
const CHUNKS_PER_TASK: usize = 16;

/// `value · 2^shift`, cut towards zero.
#[derive(Clone, Copy)]
pub struct Shifted<'a>(pub &'a Integer, pub i64);

impl Shifted<'_> {
    fn limb_count(self) -> usize {
        if self.0.is_zero() { 0 } else { ((bit_length(self.0) as i64 + self.1).max(0) as usize).div_ceil(64) }
    }

    /// Fills `out` with the limbs of the shifted absolute value, from limb `first` on.
    fn write(self, first: usize, out: &mut [MaybeUninit<u64>]) {
        let limbs = self.0.as_limbs();
        let lowest_bit = 64 * first as i64 - self.1;
        let start = lowest_bit.div_euclid(64);
        let offset = lowest_bit.rem_euclid(64);
        let join = move |low: u64, high: u64| low >> offset | high << 1 << (63 - offset);
        let limb =
            |index: i64| usize::try_from(index).ok().and_then(|index| limbs.get(index)).copied().unwrap_or(0);
        match usize::try_from(start).ok().and_then(|start| limbs.get(start..start + out.len() + 1)) {
            Some(inside) => simd::enter_if_available(
                #[inline(always)]
                move || {
                    (0..inside.len())
                        .step_by(8)
                        .for_each(|limb| simd::prefetch(inside.as_ptr().wrapping_add(CHUNK + limb)));
                    for ((out, low), high) in out.iter_mut().zip(inside).zip(&inside[1..]) {
                        out.write(join(*low, *high));
                    }
                },
            ),
            None if start >= limbs.len() as i64 || start + (out.len() as i64) < 0 => {
                out.fill(MaybeUninit::new(0))
            }
            None if out.len() > 8 => {
                let (low, high) = out.split_at_mut(out.len() / 2);
                self.write(first, low);
                self.write(first + low.len(), high);
            }
            None => {
                for (out, index) in out.iter_mut().zip(start..) {
                    out.write(join(limb(index), limb(index + 1)));
                }
            }
        }
    }
}

/// `value · 2^shift`, cut towards zero.
pub fn shifted(value: &Integer, shift: i64) -> Integer {
    shifted_low(value, shift, usize::MAX)
}

/// As [`shifted`], but only the lowest `bits` bits need be right.
pub fn shifted_low(value: &Integer, shift: i64, bits: usize) -> Integer {
    let term = Shifted(value, shift);
    let fill = |first, out: &mut [MaybeUninit<u64>]| {
        term.write(first, out);
        false
    };
    // SAFETY: `write` fills its whole slice.
    unsafe { build(term.limb_count().min(bits.div_ceil(64)), value.is_negative(), false, fill) }
}

/// `a + b`, or `a − b` when `subtract`.
pub fn sum(a: Shifted, b: Shifted, subtract: bool) -> Integer {
    let b_is_negative = b.0.is_negative() != subtract;
    let opposed = a.0.is_negative() != b_is_negative;
    // The longer operand goes first, so that a difference seldom has to be negated afterwards.
    let (a, b, negative) =
        if a.limb_count() >= b.limb_count() { (a, b, a.0.is_negative()) } else { (b, a, b_is_negative) };
    let fill = |first, out: &mut [MaybeUninit<u64>]| {
        let mut other = [MaybeUninit::uninit(); CHUNK];
        a.write(first, out);
        b.write(first, &mut other[..out.len()]);
        let combine = if opposed { gmp::mpn_sub_n } else { gmp::mpn_add_n };
        let start = out.as_mut_ptr().cast();
        // SAFETY: both chunks were just written, and GMP allows the result in place.
        unsafe { combine(start, start, other.as_ptr().cast(), out.len() as _) != 0 }
    };
    // SAFETY: `write` fills its whole slice. The spare limb holds a carry, or shows a borrow.
    unsafe { build(a.limb_count() + 1, negative, opposed, fill) }
}

/// Builds an integer of `length` limbs, a chunk at a time. `fill` gets the index of a chunk's first limb, writes
/// the chunk, and returns whether it has a carry out (a borrow, if `borrows`). A borrow out of the top changes the
/// sign.
///
/// # Safety
/// `fill` must write every limb that it is given.
unsafe fn build(
    length: usize,
    negative: bool,
    borrows: bool,
    fill: impl Fn(usize, &mut [MaybeUninit<u64>]) -> bool + Sync,
) -> Integer {
    let mut result = Integer::new();
    if length == 0 {
        return result;
    }
    let task = |(out, first): (&mut [MaybeUninit<u64>], usize)| -> Vec<bool> {
        out.chunks_mut(CHUNK).zip((first..).step_by(CHUNK)).map(|(out, first)| fill(first, out)).collect()
    };
    // SAFETY: GMP provides `length` limbs, and all are written before any is read.
    unsafe {
        let limbs = gmp::mpz_limbs_write(result.as_raw_mut(), length as _);
        let out = std::slice::from_raw_parts_mut(limbs.cast(), length);
        let carries = if length >= 2 * CHUNKS_PER_TASK * CHUNK {
            threads::map(
                out.chunks_mut(CHUNKS_PER_TASK * CHUNK).zip((0..).step_by(CHUNKS_PER_TASK * CHUNK)),
                task,
            )
            .concat()
        } else {
            task((out, 0))
        };
        let ripple = if borrows { gmp::mpn_sub_1 } else { gmp::mpn_add_1 };
        let mut wrapped = false;
        for next in (1..=carries.len()).filter(|next| carries[next - 1]).map(|next| next * CHUNK) {
            wrapped |=
                next >= length || ripple(limbs.add(next), limbs.add(next), (length - next) as _, 1) != 0;
        }
        if wrapped {
            gmp::mpn_neg(limbs, limbs, length as _);
        }
        let size = length as gmp::size_t;
        gmp::mpz_limbs_finish(result.as_raw_mut(), if negative != wrapped { -size } else { size });
    }
    #[cfg(test)]
    let result = crate::arith::testing::with_injected_fault(result);
    result
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::arith::testing::{all_ones, config, integer};

    fn by_gmp(value: &Integer, shift: i64) -> Integer {
        (value.clone().abs() << shift as isize) * value.clone().signum()
    }

    #[test]
    fn carries_and_borrows_cross_every_chunk() {
        let bits = 64 * 40 * CHUNK;
        let ones = all_ones(bits);
        let one = Integer::from(1);
        assert!(sum(Shifted(&ones, 0), Shifted(&one, 0), false) == Integer::from(1) << bits);
        assert!(sum(Shifted(&one, bits as i64), Shifted(&one, 0), true) == ones);
        assert_eq!(sum(Shifted(&(ones.clone() - 1), 0), Shifted(&ones, 0), true), -1);
    }

    proptest! {
        #![proptest_config(config(300))]

        #[test]
        fn matches_gmp(
            a in prop_oneof![integer(0..200), integer(0..3_000_000)], b in prop_oneof![integer(0..200), integer(0..3_000_000)],
            shifts in prop::array::uniform2(prop_oneof![-130..130i64, -300_000..300_000i64]), signs in 0..8,
        ) {
            let a = if signs & 1 == 0 { a } else { -a };
            let b = if signs & 2 == 0 { b } else { -b };
            let x = by_gmp(&a, shifts[0]);
            let y = by_gmp(&b, shifts[1]);
            prop_assert!(shifted(&a, shifts[0]) == x);
            let expected = if signs & 4 == 0 { x + y } else { x - y };
            prop_assert!(sum(Shifted(&a, shifts[0]), Shifted(&b, shifts[1]), signs & 4 != 0) == expected);
        }
    }
}
