//! The named series whose z is rational, written in integers. A test compares them with the derived constants.

use crate::series::identity::level::Level;

/// The series `√radicand / π = Σ (A + Bk)·I(k)/baseᵏ`, where I(k) is the integer `c(k)·Kᵏ`. A and B are `a` and `b`.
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

/// The cube root of −j for Chudnovsky's series.
pub const CHUDNOVSKY_ROOT: i64 = 640_320;

pub static CHUDNOVSKY: IntegerSeries = IntegerSeries {
    level: Level::One,
    a: 13_591_409,
    b: 545_140_134,
    base: -CHUDNOVSKY_ROOT.pow(3),
    radicand: 426_880 * 426_880 * 10_005,
    bits_per_term: 47.11,
};

/// Ramanujan's series, multiplied by four so that the radicand is an integer.
pub static RAMANUJAN: IntegerSeries = IntegerSeries {
    level: Level::Two,
    a: 4 * 1103,
    b: 4 * 26_390,
    base: 396i64.pow(4),
    radicand: 2 * 9801 * 9801,
    bits_per_term: 26.51,
};

impl IntegerSeries {
    /// The exponent of 2 in the base.
    pub(super) fn twos(&self) -> usize {
        self.base.trailing_zeros() as usize
    }

    /// The absolute value of the base without its factors of 2.
    pub(super) fn odd_part(&self) -> u64 {
        self.base.unsigned_abs() >> self.twos()
    }
}
