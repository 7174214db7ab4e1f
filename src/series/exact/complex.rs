//! Complex numbers as a ball for each part.

use std::ops::{Add, Mul, Sub};

use crate::arith::{Ball, Magnitude};

/// The order n of a root of unity must be below 2 to this power.
const ORDER_BITS: usize = 20;
/// The number of correct bits in the starting value from [`rough_root_of_unity`].
const START_BITS: usize = 44;
/// The guard bits for raising to a power, where each complex product may widen the error by a factor of √2.
const GUARD_BITS: usize = 48;

#[derive(Clone)]
pub struct Complex {
    pub re: Ball,
    pub im: Ball,
}

impl Complex {
    pub fn real(re: Ball) -> Self {
        Self { re, im: Ball::new(0, 64) }
    }

    /// The root of unity exp(2πi·k/n), by Newton's method on f = zⁿ − 1.
    pub fn root_of_unity(k: i64, n: i64, precision: usize) -> Self {
        let k = k.rem_euclid(n) as u64;
        let n = n as u64;
        assert!(n < 1 << ORDER_BITS);
        // A Newton step doubles the correct bits, and then loses as many as n has.
        let shorter =
            |bits: &usize| (*bits + ORDER_BITS > 2 * START_BITS).then(|| (bits + ORDER_BITS) / 2 + 4);
        let precisions: Vec<_> = std::iter::successors(Some(precision + 2 * ORDER_BITS), shorter).collect();
        let residual = |z: &Self| Self::real(Ball::new(1, 64)) - &z.pow(n);
        let start =
            rough_root_of_unity(k, n).map(|part| Ball::new((part * 2f64.powi(52)) as i64, 64).scaled(-52));
        let [re, im] = precisions.into_iter().rev().fold(start.clone(), |parts, bits| {
            let [re, im] = parts.map(|part| part.into_precision(bits + GUARD_BITS));
            let z = Self { re, im };
            let step = &z * &residual(&z);
            [z.re + step.re / n as i64, z.im + step.im / n as i64].map(Ball::midpoint)
        });
        let moved = (&re - &start[0]).upper_bound() + (&im - &start[1]).upper_bound();
        let z = Self { re, im };
        // Some root lies within n·|f/f′| of any point. Here |z|ⁿ⁻¹ > ½, so that is at most 2|f|. The assertion shows
        // that this root is the wanted one, since no other is so near the starting value.
        let Self { re, im } = residual(&z);
        let radius = (re.upper_bound() + im.upper_bound()).scaled(1);
        assert!((moved + radius).bits() < -(ORDER_BITS as i64) - 8);
        z.widened(radius)
    }

    pub fn pow(&self, power: u64) -> Self {
        match power {
            1 => self.clone(),
            _ if power.is_multiple_of(2) => self.pow(power / 2).square(),
            _ => &self.pow(power - 1) * self,
        }
    }

    pub fn times(&self, factor: i64) -> Self {
        Self { re: &self.re * factor, im: &self.im * factor }
    }

    pub fn scaled(&self, factor: &Ball) -> Self {
        Self { re: &self.re * factor, im: &self.im * factor }
    }

    pub fn conjugate(&self) -> Self {
        Self { re: self.re.clone(), im: -self.im.clone() }
    }

    /// A bound on `|self|`.
    pub fn upper_bound(&self) -> Magnitude {
        self.re.upper_bound() + self.im.upper_bound()
    }

    pub fn widened(self, error: Magnitude) -> Self {
        Self { re: self.re.widened(error), im: self.im.widened(error) }
    }

    pub fn square(&self) -> Self {
        Self { re: self.re.square() - self.im.square(), im: (&self.re * &self.im).scaled(1) }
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

/// The cosine and sine of 2πk/n in doubles, without using π. Each set bit of k/n contributes a rotation, and the
/// half-angle formulas give each rotation from the one before.
fn rough_root_of_unity(k: u64, n: u64) -> [f64; 2] {
    let mut rest = 2 * (k % n);
    let mut root = [if rest >= n { -1.0 } else { 1.0 }, 0.0];
    let mut turn = [0f64, 1.0];
    for _ in 0..f64::MANTISSA_DIGITS {
        rest = 2 * (rest % n);
        if rest >= n {
            root = [root[0] * turn[0] - root[1] * turn[1], root[0] * turn[1] + root[1] * turn[0]];
        }
        let cosine = ((1.0 + turn[0]) / 2.0).sqrt();
        turn = [cosine, turn[1] / (2.0 * cosine)];
    }
    root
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

#[cfg(test)]
mod tests {
    use rug::Float;

    use super::*;

    #[test]
    fn roots_of_unity_hold_mpfrs() {
        for whole in (2..40).chain([1000, 5163, (1 << ORDER_BITS) - 1]) {
            for (part, precision) in [(0, 64), (1, 65), (whole / 4, 700), (whole / 2, 192), (whole - 1, 5000)]
            {
                let root = Complex::root_of_unity(part, whole, precision);
                let turns = Float::with_val(6000, part);
                for (ball, value) in
                    [(root.re, turns.clone().cos_u(whole as u32)), (root.im, turns.sin_u(whole as u32))]
                {
                    let value = Ball::new((value << 5800u32).to_integer().unwrap(), 6000).scaled(-5800);
                    let gap = ball - value.widened(Magnitude::power_of_two(-5799));
                    assert!(
                        gap.overlaps(&Ball::new(0, 64)) && gap.upper_bound().bits() < -(precision as i64)
                    );
                }
            }
        }
    }
}
