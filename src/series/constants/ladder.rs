//! The ladder: many quadruplings of r in a row, computed as an arithmetic-geometric mean.

use super::coefficients::{Coefficients, Scaled};
use super::modulus::Modulus;
use super::trace::Trace;
use crate::arith::{Ball, Cancelled, both};
use crate::series::identity::level::Level;
use crate::series::identity::point::Index;

/// The constants of the negative branch at `4^steps · r`. Their z has only absolute accuracy, not relative, which is
/// all that a sum needs.
///
/// The iteration starts from A = 1 and B = k′. After n steps, k² = C²/A² and σ = S/(2ⁿA²). Keeping the squares, as
/// Schönhage does, reduces a step to one square root and one squaring.
pub fn climb(from: Modulus, steps: u32, trace: &Trace) -> Result<Scaled, Cancelled> {
    let Modulus { r, k_squared: mut c_squared, sigma: mut s } = from;
    let mut a = Ball::new(1, s.precision());
    let mut a_squared = a.clone();
    // Each number is dropped at its last use, because the numbers that wait beside a product set the peak memory.
    for step in 0..steps {
        let b_squared = &a_squared - &c_squared;
        s = s - c_squared.scaled(i64::from(step) - 1);
        let mean_square = (a_squared + &b_squared).scaled(-1);
        a = (a + b_squared.sqrt()).scaled(-1);
        drop(b_squared);
        a_squared = a.square();
        c_squared = mean_square - &a_squared;
        trace.advance()?;
    }
    drop(a);
    constants(r.quadrupled(steps), a_squared, c_squared, s.scaled(-i64::from(steps)), trace)
}

/// The formulas of [`Coefficients::new`], rearranged to avoid dividing by A², so that one long division is enough.
///
/// Here `x` and `y` are A⁴ times the usual ones, and `w` is A² times. With v = x/y, z = −27v(1 + 4v)².
fn constants(
    r: Index,
    a_squared: Ball,
    c_squared: Ball,
    s: Ball,
    trace: &Trace,
) -> Result<Scaled, Cancelled> {
    let precision = s.precision();
    let s = s - &c_squared;
    let w = &a_squared - c_squared.scaled(1);
    let (a_fourth, w_squared) = both(precision, move || a_squared.square(), || w.square());
    let x = &a_fourth - w_squared;
    let y = a_fourth - &x * 4;
    trace.advance()?;
    let (v, numerator) = both(precision, || x / &y, || (&y / r.to_ball(64)).sqrt());
    drop(y);
    trace.advance()?;
    let factor = &v * 4 + 1;
    let (z, wv) = both(
        precision,
        || {
            let square = factor.square();
            drop(factor);
            square * &v * -27
        },
        || &w * &v,
    );
    let a = s + &wv * 2;
    let b = w + wv * 12;
    Ok(Scaled { coefficients: Coefficients { level: Level::One, z, a, b }, numerator })
}
