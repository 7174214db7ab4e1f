//! A vector of complex numbers, and the butterflies on them.
//!
//! `docs/error-analysis.md` counts the roundings here, so their order matters.

#![expect(unsafe_code, reason = "it vouches for a layout")]

use std::ops::{Add, Mul, Sub};

use crate::arith::cpu::simd::{Doubles, Vectors, Width};

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Complex<W: Width> {
    pub re: Doubles<W>,
    pub im: Doubles<W>,
}

// SAFETY: a `Complex` is two vectors side by side, without padding.
unsafe impl<W: Width> Vectors<W> for Complex<W> {}

/// `w`, `w²` and `w³`, for a block that is a remainder modulo `x^4m − w⁴`.
pub type Twiddles<W> = [Complex<W>; 3];

impl<W: Width> Add for Complex<W> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<W: Width> Sub for Complex<W> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<W: Width> Mul for Complex<W> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, w: Self) -> Self {
        Self { re: self.re.mul_sub(w.re, self.im * w.im), im: self.re.mul_add(w.im, self.im * w.re) }
    }
}

impl<W: Width> Complex<W> {
    #[inline(always)]
    fn times_conjugate(self, w: Self) -> Self {
        Self { re: self.re.mul_add(w.re, self.im * w.im), im: (self.im * w.re).sub_product(self.re, w.im) }
    }

    /// `self + a·b`.
    #[inline(always)]
    pub fn add_product(self, a: Self, b: Self) -> Self {
        let re = a.re.mul_add(b.re, self.re);
        let im = a.re.mul_add(b.im, self.im);
        Self { re: re.sub_product(a.im, b.im), im: a.im.mul_add(b.re, im) }
    }

    /// `self + i·other` and `self − i·other`.
    #[inline(always)]
    fn plus_and_minus_i(self, other: Self) -> [Self; 2] {
        let plus = Self { re: self.re - other.im, im: self.im + other.re };
        [plus, Self { re: self.re + other.im, im: self.im - other.re }]
    }

    /// `self` times 1, −1, i and −i: the moduli of the four blocks that [`split_in_four`] makes.
    #[inline(always)]
    pub fn quarter_turns(self) -> [Self; 4] {
        let Self { re, im } = self;
        let minus_re = -self.re;
        let minus_im = -self.im;
        [
            self,
            Self { re: minus_re, im: minus_im },
            Self { re: minus_im, im: re },
            Self { re: im, im: minus_re },
        ]
    }

    #[inline(always)]
    pub fn transposed<const N: usize>(mut rows: [Self; N]) -> [Self; N] {
        let [re, im] = Self::transposed_parts(rows);
        for i in 0..N {
            rows[i] = Self { re: re[i], im: im[i] };
        }
        rows
    }

    /// The real and the imaginary parts of the transpose.
    #[inline(always)]
    pub fn transposed_parts<const N: usize>(rows: [Self; N]) -> [[Doubles<W>; N]; 2] {
        let [mut re, mut im] = [[rows[0].re; N]; 2];
        for i in 0..N {
            (re[i], im[i]) = (rows[i].re, rows[i].im);
        }
        [Doubles::transposed(re), Doubles::transposed(im)]
    }
}

/// The forward butterfly of radix 2 or 4 on `values`, or the inverse one when `INVERSE`.
#[inline(always)]
pub fn butterfly<W: Width, const INVERSE: bool>(values: &mut [Complex<W>], w: &Twiddles<W>) {
    match values {
        [a, b] => [*a, *b] = if INVERSE { join_two([*a, *b], w) } else { split_in_two([*a, *b], w) },
        [a, b, c, d] => {
            let four = [*a, *b, *c, *d];
            [*a, *b, *c, *d] = if INVERSE { join_four(four, w) } else { split_in_four(four, w) };
        }
        _ => unreachable!("there is no other radix"),
    }
}

#[inline(always)]
fn split_in_two<W: Width>([a, b]: [Complex<W>; 2], w: &Twiddles<W>) -> [Complex<W>; 2] {
    let b = b * w[1];
    [a + b, a - b]
}

/// Undoes [`split_in_two`], and doubles.
#[inline(always)]
pub fn join_two<W: Width>([a, b]: [Complex<W>; 2], w: &Twiddles<W>) -> [Complex<W>; 2] {
    [a + b, (a - b).times_conjugate(w[1])]
}

#[inline(always)]
pub fn split_in_four<W: Width>([a, b, c, d]: [Complex<W>; 4], w: &Twiddles<W>) -> [Complex<W>; 4] {
    four_point([a, b * w[0], c * w[1], d * w[2]])
}

/// The discrete Fourier transform of four values, with its results in bit-reversed order.
#[inline(always)]
pub fn four_point<W: Width>([a, b, c, d]: [Complex<W>; 4]) -> [Complex<W>; 4] {
    let even = a + c;
    let odd = b + d;
    let [third, fourth] = (a - c).plus_and_minus_i(b - d);
    [even + odd, even - odd, third, fourth]
}

/// Undoes [`split_in_four`], and multiplies by four.
#[inline(always)]
pub fn join_four<W: Width>([a, b, c, d]: [Complex<W>; 4], w: &Twiddles<W>) -> [Complex<W>; 4] {
    let first_half = a + b;
    let second_half = c + d;
    let [fourth, second] = (a - b).plus_and_minus_i(c - d);
    let third = (first_half - second_half).times_conjugate(w[1]);
    [first_half + second_half, second.times_conjugate(w[0]), third, fourth.times_conjugate(w[2])]
}
