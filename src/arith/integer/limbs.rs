//! Access to an integer's limbs, its 64-bit words. Bit counts are `usize` here, since rug's are limited to 2³².

#![expect(unsafe_code, reason = "it calls GMP's own functions")]

use std::mem::MaybeUninit;

use gmp_mpfr_sys::gmp;
use rug::Integer;
use rug::integer::BorrowInteger;

use crate::arith::cpu::threads;

/// The limbs in one parallel task, for passes that do little work on each limb.
pub const LIMBS_PER_TASK: usize = 1 << 15;

/// The number of bits in `|value|`.
pub fn bit_length(value: &Integer) -> usize {
    let limbs = value.as_limbs();
    let unused = limbs.last().map_or(0, |top| top.leading_zeros() as usize);
    64 * limbs.len() - unused
}

/// The integer that has these limbs, without a copy.
pub fn borrowed(limbs: &[u64]) -> BorrowInteger<'_> {
    let limbs = if limbs.is_empty() { &[0] } else { limbs };
    let mut raw = MaybeUninit::uninit();
    // SAFETY: GMP fills `raw` with a read-only view of the limbs, which outlive the borrow.
    unsafe {
        gmp::mpz_roinit_n(raw.as_mut_ptr(), limbs.as_ptr(), limbs.len() as _);
        BorrowInteger::from_raw(raw.assume_init())
    }
}

/// `value mod 2^bits`, never negative.
pub fn low_bits(value: &Integer, bits: usize) -> Integer {
    let mut low = Integer::new();
    // SAFETY: both pointers come from live integers.
    unsafe { gmp::mpz_fdiv_r_2exp(low.as_raw_mut(), value.as_raw(), bits as _) };
    low
}

/// Replaces `value` with `value mod 2^bits`.
pub fn keep_low_bits(value: &mut Integer, bits: usize) {
    let raw = value.as_raw_mut();
    // SAFETY: the integer is live, and GMP allows an operand to be the result.
    unsafe { gmp::mpz_fdiv_r_2exp(raw, raw, bits as _) };
}

/// Replaces `value` with the number nearest zero that equals it modulo `2^bits`.
pub fn keep_signed_low_bits(value: &mut Integer, bits: usize) {
    let raw = value.as_raw_mut();
    // SAFETY: the integer is live, and GMP allows an operand to be the result.
    unsafe {
        let rounding = if gmp::mpz_tstbit(raw, (bits - 1) as _) == 1 {
            gmp::mpz_cdiv_r_2exp
        } else {
            gmp::mpz_fdiv_r_2exp
        };
        rounding(raw, raw, bits as _);
    }
}

/// Adds `carry` into the little-endian number `bytes`. What does not fit is dropped.
pub fn add_into(bytes: &mut [u8], carry: &[u8]) {
    let mut overflow = false;
    for (index, byte) in bytes.iter_mut().enumerate() {
        if index >= carry.len() && !overflow {
            return;
        }
        (*byte, overflow) = byte.carrying_add(*carry.get(index).unwrap_or(&0), overflow);
    }
}

/// Adds `carry` into the little-endian number `bytes`, and returns the carry out of it.
pub fn add_signed(bytes: &mut [u8], mut carry: i64) -> i64 {
    for byte in bytes {
        if carry == 0 {
            break;
        }
        carry += i64::from(*byte);
        (*byte, carry) = (carry as u8, carry >> 8);
    }
    carry
}

/// A non-negative integer that is written in place, as little-endian bytes in GMP's memory. They start as zeros.
pub struct IntegerWriter {
    value: Integer,
    limbs: usize,
}

impl IntegerWriter {
    pub fn new(bytes: usize) -> Self {
        let mut value = Integer::new();
        let limbs = bytes / 8 + 1;
        // SAFETY: GMP provides the limbs.
        let fresh: &mut [MaybeUninit<u64>] = unsafe {
            std::slice::from_raw_parts_mut(gmp::mpz_limbs_write(value.as_raw_mut(), limbs as _).cast(), limbs)
        };
        let clear = |limbs: &mut [MaybeUninit<u64>]| limbs.fill(MaybeUninit::new(0));
        if limbs > 2 * LIMBS_PER_TASK {
            threads::for_each(fresh.chunks_mut(LIMBS_PER_TASK), clear)
        } else {
            clear(fresh)
        }
        Self { value, limbs }
    }

    /// The integer's bytes, of which there are at least as many as `new` was asked for.
    pub fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: `new` allocated and cleared the limbs.
        unsafe {
            std::slice::from_raw_parts_mut((*self.value.as_raw_mut()).d.as_ptr().cast(), 8 * self.limbs)
        }
    }

    /// Adds `|value|` from limb `first` on. The sum must fit.
    pub fn add_at(&mut self, first: usize, value: &Integer) {
        let own = &mut self.bytes()[8 * first..];
        let added = value.as_limbs();
        let start = own.as_mut_ptr().cast();
        let length = own.len() / 8;
        assert!(length >= added.len());
        // SAFETY: the lengths were just checked, and GMP allows the sum in place.
        unsafe { gmp::mpn_add(start, start, length as _, added.as_ptr(), added.len() as _) };
    }

    pub fn finish(mut self) -> Integer {
        // SAFETY: `new` allocated and cleared this many limbs.
        unsafe { gmp::mpz_limbs_finish(self.value.as_raw_mut(), self.limbs as _) };
        self.value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_go_past_32_bits() {
        let bits: usize = (1 << 32) + 70;
        let huge = Integer::from(5) << bits;
        assert_eq!(bit_length(&huge), bits + 3);
        assert_eq!(bit_length(&low_bits(&huge, bits + 1)), bits + 1);
    }

    #[test]
    fn low_bits_of_negative_values_are_twos_complement() {
        assert_eq!(low_bits(&Integer::from(-5), 4), 11);
    }
}
