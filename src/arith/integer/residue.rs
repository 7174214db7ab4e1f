//! Numbers modulo one prime, which serve as checksums that survive arithmetic.

#![expect(unsafe_code, reason = "it calls GMP on limbs")]

use std::ops::{Add, Mul, Sub};

use gmp_mpfr_sys::gmp;
use rug::Integer;

use super::limbs::LIMBS_PER_TASK;
use crate::arith::cpu::threads;

/// The largest safe prime below 2⁶². It divides no change that lies within 61 neighbouring bits.
const PRIME: u64 = (1 << 62) - 10565;

/// An integer modulo [`PRIME`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Residue(u64);

impl Residue {
    /// The inverse of 2.
    pub const HALF: Self = Self(PRIME.div_ceil(2));

    pub fn new(value: u64) -> Self {
        Self(value % PRIME)
    }

    /// The residue of `|value|`.
    pub fn of(value: &Integer) -> Self {
        Self::of_limbs(value.as_limbs())
    }

    /// The residue of the lowest `bits` bits of `|value|`.
    pub fn of_low_bits(value: &Integer, bits: usize) -> Self {
        let limbs = value.as_limbs();
        let whole = bits / 64;
        let Some(partial) = limbs.get(whole) else {
            return Self::of_limbs(limbs);
        };
        let partial = Self::new(partial & ((1 << (bits % 64)) - 1));
        Self::of_limbs(&limbs[..whole]) + partial * Self(2).pow(64 * whole)
    }

    fn of_limbs(limbs: &[u64]) -> Self {
        if limbs.len() > LIMBS_PER_TASK {
            let (low, high) = limbs.split_at(limbs.len() / 2);
            let (low_residue, high_residue) = threads::join(|| Self::of_limbs(low), || Self::of_limbs(high));
            return low_residue + high_residue * Self(2).pow(64 * low.len());
        }
        // SAFETY: GMP only reads the limbs, and there may be none.
        Self(unsafe { gmp::mpn_mod_1(limbs.as_ptr(), limbs.len() as _, PRIME) })
    }

    pub fn pow(self, power: usize) -> Self {
        (0..usize::BITS - power.leading_zeros()).rev().fold(Self(1), |so_far, bit| {
            let square = so_far * so_far;
            if power >> bit & 1 == 1 { square * self } else { square }
        })
    }
}

impl Add for Residue {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.0 + other.0)
    }
}

impl Sub for Residue {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.0 + PRIME - other.0)
    }
}

impl Mul for Residue {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::new(folded(folded(u128::from(self.0) * u128::from(other.0))) as u64)
    }
}

/// A shorter number with the same residue. The prime is just below 2⁶², so this needs no long division.
fn folded(value: u128) -> u128 {
    (value >> 62) * u128::from((1 << 62) - PRIME) + value % (1 << 62)
}
