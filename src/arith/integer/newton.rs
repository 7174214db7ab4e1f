//! Quotients and square roots by Newton's method.
//!
//! An operand's bits are read as a fraction, and a result of `n` bits is a multiple of `2⁻ⁿ`.
//! Each step starts from `h ≥ n/2 + GUARD` bits. The symbols match `docs/error-analysis.md`.

use rug::Integer;

use super::limbs::{bit_length, keep_signed_low_bits};
use super::linear::{Shifted, shifted, shifted_low, sum};
use super::pieces;
use crate::arith::cpu::kernel::Kernel;
use crate::arith::product::{Factor, MIN_RESIDUAL_SHIFT, square_residual};

/// Every result of `n` bits is within this many units of `2⁻ⁿ` of the true value.
pub const ERROR: f64 = 4.0;

const GUARD: usize = 16;
/// A residual is a few units of `2⁻ʰ`, so a window that is this many bits wider determines it.
const WINDOW_GUARD: usize = 8;

/// A square root step with a reciprocal of `h` bits gains `h − ROOT_GUARD` bits.
const ROOT_GUARD: usize = MIN_RESIDUAL_SHIFT + 8;

/// The precision `h` that a step to `n` bits starts from. It is whole bytes, which saves the products a shift.
fn half(n: usize) -> usize {
    (n / 2 + GUARD).next_multiple_of(8)
}

/// Up to this many bits, GMP's own division and root are faster.
fn basecase_bits() -> usize {
    match Kernel::active() {
        Kernel::Ifma | Kernel::Fma => 20_000,
        Kernel::Gmp => usize::MAX,
    }
}

/// A positive number below 1: `digits / 2^point`.
#[derive(Clone, Copy)]
pub struct Fraction<'a> {
    pub digits: &'a Integer,
    pub point: usize,
}

impl<'a> Fraction<'a> {
    /// `digits` scaled into [1/2, 1).
    pub fn leading(digits: &'a Integer) -> Self {
        Self { digits, point: bit_length(digits) }
    }

    /// `⌊self · 2ⁿ⌋`.
    fn at(self, n: usize) -> Integer {
        shifted(self.digits, n as i64 - self.point as i64)
    }

    /// A number whose lowest `bits` bits are those of `self.at(n)`.
    fn low_at(self, n: usize, bits: usize) -> Integer {
        shifted_low(self.digits, n as i64 - self.point as i64, bits)
    }
}

/// `target − a·b / 2^from` to within 2, given that it is below `2^(bits − 2)` in size.
fn residual(target: Integer, a: &Factor, b: &Integer, from: usize, bits: usize) -> Integer {
    let mut difference = sum(Shifted(&target, 0), Shifted(&a.window(b, from, from + bits), 0), true);
    keep_signed_low_bits(&mut difference, bits);
    difference
}

/// `x·2^shift + correction`.
fn corrected(x: &Integer, shift: usize, correction: &Integer) -> Integer {
    sum(Shifted(x, shift as i64), Shifted(correction, 0), false)
}

/// `2ⁿ / d` for `d` in [1/2, 1).
pub fn reciprocal(d: Fraction, n: usize) -> Integer {
    if n <= basecase_bits() {
        return (Integer::from(1) << (2 * n + GUARD)) / d.at(n + GUARD);
    }
    let h = half(n);
    let x = reciprocal(d, h);
    refine_reciprocal(d, &x, &for_steps(&x, h), h, n)
}

/// Transforms a reciprocal of `h` bits once, for the several products of a Newton step.
fn for_steps(x: &Integer, h: usize) -> Factor<'_> {
    Factor::for_windows(x, 2 * h, 2 * h + 2 * GUARD)
}

/// `x + x(1 − d·x)`, where `x` is within 32 units of `1/d` at `h` bits.
fn refine_reciprocal(d: Fraction, x: &Integer, x_factor: &Factor, h: usize, n: usize) -> Integer {
    let m = n + GUARD;
    // The 1 in 1 − d·x is 2ᵐ here. It lies above the window, so zero can stand for it.
    let e = residual(Integer::new(), x_factor, &d.at(m), h, m - h + WINDOW_GUARD);
    corrected(x, n - h, &x_factor.mul_high(&e, h + GUARD))
}

/// `2ⁿ · a / d` for `a` and `d` in [1/2, 1). Karp and Markstein's method merges the product with `a` into the last
/// Newton step.
pub fn quotient(a: Fraction, d: Fraction, n: usize) -> Integer {
    let m = n + GUARD;
    if n <= basecase_bits() {
        return (a.at(m) << n) / d.at(m);
    }
    let h = half(n);
    let x = reciprocal(d, h);
    let x = for_steps(&x, h);
    let q = x.mul_high(&a.at(h), h);
    let window_bits = m - h + WINDOW_GUARD;
    let e = residual(a.low_at(m, window_bits), &Factor::once(&q), &d.at(m), h, window_bits);
    corrected(&q, n - h, &x.mul_high(&e, h + GUARD))
}

/// `2ⁿ · √d` for `d` in [1/4, 1).
///
/// Three steps share a reciprocal of a quarter of the bits, which costs less than refining it.
pub fn root(d: Fraction, n: usize) -> Integer {
    if n <= basecase_bits() {
        return d.at(2 * n).sqrt();
    }
    let h = (n / 4 + ROOT_GUARD).next_multiple_of(8);
    let (mut s, x) = root_and_reciprocal(d, h);
    let x = Factor::for_products(&x, h);
    for p in (h..n).step_by(h - ROOT_GUARD) {
        s = refine_root(d, &s, p, &x, h, n.min(p + h - ROOT_GUARD));
    }
    s
}

/// `2ⁿ · √d`, and `2ⁿ / √d` to within 32 units.
fn root_and_reciprocal(d: Fraction, n: usize) -> (Integer, Integer) {
    if n <= basecase_bits() {
        let s = d.at(2 * n).sqrt();
        let x = (Integer::from(1) << (2 * n)) / &s;
        return (s, x);
    }
    let h = half(n + ROOT_GUARD);
    let (s, x) = root_and_reciprocal(d, h);
    if bit_length(d.digits) <= 64 {
        // 1/√d = √d/d, and dividing by a one-word d is cheaper than a Newton step.
        let s = refine_root(d, &s, h, &Factor::once(&x), h, n);
        let x = pieces::quotient(shifted(&s, d.point as i64), d.digits);
        return (s, x);
    }
    let x_factor = for_steps(&x, h);
    let s = refine_root(d, &s, h, &x_factor, h, n);
    let x = refine_reciprocal(Fraction { digits: &s, point: n }, &x, &x_factor, h, n);
    (s, x)
}

/// `s + x(d − s²)/2` at `n` bits, from `√d` at `p` bits and its reciprocal at `h`.
/// It needs `h ≤ p` and `n ≤ p + h − ROOT_GUARD`.
fn refine_root(d: Fraction, s: &Integer, p: usize, x: &Factor, h: usize, n: usize) -> Integer {
    let target = Shifted(d.digits, (2 * p) as i64 - d.point as i64);
    let e = square_residual(target, s, 2 * p - n - 7, p + 8);
    corrected(s, n - p, &x.mul_high(&e, h + 8))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::arith::testing::{all_ones, config, integer};

    /// GMP's floor is itself up to one unit low.
    fn assert_near(found: Integer, floor: Integer) {
        let error = found - floor;
        assert!(error > -ERROR && error <= ERROR, "off by {error}");
    }

    fn assert_all_near(a: &Integer, d: &Integer, n: usize) {
        let a_bits = bit_length(a);
        let d_bits = bit_length(d);
        let divisor = Fraction::leading(d);
        assert_near(reciprocal(divisor, n), (Integer::from(1) << (n + d_bits)) / d);
        let floor = Integer::from(a << (n + d_bits)) / Integer::from(d << a_bits);
        assert_near(quotient(Fraction::leading(a), divisor, n), floor);
        for point in [d_bits, d_bits + 1] {
            let square = Fraction { digits: d, point };
            assert_near(root(square, n), square.at(2 * n).sqrt());
        }
    }

    #[test]
    fn the_ends_of_the_range_and_the_threshold() {
        let edges = [Integer::from(1), all_ones(64), all_ones(300_000), all_ones(300_000) + 2];
        for n in [1, 19_999, 20_000, 20_001, 40_001, 170_003] {
            for a in &edges {
                edges.iter().for_each(|d| assert_all_near(a, d, n));
            }
        }
    }

    proptest! {
        #![proptest_config(config(60))]

        #[test]
        fn results_are_within_the_stated_error(
            a in integer(1..400_000), d in integer(1..400_000), n in 1..400_000usize,
        ) {
            assert_all_near(&a, &d, n);
        }
    }
}
