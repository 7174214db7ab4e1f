//! The point Nτ of a series, as the level-1 series that lies there.

use std::fmt;

use super::branch::Branch;
use super::level::Level;
use crate::arith::Ball;

/// The r of λ*(r) and α(r). At level 2 it can be half a whole number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Index {
    halves: u64,
}

impl Index {
    pub const fn whole(r: u64) -> Self {
        Self { halves: 2 * r }
    }

    pub fn quadrupled(self, times: u32) -> Self {
        Self { halves: self.halves << (2 * times) }
    }

    pub fn to_ball(self, precision: usize) -> Ball {
        Ball::new(self.halves, precision).scaled(-1)
    }

    /// The name of a step with this r as its subscript, such as `alpha_58` or `alpha_7_over_2`.
    pub fn name(self, stem: &str) -> String {
        format!("{stem}_{self}").replace('/', "_over_")
    }
}

impl fmt::Display for Index {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.halves % 2 {
            0 => write!(out, "{}", self.halves / 2),
            _ => write!(out, "{}/2", self.halves),
        }
    }
}

/// The point of a level-1 series: i√r on the positive branch, and (1 + i√r)/2 on the negative one.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub r: Index,
    pub branch: Branch,
}

impl Point {
    /// The point Nτ, up to adding an integer. τ is i√(r/N) on the positive branch, and (1 + i√(r/N))/2 on the
    /// negative one.
    pub fn new(level: Level, branch: Branch, r: u64) -> Self {
        let product = u64::from(level.number()) * r;
        match (branch, level) {
            (Branch::Negative, Level::Two | Level::Four) => {
                Self { r: Index { halves: product / 2 }, branch: Branch::Positive }
            }
            _ => Self { r: Index::whole(product), branch },
        }
    }

    /// The discriminant D of the point, which is negative.
    pub fn discriminant(self) -> i64 {
        let halves = self.r.halves as i64;
        match (self.branch, halves / 2 % 4) {
            _ if halves % 2 == 1 => -8 * halves,
            (Branch::Negative, 3) => -halves / 2,
            (Branch::Negative, 1) | (Branch::Positive, _) => -2 * halves,
            (Branch::Negative, _) => -8 * halves,
        }
    }
}
