//! The named series. One entry here makes a series available on every route and command.

use super::branch::Branch;
use super::seeds::{self, Seed};

/// How a series is summed for digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Rectangular splitting at the series' own r.
    Fixed,
    /// As `Fixed` for the first million digits, and from higher on the ladder beyond them.
    Climbing,
    /// Binary splitting, which needs a rational z.
    BinarySplitting,
}

#[derive(Debug)]
pub struct Named {
    pub id: &'static str,
    pub seed: &'static Seed,
    /// The series' r is the seed's times four to this power.
    pub quadruplings: u32,
    pub branch: Branch,
    pub method: Method,
    pub authors: &'static str,
    pub year: u16,
}

pub static CATALOG: [Named; 5] = [
    Named {
        id: "chudnovsky",
        seed: &seeds::R163,
        quadruplings: 0,
        branch: Branch::Negative,
        method: Method::BinarySplitting,
        authors: "D. V. Chudnovsky and G. V. Chudnovsky",
        year: 1988,
    },
    Named {
        id: "borwein",
        seed: &seeds::R1555,
        quadruplings: 0,
        branch: Branch::Negative,
        method: Method::Fixed,
        authors: "J. M. Borwein and P. B. Borwein",
        year: 1993,
    },
    Named {
        id: "berndt-chan",
        seed: &seeds::R3315,
        quadruplings: 0,
        branch: Branch::Negative,
        method: Method::Fixed,
        authors: "B. C. Berndt and H. H. Chan",
        year: 2001,
    },
    Named {
        id: "bagis-glasser",
        seed: &seeds::R27,
        quadruplings: 3,
        branch: Branch::Positive,
        method: Method::Fixed,
        authors: "N. D. Bagis and M. L. Glasser",
        year: 2012,
    },
    Named {
        id: "campbell",
        seed: &seeds::R3315,
        quadruplings: 1,
        branch: Branch::Negative,
        method: Method::Climbing,
        authors: "J. M. Campbell",
        year: 2024,
    },
];

impl Named {
    pub fn r(&self) -> u64 {
        self.seed.r << (2 * self.quadruplings)
    }
}
