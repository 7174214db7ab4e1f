//! Computes H(X) = Π (X − jᵢ) and G(X) = Σ gᵢ·H(X)/(X − jᵢ) on balls, and identifies their integer coefficients.

use std::f64::consts::LOG2_E;

use rayon::prelude::*;
use rug::Integer;

use super::eisenstein::{self, Values};
use super::forms::{self, Form};
use super::surd::Surd;
use crate::arith::{Ball, Cancelled, Control};
use crate::series::compute::sum::splitting::CHUDNOVSKY;
use crate::series::constants::number::Number;
use crate::series::guard::with_growing_guard;
use crate::series::identity::Series;
use crate::series::{Disagreement, ErrorKind};

/// |j| is at most 2¹² times 1/|q|, so it has at most this many more bits.
const BITS_BEYOND_Q: f64 = 12.0;

/// The two polynomials with integer coefficients that define a series' constants.
///
/// The series' j is a real root of H, and `t = G(j) / (|D|(j − 1728)H′(j))`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Polynomials {
    /// D, the discriminant of the point Nτ.
    pub discriminant: i64,
    /// Hilbert's class polynomial H, lowest power first.
    pub h: Vec<Integer>,
    /// G, lowest power first.
    pub g: Vec<Integer>,
}

impl Polynomials {
    pub(crate) fn new(series: Series, control: &Control) -> Result<Self, ErrorKind> {
        series.check_degree(false)?;
        Self::from_guard(series.discriminant(), 128, control).map(|(polynomials, _)| polynomials)
    }

    /// Computes the polynomials, doubling `guard` until no coefficient's ball can hold two integers. Also returns
    /// the guard that was enough.
    pub(super) fn from_guard(
        discriminant: i64,
        guard: usize,
        control: &Control,
    ) -> Result<(Self, usize), ErrorKind> {
        let size = discriminant.unsigned_abs();
        let forms: Vec<_> = forms::reduced(size).collect();
        let pi_root_d =
            |bits| Ok::<_, Cancelled>(CHUDNOVSKY.pi(bits, control)? * Ball::new(size, bits).sqrt());
        let largest_bits = pi_root_d(64)?.log2().exp2() * LOG2_E;
        let bits_of =
            |form: &Form| form.multiplicity() as f64 * (largest_bits / form.a as f64 + BITS_BEYOND_Q);
        let bits = forms.iter().map(bits_of).sum::<f64>() as usize;
        with_growing_guard(guard, |guard| {
            let pi_root_d = pi_root_d(bits + guard + 64)?;
            let factor = |form: &Form| {
                control.check().map(|()| Pair::new(*form, eisenstein::values(*form, &pi_root_d)))
            };
            let product =
                forms.par_iter().map(factor).try_reduce_with(|a, b| control.check().map(|()| a.times(&b)));
            let Pair { h, g } = product.expect("every discriminant has a form")?;
            if !h.iter().chain(&g).all(Ball::holds_at_most_one_integer) {
                return Ok(None);
            }
            let [h, g] = [h, g].map(|balls| balls.iter().map(Ball::integer).collect::<Option<Vec<_>>>());
            let (h, g) = h.zip(g).ok_or(Disagreement::NotIntegral { discriminant })?;
            Ok(Some(Self { discriminant, h, g }))
        })
    }

    /// The degree of H, which is the class number of D.
    pub fn degree(&self) -> usize {
        self.g.len()
    }

    /// The coefficients of H and of G in decimal, lowest power first.
    #[cfg(feature = "server")]
    pub(crate) fn to_strings(&self) -> [Vec<String>; 2] {
        [&self.h, &self.g].map(|coefficients| coefficients.iter().map(Integer::to_string).collect())
    }

    /// H′, lowest power first.
    pub(super) fn derivative(&self) -> Vec<Integer> {
        let terms = self.h.iter().zip(0u32..).skip(1);
        terms.map(|(coefficient, power)| Integer::from(coefficient * power)).collect()
    }

    /// The exact value of t at the root `j` of H.
    pub(super) fn t(&self, j: &Surd) -> Surd {
        let size = -self.discriminant;
        j.polynomial(&self.g) / (j.polynomial(&[-1728 * size, size]) * j.polynomial(&self.derivative()))
    }
}

/// The factor of H, and the matching G, for a subset of the forms. Building both by multiplication avoids dividing H
/// by X − jᵢ, which would lose all precision.
struct Pair {
    h: Vec<Ball>,
    g: Vec<Ball>,
}

impl Pair {
    /// The pair for one form and its mirror image. Their values are conjugate, so the coefficients are real.
    fn new(form: Form, Values { j, g }: Values) -> Self {
        let one = Ball::new(1, 64);
        if form.multiplicity() == 1 {
            return Self { h: vec![-j.re, one], g: vec![g.re] };
        }
        let constant = (&g.re * &j.re + &g.im * &j.im) * -2;
        Self { h: vec![j.norm(), j.re * -2, one], g: vec![constant, g.re * 2] }
    }

    /// The pair for the union of two subsets: H = H₁H₂ and G = G₁H₂ + G₂H₁.
    fn times(&self, other: &Self) -> Self {
        let h = product(&self.h, &other.h);
        let g = product(&self.g, &other.h);
        Self { h, g: g.into_iter().zip(product(&other.g, &self.h)).map(|(a, b)| a + b).collect() }
    }
}

/// The product of two polynomials, lowest power first.
fn product(a: &[Ball], b: &[Ball]) -> Vec<Ball> {
    let coefficient = |power: usize| {
        let pairs = a.iter().enumerate().filter_map(|(i, a)| Some((a, b.get(power.checked_sub(i)?)?)));
        pairs.fold(Ball::new(0, 64), |sum, (a, b)| sum + a * b)
    };
    (0..a.len() + b.len() - 1).into_par_iter().map(coefficient).collect()
}
