//! A PARI/GP script that sums a series from its polynomials.

use super::polynomials::Polynomials;
use crate::arith::{Cancelled, Control};
use crate::series::analysis::{Precision, summing_script};
use crate::series::identity::Series;

/// The digits of j that pick its root of H.
const STARTING_DIGITS: usize = 40;

pub fn exact_script(
    series: Series,
    polynomials: &Polynomials,
    precision: Precision,
    control: &Control,
) -> Result<String, Cancelled> {
    let [h, g] = polynomials.to_strings().map(|coefficients| coefficients.join(", "));
    let near = series.rough_j(control)?.to_scientific(STARTING_DIGITS).expect("it has more digits than that");
    // Each step of Newton's method doubles the digits.
    let rounds = precision.digits().ilog2() + 1;
    let (size, m) = (-polynomials.discriminant, series.radicand());
    let steps = format!(
        "H = Polrev([{h}]);\n\
         G = Polrev([{g}]);\n\
         j = {near};\n\
         for(i = 1, {rounds}, j -= subst(H, 'x, j) / subst(H', 'x, j));\n\
         t = subst(G, 'x, j) / ({size}*(j - 1728)*subst(H', 'x, j));\n\
         z = 1728/j;\n\
         b = sqrt({m}*(1 - z));\n\
         a = b*(1 - t)/6;\n"
    );
    Ok(summing_script(series, precision, "The constants come from two integer polynomials.", &steps))
}
