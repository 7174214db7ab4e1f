//! The exact constants of a series of level 1 and degree 2, in terms of integers and one square root.

use rug::Integer;

use super::polynomials::Polynomials;
use super::surd::Surd;
use crate::arith::Control;
use crate::series::ErrorKind;
use crate::series::constants::number::Number;
use crate::series::identity::Series;
use crate::series::identity::level::Level;

/// The series `1/π = (√(m(1 − 1728/j))/B) Σ (6n)!/((3n)!·n!³) · (A + Bn)/jⁿ`, where m is [`Series::radicand`]. A and
/// B are the fields `a` and `b`.
pub struct QuadraticForm {
    pub j: Surd,
    pub a: Surd,
    pub b: Integer,
}

impl QuadraticForm {
    /// Returns `None` unless the series has level 1 and degree 2.
    pub fn new(series: Series, control: &Control) -> Result<Option<Self>, ErrorKind> {
        if series.level() != Level::One || series.degree() != Some(2) {
            return Ok(None);
        }
        let polynomials = Polynomials::new(series, control)?;
        let rough_j = &series.rough_j(control)?;
        let h0 = &polynomials.h[0];
        let h1 = &polynomials.h[1];
        let root = Surd::sqrt(&(h1.clone().square() - h0.clone() * 4u32).into());
        let sign = if (rough_j * 2 + rough_j.constant(h1)).is_positive() { 1 } else { -1 };
        let j = root.polynomial(&[-h1.clone(), sign.into()]) / root.constant(2);
        let a_over_b = polynomials.t(&j).polynomial(&[1, -1]) / j.constant(6);
        let b = a_over_b.rational.denom().clone().lcm(a_over_b.coefficient.denom());
        Ok(Some(Self { a: a_over_b * j.constant(&b), j, b }))
    }
}
