//! A trait that lets one formula be evaluated both on balls and on exact numbers.

use std::ops::{Add, Div, Mul, Sub};

use rug::Integer;

use crate::arith::Ball;

/// A number with the four field operations.
pub trait Number:
    Clone + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// The integer `value` as a number like `self`: with its precision, or in its field.
    fn constant(&self, value: impl Into<Integer>) -> Self;

    /// Evaluates at `self` the polynomial with these coefficients, lowest power first.
    fn polynomial(&self, coefficients: &[impl Clone + Into<Integer>]) -> Self {
        let constants = coefficients.iter().rev().map(|coefficient| self.constant(coefficient.clone()));
        constants.reduce(|sum, coefficient| sum * self.clone() + coefficient).expect("it has a coefficient")
    }
}

impl Number for Ball {
    fn constant(&self, value: impl Into<Integer>) -> Self {
        Self::new(value, self.precision())
    }
}
