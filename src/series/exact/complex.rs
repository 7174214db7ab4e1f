//! Complex numbers as a ball for each part.

use std::ops::{Add, Mul, Sub};

use crate::arith::{Ball, Magnitude};

#[derive(Clone)]
pub struct Complex {
    pub re: Ball,
    pub im: Ball,
}

impl Complex {
    pub fn real(re: Ball) -> Self {
        Self { re, im: Ball::new(0, 64) }
    }

    pub fn times(&self, factor: i64) -> Self {
        Self { re: &self.re * factor, im: &self.im * factor }
    }

    pub fn widened(self, error: Magnitude) -> Self {
        Self { re: self.re.widened(error), im: self.im.widened(error) }
    }

    pub fn square(&self) -> Self {
        self * self
    }

    /// `|self|²`.
    pub fn norm(&self) -> Ball {
        self.re.square() + self.im.square()
    }

    pub fn reciprocal(&self) -> Self {
        let scale = 1 / self.norm();
        Self { re: &self.re * &scale, im: -(&self.im * scale) }
    }
}

impl Add<&Complex> for Complex {
    type Output = Self;

    fn add(self, other: &Self) -> Self {
        Self { re: self.re + &other.re, im: self.im + &other.im }
    }
}

impl Sub<&Complex> for Complex {
    type Output = Self;

    fn sub(self, other: &Self) -> Self {
        Self { re: self.re - &other.re, im: self.im - &other.im }
    }
}

impl Mul for &Complex {
    type Output = Complex;

    fn mul(self, other: Self) -> Complex {
        Complex {
            re: &self.re * &other.re - &self.im * &other.im,
            im: &self.re * &other.im + &self.im * &other.re,
        }
    }
}
