//! A series' constants at any precision, from its polynomials.

use rug::Integer;

use super::polynomials::Polynomials;
use crate::arith::{Ball, Cancelled, Control, Multiplier, both};
use crate::series::constants::coefficients::{Coefficients, Scaled};
use crate::series::constants::hauptmodul::Hauptmodul;
use crate::series::identity::Series;

/// Both sides of the series are multiplied by the square root of this prime, so that the numerator of [`Scaled`] is
/// not near a simple fraction. The prime exceeds every r, so it cancels with nothing.
const SPREADING_PRIME: u64 = 1_234_567_890_133;

impl Polynomials {
    /// The constants of `series` to `precision` bits. j is a root of H, refined by Newton's method, and t = G(j) /
    /// (|D|(j − 1728)H′(j)). They give z and a/b, and the series is b·Σ c(n)zⁿ(a/b + n).
    pub(in crate::series) fn constants(
        &self,
        series: Series,
        precision: usize,
        control: &Control,
    ) -> Result<Scaled, Cancelled> {
        let derivative = self.derivative();
        let h = |x: &Ball| evaluate(&self.h, x, control);
        let derivative = |x: &Ball| evaluate(&derivative, x, control);
        let j = series.rough_j(control)?.refine_root(precision, &h, &derivative, control)?;
        control.advance(0.5)?;

        let (g, derivative) = both(precision, || evaluate(&self.g, &j, control), || derivative(&j));
        let t = g? / (derivative? * (&j - 1728) * -self.discriminant);
        let (z, a) = match series.level().hauptmodul() {
            None => (1728 / j, (1 - t) / 6),
            Some(hauptmodul) => {
                let u = hauptmodul.solve(&j, &series.rough_u(&hauptmodul, control)?, control)?;
                both(precision, || Hauptmodul::z(&u), || hauptmodul.a_over_b(&u, &t))
            }
        };
        // The plain numerator 1/b would not spread a fault where the radicand is a square, because it is then at or
        // near a simple fraction.
        // Dividing the prime by 2⁴⁰ brings it near 1, so that a and b keep their size.
        let prime = Ball::new(SPREADING_PRIME, precision).scaled(-40);
        let (b, numerator) = both(
            precision,
            || prime.sqrt(),
            || (&prime / ((1 - &z) * series.radicand_ball(precision))).sqrt(),
        );
        Ok(Scaled { coefficients: Coefficients { level: series.level(), z, a: a * &b, b }, numerator })
    }
}

/// Evaluates a polynomial at `x` by Horner's rule. The coefficients come lowest power first.
pub fn evaluate(coefficients: &[Integer], x: &Ball, control: &Control) -> Result<Ball, Cancelled> {
    let precision = x.precision();
    let multiplier = Multiplier::new(x, &(Ball::new(1, precision) / 3));
    coefficients.iter().rev().try_fold(Ball::new(0, precision), |sum, coefficient| {
        control.check()?;
        Ok(multiplier.mul(&sum) + Ball::new(coefficient.clone(), precision))
    })
}
