//! What lets one formula be worked both on balls and exactly.

use std::ops::{Add, Div, Mul, Sub};

use rug::Integer;

use crate::arith::Ball;

pub trait Number:
    Clone + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// A whole number of the same kind.
    fn whole(&self, value: impl Into<Integer>) -> Self;

    /// The polynomial with these coefficients, lowest power first, at this number.
    fn polynomial(&self, coefficients: &[impl Clone + Into<Integer>]) -> Self {
        let wholes = coefficients.iter().rev().map(|coefficient| self.whole(coefficient.clone()));
        wholes.reduce(|sum, coefficient| sum * self.clone() + coefficient).expect("it has a coefficient")
    }
}

impl Number for Ball {
    fn whole(&self, value: impl Into<Integer>) -> Self {
        Self::new(value, self.precision())
    }
}
