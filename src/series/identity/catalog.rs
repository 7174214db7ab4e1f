//! The named series. One entry here makes a series available on every route and command.

use super::branch::Branch;
use super::level::Level;
use crate::series::compute::sum::splitting::{CHUDNOVSKY, IntegerSeries, RAMANUJAN};
use crate::series::constants::seeds::{self, Seed};

/// How a series is summed for digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// Rectangular splitting at the series' own r.
    Fixed,
    /// Rectangular splitting at the series' own r for the first million digits. A longer run sums a few terms at a
    /// higher rung of the ladder.
    Ladder,
    /// Binary splitting, which needs a rational z.
    BinarySplitting(&'static IntegerSeries),
}

/// A published series, with the way to derive its constants and to sum it.
#[derive(Debug)]
pub struct Entry {
    pub id: &'static str,
    pub seed: &'static Seed,
    /// The number of quadruplings from the seed to the series: N·r = `seed.r`·4^`quadruplings`, at level N.
    pub quadruplings: u32,
    pub level: Level,
    pub branch: Branch,
    pub method: Method,
    pub authors: &'static str,
    pub year: u16,
}

pub static CATALOG: [Entry; 6] = [
    Entry {
        id: "chudnovsky",
        seed: &seeds::R163,
        quadruplings: 0,
        level: Level::One,
        branch: Branch::Negative,
        method: Method::BinarySplitting(&CHUDNOVSKY),
        authors: "D. V. Chudnovsky and G. V. Chudnovsky",
        year: 1988,
    },
    Entry {
        id: "borwein",
        seed: &seeds::R1555,
        quadruplings: 0,
        level: Level::One,
        branch: Branch::Negative,
        method: Method::Fixed,
        authors: "J. M. Borwein and P. B. Borwein",
        year: 1993,
    },
    Entry {
        id: "berndt-chan",
        seed: &seeds::R3315,
        quadruplings: 0,
        level: Level::One,
        branch: Branch::Negative,
        method: Method::Fixed,
        authors: "B. C. Berndt and H. H. Chan",
        year: 2001,
    },
    Entry {
        id: "bagis-glasser",
        seed: &seeds::R27,
        quadruplings: 3,
        level: Level::One,
        branch: Branch::Positive,
        method: Method::Fixed,
        authors: "N. D. Bagis and M. L. Glasser",
        year: 2012,
    },
    Entry {
        id: "campbell",
        seed: &seeds::R3315,
        quadruplings: 1,
        level: Level::One,
        branch: Branch::Negative,
        method: Method::Ladder,
        authors: "J. M. Campbell",
        year: 2024,
    },
    Entry {
        id: "ramanujan",
        seed: &seeds::R58,
        quadruplings: 0,
        level: Level::Two,
        branch: Branch::Positive,
        method: Method::BinarySplitting(&RAMANUJAN),
        authors: "S. Ramanujan",
        year: 1914,
    },
];

impl Entry {
    pub fn r(&self) -> u64 {
        (self.seed.r << (2 * self.quadruplings)) / u64::from(self.level.number())
    }
}
