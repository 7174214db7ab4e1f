//! Series whose z is rational or quadratic. Their constants are surds.

use rug::Rational;

use super::field::{Coordinates, Field};
use super::invariants::Invariants;
use super::multiple::Multiple;
use super::steps::Steps;
use crate::arith::Control;
use crate::series::ErrorKind;
use crate::series::constants::number::Number;
use crate::series::exact::polynomials::Polynomials;
use crate::series::exact::rational::RationalForm;
use crate::series::exact::surd::Surd;
use crate::series::formula::Expr;
use crate::series::identity::Series;
use crate::series::identity::level::Level;

/// The exact constants of a series, all in one quadratic field.
pub struct QuadraticForm {
    pub z: Surd,
    pub a_over_b: Surd,
    pub b_squared: Surd,
}

impl From<RationalForm> for QuadraticForm {
    fn from(RationalForm { z, a_over_b, b_squared }: RationalForm) -> Self {
        let [z, a_over_b, b_squared] =
            [z, a_over_b, b_squared].map(|it| Surd::sqrt(Rational::ONE).with_rational(it));
        Self { z, a_over_b, b_squared }
    }
}

impl QuadraticForm {
    /// Returns `None` unless the series' z has degree 2. The test is exact.
    pub fn new(series: Series, control: &Control) -> Result<Option<Self>, ErrorKind> {
        let found = match (series.level(), series.degree()) {
            (Level::One, Some(2)) => Some(at_level_one(series, control)?),
            // u has degree at most 2 over z, and j is a rational function of u.
            (Level::Two | Level::Three | Level::Four, Some(..=4)) => above_level_one(series, control)?,
            _ => None,
        };
        Ok(found.map(|[z, a_over_b]| {
            let b_squared = z.polynomial(&[1, -1]) * z.with_rational(series.radicand());
            Self { z, a_over_b, b_squared }
        }))
    }

    /// The formulas of z, a/b and b².
    #[cfg(feature = "server")]
    pub fn formulas(&self) -> [Expr; 3] {
        [&self.z, &self.a_over_b, &self.b_squared].map(Surd::formula)
    }

    /// The steps j, A and B of a series of level 1, where A/B is a/b with its denominators cleared.
    #[cfg(feature = "server")]
    pub fn in_terms_of_j(&self) -> Vec<(String, Expr)> {
        let Self { z, a_over_b, .. } = self;
        let b = z.constant(a_over_b.rational.denom().clone().lcm(a_over_b.coefficient.denom()));
        let values = [("j", z.constant(1728) / z.clone()), ("A", a_over_b.clone() * b.clone()), ("B", b)];
        values.into_iter().map(|(name, value)| (name.into(), value.formula())).collect()
    }

    /// The steps z, a and b.
    pub fn steps(&self) -> Steps {
        let Self { z, a_over_b, b_squared } = self;
        let [a, b] = match denested(b_squared) {
            Some((k, beta)) => [beta.clone() * a_over_b.clone(), beta].map(|surd| times_root(surd, &k)),
            None => {
                let b = Multiple::from(b_squared).root(2);
                [Multiple::from(a_over_b).times(&b), b]
            }
        };
        Steps(vec![("z".into(), z.formula()), ("a".into(), a.formula()), ("b".into(), b.formula())])
    }
}

impl Surd {
    pub fn formula(&self) -> Expr {
        Multiple::from(self).formula()
    }
}

/// z and a/b, from the quadratic polynomial H.
fn at_level_one(series: Series, control: &Control) -> Result<[Surd; 2], ErrorKind> {
    let polynomials = Polynomials::new(series, control)?;
    let rough_j = &series.rough_j(control)?;
    let h0 = &polynomials.h[0];
    let h1 = &polynomials.h[1];
    let root = Surd::sqrt(&(h1.clone().square() - h0.clone() * 4u32).into());
    let sign = if (rough_j * 2 + rough_j.constant(h1)).is_positive() { 1 } else { -1 };
    let j = root.polynomial(&[-h1.clone(), sign.into()]) / root.constant(2);
    let a_over_b = polynomials.t(&j).polynomial(&[1, -1]) / j.constant(6);
    Ok([j.constant(1728) / j, a_over_b])
}

/// z and a/b, if the invariants J and Y lie in one quadratic field and J is irrational.
fn above_level_one(series: Series, control: &Control) -> Result<Option<[Surd; 2]>, ErrorKind> {
    let invariants = Invariants::new(series);
    let size = invariants.size();
    let Some([j, y]) = Field::new(invariants).in_genus_field(control)? else { return Ok(None) };
    let Some(at) = j.iter().rposition(|(_, coefficient)| !coefficient.is_zero()).filter(|at| *at > 0) else {
        return Ok(None);
    };
    let surd = |terms: Coordinates| {
        let has_other = (1..terms.len()).any(|other| other != at && !terms[other].1.is_zero());
        let (radicand, coefficient) = terms[at].clone();
        (!has_other).then(|| Surd { rational: terms[0].1.clone(), coefficient, radicand: radicand.into() })
    };
    let [Some(j), Some(y)] = [j, y].map(surd) else { return Ok(None) };
    let k = series.level().scale();
    let t = y / (j.polynomial(&[-k, 1]) * j.constant(size));
    let a_over_b = (j.constant(series.level().number() + 1) - t) / j.constant(12);
    Ok(Some([j.constant(k) / j, a_over_b]))
}

/// A rational k and a surd β with √`square` = β√k. They exist just when the norm of `square` is a square.
fn denested(square: &Surd) -> Option<(Rational, Surd)> {
    let Surd { rational: x, coefficient: y, radicand } = square;
    let norm = x.clone().square() - y.clone().square() * radicand;
    let root = norm.is_positive().then(|| Surd::sqrt(&norm))?.to_rational()?;
    let k = (root + x) / 2u32;
    let coefficient = y.clone() / &k / 2u32;
    Some((k, Surd { rational: 1.into(), coefficient, radicand: radicand.clone() }))
}

/// The product `surd`·√k, as a sum of two multiples of square roots.
fn times_root(Surd { rational, coefficient, radicand }: Surd, k: &Rational) -> Multiple {
    let terms = [(rational, k.clone()), (coefficient, k.clone() * radicand)];
    Multiple::sum(terms.map(|(factor, square)| Multiple::rational(square).root(2).scaled(factor)))
}
