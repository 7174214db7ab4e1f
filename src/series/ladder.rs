//! Many quadruplings at once, as an arithmetic-geometric mean.

use super::modulus::Modulus;
use super::trace::Trace;
use crate::arith::{Ball, Cancelled};

/// The modulus at `4^steps · r`. Its k² is accurate after the point only, which is all a sum needs.
///
/// With A = 1 and B = k' at the start, k² = C²/A² and σ = S/(2ⁿA²) after n steps. Keeping the
/// squares, as Schönhage does, makes a step one root and one squaring.
pub fn climb(from: Modulus, steps: u32, trace: &Trace) -> Result<Modulus, Cancelled> {
    let Modulus { r, k_squared: mut c_squared, sigma: mut s } = from;
    let mut a = Ball::new(1, s.precision());
    let mut a_squared = a.clone();
    for step in 0..steps {
        s = s - c_squared.clone().scaled(i64::from(step) - 1);
        let b_squared = &a_squared - c_squared;
        a = (a + b_squared.sqrt()).scaled(-1);
        let mean_square = (a_squared + b_squared).scaled(-1);
        a_squared = a.square();
        c_squared = mean_square - &a_squared;
        trace.advance()?;
    }
    drop(a);
    let inverse = 1 / a_squared;
    let sigma = (s * &inverse).scaled(-i64::from(steps));
    Ok(Modulus { r: r << (2 * steps), k_squared: c_squared * inverse, sigma })
}
