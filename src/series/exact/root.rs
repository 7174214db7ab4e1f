//! A series' constants at any precision, from its polynomials.

use rug::Integer;

use super::polynomials::Polynomials;
use crate::arith::{Ball, Cancelled, Control, Multiplier, both};
use crate::series::branch::Branch;
use crate::series::coefficients::{Coefficients, Scaled};
use crate::series::identity::Series;

impl Series {
    /// The m in b = √(m(1 − z)).
    pub(super) fn radicand(self) -> u64 {
        if self.branch() == Branch::Negative { self.r() } else { 4 * self.r() }
    }

    /// A short ball around j. It tells which root of H is ours, and that is all that π is used for.
    pub(super) fn rough_j(self, control: &Control) -> Result<Ball, Cancelled> {
        Ok(1728 / self.coefficients(192, control)?.z)
    }
}

impl Polynomials {
    /// With t = G(j) / (|D|(j − 1728)H′(j)), the series is b·Σ c(n)zⁿ((1 − t)/6 + n).
    pub fn constants(
        &self,
        series: Series,
        precision: usize,
        control: &Control,
    ) -> Result<Scaled, Cancelled> {
        let derivative: Vec<_> =
            self.h.iter().zip(0u32..).skip(1).map(|(c, power)| Integer::from(c * power)).collect();
        let h = |x: &Ball| evaluate(&self.h, x, control);
        let derivative = |x: &Ball| evaluate(&derivative, x, control);
        let j = series.rough_j(control)?.refine_root(precision, &h, &derivative, control)?;
        control.advance(0.5)?;

        let (g, derivative) = both(precision, || evaluate(&self.g, &j, control), || derivative(&j));
        let denominator = derivative? * (&j - 1728) * -self.discriminant;
        let z = 1728 / j;
        let (t, inverse_b) =
            both(precision, || Ok(g? / denominator), || (1 / ((1 - &z) * series.radicand() as i64)).sqrt());
        let coefficients = Coefficients { z, a: (1 - t?) / 6, b: Ball::new(1, precision) };
        Ok(Scaled { coefficients, numerator: inverse_b })
    }
}

/// By Horner's rule.
pub fn evaluate(coefficients: &[Integer], x: &Ball, control: &Control) -> Result<Ball, Cancelled> {
    let precision = x.precision();
    let multiplier = Multiplier::new(x, &(Ball::new(1, precision) / 3));
    coefficients.iter().rev().try_fold(Ball::new(0, precision), |sum, coefficient| {
        control.check()?;
        Ok(multiplier.mul(&sum) + Ball::new(coefficient.clone(), precision))
    })
}
