//! The modulus from Berndt and Chan's J and t, on the negative branch.

use crate::arith::{Ball, Cancelled, both};
use crate::series::constants::modulus::Modulus;
use crate::series::constants::trace::Trace;
use crate::series::identity::point::Index;

/// The modulus at `r`, from t and from `1/J`, which is large and negative. J is the series' z. `trace` must already
/// hold the steps `J_r` and `t_r`.
pub fn modulus(r: u64, inverse_j: Ball, t: Ball, trace: &mut Trace) -> Result<Modulus, Cancelled> {
    // x = (−J/27)(1 − 4x)³ lies between 0 and −J/27, so its relative distance from −J/27 is at most 12x < |J|.
    let j = 1 / inverse_j.with_precision(192);
    let near = &j / -27;
    let slack = near.upper_bound() * j.upper_bound();
    // x is a root of (1 − 4x)³ + 27x/J. Horner's rule evaluates that cubic with the fewest products.
    let linear = inverse_j * 27 - 12;
    let linear_for = |x: &Ball| linear.with_precision(x.precision());
    let x = near.widened(slack).refine_root(
        t.precision(),
        &|x| Ok((linear_for(x) + x * 48 - x.square().scaled(6)) * x + 1),
        &|x| Ok(linear_for(x) + x * 96 - x.square() * 192),
        trace.control,
    )?;
    drop(linear);
    let formula = format!("-J_{r}/27 * solve(u = 1/2, 2, (1 + 4*J_{r}*u/27)^3 - u)");
    trace.step(format!("x_{r}"), formula, || x.clone())?;
    // The closed form has the two cube roots of the paper's Theorem 1, rearranged so that nothing cancels.
    let root = |sign| format!("(1 - 2*J_{r} {sign} 2*sqrt(J_{r}^2 - J_{r}))^(1/3)");
    trace.in_radicals(format!("-J_{r} / (1 + {} + {})^3", root('+'), root('-')));

    // σ = (w·factor + 1)/2, where factor = ((1 + 8x)(1 − t) − 3) / (3(1 − 4x)). Dividing that out to 2(t − 1)/3 −
    // t/(1 − 4x) saves a long product.
    let factor = || {
        let quotient = &t / (1 - &x * 4);
        (t - 1).scaled(1) / 3 - quotient
    };
    let (w, factor) = both(x.precision(), || Modulus::w_from(&x), factor);
    let k_squared = Modulus::k_squared_from(r, &x, &w, trace)?;
    let sigma = (w.into_precision(x.precision()) * factor + 1).scaled(-1);
    let modulus = Modulus { r: Index::whole(r), k_squared, sigma };
    let formula =
        format!("sqrt({r})*(sqrt(1 - x_{r})*((1 + 8*x_{r})*(1 - t_{r}) - 3) / (1 - 4*x_{r}) + 3) / 6");
    trace.step(format!("alpha_{r}"), formula, || modulus.alpha())?;
    Ok(modulus)
}
