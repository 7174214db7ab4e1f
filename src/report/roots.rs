//! The short values that tell a reader which roots of an exact form's equations are meant.

use crate::arith::{Ball, Cancelled, Control};
use crate::series::{Hauptmodul, Series};

/// Approximate values of j and u, in scientific notation.
pub struct Roots {
    pub j: String,
    /// The level's Hauptmodul and the value of u. Level 1 has neither.
    pub u: Option<(Hauptmodul, String)>,
}

impl Roots {
    /// The lines that lead from j to z, and the formula for a, in PARI/GP's notation. Above level 1, `solve` writes
    /// the step from j to u, given the formula for j in terms of u and the approximate u.
    pub fn z_and_a(&self, solve: impl FnOnce(&str, &str) -> String) -> (String, String) {
        let Some((hauptmodul, u)) = &self.u else { return ("z = 1728/j".into(), "b*(1 - t)/6".into()) };
        let solving = solve(&hauptmodul.j_formula(), u);
        (format!("{solving}\nz = {}", Hauptmodul::Z_FORMULA), hauptmodul.a_formula())
    }

    pub fn new(series: Series, digits: usize, control: &Control) -> Result<Self, Cancelled> {
        let print = |ball: Ball| ball.to_scientific(digits).expect("it has more digits than that");
        let rough_u = |hauptmodul| series.rough_u(&hauptmodul, control).map(|u| (hauptmodul, print(u)));
        Ok(Self {
            j: print(series.rough_j(control)?),
            u: series.level().hauptmodul().map(rough_u).transpose()?,
        })
    }
}
