//! Integers as limbs, with 64-bit counts: rug's own counts panic past 2³² bits.

use gmp_mpfr_sys::gmp;
use rug::Integer;

use super::system::prefer_huge_pages;

/// The number of bits in `|value|`.
pub fn bit_length(value: &Integer) -> usize {
    let limbs = value.as_limbs();
    let unused = limbs.last().map_or(0, |top| top.leading_zeros() as usize);
    64 * limbs.len() - unused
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

/// `⌊value · 2^shift⌋`.
pub fn shifted(value: &Integer, shift: i64) -> Integer {
    let length = (bit_length(value) as i64 + shift).max(0) as usize;
    let mut result = with_room(length / 64 + 2);
    rug::Assign::assign(&mut result, value << shift as isize);
    result
}

/// Zero, with room for `limbs` limbs. Large ones ask for huge pages, which fault far less.
pub fn with_room(limbs: usize) -> Integer {
    let value = Integer::with_capacity(64 * limbs);
    // SAFETY: the integer is live, and only its address is read.
    let start = unsafe { (*value.as_raw()).d };
    prefer_huge_pages(start.as_ptr().cast(), 8 * limbs);
    value
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_go_past_32_bits() {
        let bits = (1 << 32) + 70;
        let huge = shifted(&Integer::from(5), bits as i64);
        assert_eq!(bit_length(&huge), bits + 3);
        assert_eq!(bit_length(&low_bits(&huge, bits + 1)), bits + 1);
    }

    #[test]
    fn negative_values_round_down() {
        assert_eq!(shifted(&Integer::from(-5), -1), -3);
        assert_eq!(low_bits(&Integer::from(-5), 4), 11);
    }
}
