//! The Hauptmodul u of levels 2 to 4, which leads from j and t at Nτ to a series' constants.
//!
//! `docs/mathematics.md` derives the formulas.

use super::number::Number;
use crate::arith::{Ball, Cancelled, Control};
use crate::series::identity::level::Level;

/// The formulas of one level in `u = C·(η(Nτ)/η(τ))^(24/(N − 1))`, where C = K/4. Each polynomial in u is listed
/// lowest power first.
pub struct Hauptmodul {
    level: Level,
    /// P, in j = C·P³(1 + u)ᵉ / uᴺ.
    p: &'static [i64],
    /// The exponent e in the formula for j. It is −1, 0 or 1.
    power: i32,
    /// Q, in u·j′/j = −Q / ((1 + u)P).
    q: &'static [i64],
    /// W, in a/b = (Q(1 − t) − 3uW) / (6(1 − u)P).
    w: &'static [i64],
}

impl Level {
    /// The level's Hauptmodul. Level 1 has `None`, because its constants follow from j directly.
    pub(crate) fn hauptmodul(self) -> Option<Hauptmodul> {
        let (p, power, q, w): (&[_], _, &[_], &[_]) = match self {
            Self::One => return None,
            Self::Two => (&[4, 1], 0, &[8, 7, -1], &[3]),
            Self::Three => (&[9, 1], 1, &[27, 18, -1], &[8]),
            Self::Four => (&[16, 16, 1], -1, &[64, 96, 30, -1], &[16, 14]),
        };
        Some(Hauptmodul { level: self, p, power, q, w })
    }
}

impl Hauptmodul {
    /// z in terms of u, in PARI/GP's notation.
    pub const Z_FORMULA: &str = "4*u / (1 + u)^2";

    /// The constant C = K/4.
    pub fn scale(&self) -> i64 {
        self.level.scale() / 4
    }

    pub fn j<T: Number>(&self, u: &T) -> T {
        let p = u.polynomial(self.p);
        let next = u.polynomial(&[1, 1]);
        let cube = u.constant(self.scale()) * p.clone() * p.clone() * p;
        let numerator = match self.power {
            0 => cube,
            1.. => cube * next,
            _ => cube / next,
        };
        numerator / (1..self.level.number()).fold(u.clone(), |power, _| power * u.clone())
    }

    /// The derivative dj/du.
    pub fn j_derivative(&self, u: &Ball) -> Ball {
        -(self.j(u) * u.polynomial(self.q) / (u * (u + 1) * u.polynomial(self.p)))
    }

    /// Solves j(u) = `j` for the root that the ball `rough` holds, to the precision of `j`.
    pub fn solve(&self, j: &Ball, rough: &Ball, control: &Control) -> Result<Ball, Cancelled> {
        let value = |u: &Ball| Ok(self.j(u) - j.with_precision(u.precision()));
        rough.refine_root(j.precision(), &value, &|u| Ok(self.j_derivative(u)), control)
    }

    pub fn z(u: &Ball) -> Ball {
        u * 4 / (u + 1).square()
    }

    pub fn a_over_b<T: Number>(&self, u: &T, t: &T) -> T {
        let numerator =
            u.polynomial(self.q) * t.polynomial(&[1, -1]) - u.polynomial(&[0, 3]) * u.polynomial(self.w);
        numerator / (u.polynomial(&[6, -6]) * u.polynomial(self.p))
    }

    /// a in terms of b, t and u, in PARI/GP's notation.
    pub fn a_formula(&self) -> String {
        let [p, q] = [self.p, self.q].map(formula);
        let correction: Vec<_> = [0].iter().chain(self.w).map(|coefficient| -3 * coefficient).collect();
        format!("b*(({q})*(1 - t) + {}) / (6*(1 - u)*({p}))", formula(&correction)).replace("+ -", "- ")
    }

    /// The derivative dj/du in terms of u, in PARI/GP's notation.
    #[cfg(feature = "server")]
    pub fn slope_formula(&self) -> String {
        format!("-({})*({}) / (u*(1 + u)*({}))", self.j_formula(), formula(self.q), formula(self.p))
    }

    /// j in terms of u, in PARI/GP's notation.
    #[cfg(feature = "server")]
    pub fn j_formula(&self) -> String {
        let cube = format!("{}*({})^3", self.scale(), formula(self.p));
        let level = self.level.number();
        match self.power {
            0 => format!("{cube} / u^{level}"),
            1.. => format!("{cube}*(1 + u) / u^{level}"),
            _ => format!("{cube} / (u^{level}*(1 + u))"),
        }
    }
}

/// A polynomial in u, in PARI/GP's notation.
fn formula(coefficients: &[i64]) -> String {
    let terms = coefficients.iter().enumerate().filter(|(_, coefficient)| **coefficient != 0);
    let terms = terms.map(|(power, coefficient)| match power {
        0 => coefficient.to_string(),
        1 => format!("{coefficient}*u"),
        _ => format!("{coefficient}*u^{power}"),
    });
    terms.collect::<Vec<_>>().join(" + ").replace("+ -", "- ").replace(" 1*", " ")
}
