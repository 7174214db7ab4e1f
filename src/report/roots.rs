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
    pub fn new(series: Series, digits: usize, control: &Control) -> Result<Self, Cancelled> {
        let print = |ball: Ball| ball.to_scientific(digits).expect("it has more digits than that");
        let rough_u = |hauptmodul| series.rough_u(&hauptmodul, control).map(|u| (hauptmodul, print(u)));
        Ok(Self {
            j: print(series.rough_j(control)?),
            u: series.level().hauptmodul().map(rough_u).transpose()?,
        })
    }
}
