//! The short values that tell a reader which roots of an exact form's equations are meant.

use crate::arith::{Ball, Cancelled, Control};
use crate::series::{Hauptmodul, Series};

pub struct Roots {
    pub j: String,
    /// Level 1 has no u.
    pub u: Option<(Hauptmodul, String)>,
}

impl Roots {
    /// The lines that lead from j to z, and the formula for a. `solve` words the step from j to u.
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
