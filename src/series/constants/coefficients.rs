//! The constants z, a and b of a series, and their formulas at level 1 on both branches.

use super::modulus::Modulus;
use super::trace::Trace;
use crate::arith::{Ball, Cancelled, Magnitude, both};
use crate::series::identity::branch::Branch;
use crate::series::identity::level::Level;

/// Balls around the constants of the series `Σ c(n) zⁿ (a + b n)`, with the level that fixes c(n).
#[derive(Clone)]
pub struct Coefficients {
    pub level: Level,
    pub z: Ball,
    pub a: Ball,
    pub b: Ball,
}

/// Constants with a and b scaled so that the series sums to `numerator / π`.
///
/// The numerator must not be near a simple fraction. Multiplying by it then spreads a fault in the other factor to
/// the last bits, which the witness checks.
#[derive(Clone)]
pub struct Scaled {
    pub coefficients: Coefficients,
    pub numerator: Ball,
}

impl From<Coefficients> for Scaled {
    fn from(Coefficients { level, z, a, b }: Coefficients) -> Self {
        let one = Ball::new(1, b.precision());
        let numerator = 1 / b;
        Self { coefficients: Coefficients { level, z, a: a * &numerator, b: one }, numerator }
    }
}

impl Scaled {
    pub fn precision(&self) -> usize {
        self.coefficients.precision()
    }

    pub fn with_precision(&self, precision: usize) -> Self {
        Self {
            coefficients: self.coefficients.with_precision(precision),
            numerator: self.numerator.with_precision(precision),
        }
    }
}

impl Coefficients {
    /// The constants of the level-1 series with this modulus. The steps for z, a and b get `suffix` on their names.
    pub fn new(modulus: Modulus, branch: Branch, suffix: &str, trace: &mut Trace) -> Result<Self, Cancelled> {
        let Modulus { r, k_squared, sigma } = &modulus;
        let precision = sigma.precision();
        let [k, alpha] = ["lambda_star", "alpha"].map(|stem| r.name(stem));
        let x = (k_squared - k_squared.square()).scaled(2);
        trace.step("x", format!("4*{k}^2*(1 - {k}^2)"), || x.clone())?;
        let w = 1 - k_squared * 2;
        trace.step("w", format!("1 - 2*{k}^2"), || w.clone())?;

        // z, a and b are each a numerator over a power of y. The factor √r of a and b is applied afterwards.
        let (y, z_numerator, a_numerator, b_numerator, formulas);
        match branch {
            Branch::Negative => {
                y = 1 - &x * 4;
                z_numerator = &x * -27;
                (a_numerator, b_numerator) =
                    both(precision, || &y * sigma + (&w - &y).scaled(-1), || &w * (&x * 8 + 1));
                formulas = [
                    "1 - 4*x".to_owned(),
                    "-27*x / y^3".to_owned(),
                    format!("(y*{alpha} + sqrt({r})*(w - y)/2) / y^(3/2)"),
                    format!("sqrt({r})*w*(1 + 8*x) / y^(3/2)"),
                ];
            }
            Branch::Positive => {
                y = 1 - x.clone().scaled(-2);
                z_numerator = (x.square() * 27).scaled(-6);
                let eighth = (&w * &x).scaled(-3);
                a_numerator = (sigma - k_squared) * &y + &eighth;
                b_numerator = (&w + eighth).scaled(1);
                formulas = [
                    "1 - x/4".to_owned(),
                    "27*x^2 / (64*y^3)".to_owned(),
                    format!("({alpha} - sqrt({r})*{k}^2) / sqrt(y) + sqrt({r})*w*x / (8*y^(3/2))"),
                    format!("2*sqrt({r})*w*(1 + x/8) / y^(3/2)"),
                ];
            }
        }
        let r = *r;
        drop((modulus, x, w));
        let [y_formula, z_formula, a_formula, b_formula] = formulas;
        trace.step("y", y_formula, || y.clone())?;

        let inverse_cube = 1 / (y.square() * y);
        let z = z_numerator * &inverse_cube;
        trace.step(format!("z{suffix}"), z_formula, || z.clone())?;
        let scale = (r.to_ball(64) * inverse_cube).sqrt();
        let (a, b) = both(precision, || a_numerator * &scale, || b_numerator * &scale);
        trace.step(format!("a{suffix}"), a_formula, || a.clone())?;
        trace.step(format!("b{suffix}"), b_formula, || b.clone())?;
        Ok(Self { level: Level::One, z, a, b })
    }

    /// The invariants j = 1728/z and t = 1 − 6a/b. These formulas hold only at level 1.
    pub fn invariants(&self) -> [Ball; 2] {
        [1728 / &self.z, 1 - &self.a * 6 / &self.b]
    }

    /// A bound on `Σ (i + 1)|z|ⁱ = 1/(1 − |z|)²`, the factor by which a tail can exceed its first term.
    pub fn tail_factor(&self) -> Magnitude {
        (4 / (1 - self.z.with_precision(64).square()).square()).upper_bound()
    }

    pub fn precision(&self) -> usize {
        self.b.precision()
    }

    pub fn with_precision(&self, precision: usize) -> Self {
        let [z, a, b] = [&self.z, &self.a, &self.b].map(|ball| ball.with_precision(precision));
        Self { level: self.level, z, a, b }
    }
}
