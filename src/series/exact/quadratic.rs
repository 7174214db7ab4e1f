//! The constants at degree 1 and 2, as integers and one square root.

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::polynomials::Polynomials;
use crate::arith::Ball;

/// The primes that are tried when a square is taken out of a root.
const LARGEST_PRIME_TRIED: u32 = 5000;

/// `whole + surd·√d`, for the d of [`ClosedForm`].
pub struct Surd<T> {
    pub whole: T,
    pub surd: T,
}

/// `1/π = (b/B) Σ (6n)!/((3n)!·n!³) · (A + Bn)/jⁿ`.
pub struct ClosedForm {
    pub d: Integer,
    pub j: Surd<Rational>,
    pub a: Surd<Integer>,
    pub b: Integer,
}

impl ClosedForm {
    /// `rough_j` tells which root is meant. `None` is for a higher degree.
    pub fn new(Polynomials { discriminant, h, g }: &Polynomials, rough_j: &Ball) -> Option<Self> {
        let rational = |whole: &Integer| Surd { whole: Rational::from(whole), surd: Rational::new() };
        let (d, j, numerator, derivative) = match (&h[..], &g[..]) {
            ([h0, _], [g0]) => (Integer::from(1), rational(&-h0.clone()), rational(g0), rational(&1.into())),
            ([h0, h1, _], [g0, g1]) => {
                let (factor, d) = square_and_rest(h1.clone().square() - h0.clone() * 4);
                // H′(j) = 2j + h₁ is the root of H's discriminant, with one sign or the other.
                let is_larger = (rough_j * 2 + Ball::new(h1.clone(), 192)).is_positive();
                let derivative = Surd {
                    whole: Rational::new(),
                    surd: Rational::from(if is_larger { factor } else { -factor }),
                };
                let j = Surd { whole: Rational::from((-h1.clone(), 2)), surd: derivative.surd.clone() / 2 };
                let numerator = Surd { whole: j.whole.clone() * g1 + g0, surd: j.surd.clone() * g1 };
                (d, j, numerator, derivative)
            }
            _ => return None,
        };
        let shifted =
            Surd { whole: (j.whole.clone() - 1728) * -discriminant, surd: j.surd.clone() * -discriminant };
        let t = numerator.divided_by(&shifted, &d).divided_by(&derivative, &d);
        // A/B = (1 − t)/6
        let [whole, surd]: [Rational; 2] = [(1 - t.whole) / 6, -t.surd / 6];
        let b = whole.denom().clone().lcm(surd.denom());
        let [whole, surd] = [whole, surd].map(|part| (part * &b).into_numer_denom().0);
        Some(Self { d, j, a: Surd { whole, surd }, b })
    }
}

impl Surd<Rational> {
    fn divided_by(&self, divisor: &Self, d: &Integer) -> Self {
        let product = |a: &Rational, b: &Rational| Rational::from(a * b);
        let norm = divisor.whole.clone().square() - divisor.surd.clone().square() * d;
        Self {
            whole: (product(&self.whole, &divisor.whole) - product(&self.surd, &divisor.surd) * d) / &norm,
            surd: (product(&self.surd, &divisor.whole) - product(&self.whole, &divisor.surd)) / norm,
        }
    }
}

/// `(f, d)` with `f²·d = n`. The primes of these numbers are small, so d has no square left in it.
pub fn square_and_rest(mut n: Integer) -> (Integer, Integer) {
    let (mut factor, mut rest) = (Integer::from(1), Integer::from(1));
    for prime in (2..=LARGEST_PRIME_TRIED).map(Integer::from) {
        let count = n.remove_factor_mut(&prime);
        rest *= prime.clone().pow(count % 2);
        factor *= prime.pow(count / 2);
    }
    if n.is_perfect_square() { (factor * n.sqrt(), rest) } else { (factor, rest * n) }
}
