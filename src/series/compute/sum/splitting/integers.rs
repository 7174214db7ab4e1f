//! The named series whose z is rational. A test holds them against the constants that are derived.

use crate::series::identity::level::Level;

/// `√radicand / π = Σ (A + Bk)·I(k)/baseᵏ`, where I(k) is the whole number `c(k)·Kᵏ`.
#[derive(Debug, PartialEq)]
pub struct IntegerSeries {
    pub level: Level,
    pub a: u64,
    pub b: u64,
    pub base: i64,
    pub radicand: i64,
    /// A lower bound on `−log₂|z|`.
    pub bits_per_term: f64,
}

pub const CHUDNOVSKY_ROOT: i64 = 640_320;

pub static CHUDNOVSKY: IntegerSeries = IntegerSeries {
    level: Level::One,
    a: 13_591_409,
    b: 545_140_134,
    base: -CHUDNOVSKY_ROOT.pow(3),
    radicand: 426_880 * 426_880 * 10_005,
    bits_per_term: 47.11,
};

/// Four times the usual form, which makes the radicand whole.
pub static RAMANUJAN: IntegerSeries = IntegerSeries {
    level: Level::Two,
    a: 4 * 1103,
    b: 4 * 26_390,
    base: 396i64.pow(4),
    radicand: 2 * 9801 * 9801,
    bits_per_term: 26.51,
};

impl IntegerSeries {
    pub(super) fn twos(&self) -> usize {
        self.base.trailing_zeros() as usize
    }

    pub(super) fn odd_part(&self) -> u64 {
        self.base.unsigned_abs() >> self.twos()
    }
}
