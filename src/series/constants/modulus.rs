//! The singular modulus k = λ*(r) and α(r), from which a series' constants follow.

use super::trace::Trace;
use crate::arith::{Ball, Cancelled, both};
use crate::series::identity::point::Index;

/// The singular modulus k = λ*(r) and α(r), in the forms that the formulas use.
pub struct Modulus {
    pub r: Index,
    pub k_squared: Ball,
    /// σ = α/√r. Holding σ in place of α puts off the square root of r until the last step.
    pub sigma: Ball,
}

impl Modulus {
    /// `w = √(1 − x)`, with extra precision to make up for the bits that cancel in `1 − w`.
    pub fn w_from(x: &Ball) -> Ball {
        let cancelled = x.upper_bound().bits().unsigned_abs() as usize + 8;
        (Ball::new(1, x.precision() + cancelled) - x).sqrt()
    }

    /// `k² = (1 − w)/2`, at the precision of `x`. Records k as a step.
    pub fn k_squared_from(r: u64, x: &Ball, w: &Ball, trace: &mut Trace) -> Result<Ball, Cancelled> {
        let k_squared = (1 - w).scaled(-1).into_precision(x.precision());
        let formula = format!("sqrt(x_{r} / (2*(1 + sqrt(1 - x_{r}))))");
        trace.step(format!("lambda_star_{r}"), formula, || k_squared.sqrt())?;
        Ok(k_squared)
    }

    pub fn alpha(&self) -> Ball {
        &self.sigma * self.r.to_ball(self.sigma.precision()).sqrt()
    }

    /// The modulus at 4r, by a formula that keeps the relative precision of k.
    pub fn quadrupled(self, trace: &mut Trace) -> Result<Self, Cancelled> {
        let Self { r, k_squared, sigma } = self;
        let shrink = 1 / ((1 - &k_squared).sqrt() + 1).square();
        trace.control.check()?;
        let (k, sigma) =
            both(shrink.precision(), || &k_squared * &shrink, || (sigma.scaled(1) - &k_squared) * &shrink);
        let next = Self { r: r.quadrupled(1), k_squared: k.square(), sigma };

        let old_k = format!("lambda_star_{r}");
        let divisor = format!("(1 + sqrt(1 - lambda_star_{r}^2))^2");
        trace.step(format!("lambda_star_{}", next.r), format!("{old_k}^2 / {divisor}"), || k)?;
        let formula = format!("(4*alpha_{r} - 2*sqrt({r})*{old_k}^2) / {divisor}");
        trace.step(format!("alpha_{}", next.r), formula, || next.alpha())?;
        Ok(next)
    }
}
