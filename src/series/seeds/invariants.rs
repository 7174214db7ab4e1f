//! The modulus from Berndt and Chan's J and t, on the negative branch.

use crate::arith::{Ball, Cancelled};
use crate::series::modulus::Modulus;
use crate::series::trace::Trace;

/// Takes `1/J`, which is large and negative. The steps `J_r` and `t_r` must be recorded already.
pub fn modulus(r: u64, inverse_j: Ball, t: Ball, trace: &mut Trace) -> Result<Modulus, Cancelled> {
    // x = (−J/27)(1 − 4x)³ lies between 0 and −J/27, so it is within 12x < |J| of −J/27, relatively.
    let j = 1 / inverse_j.with_precision(192);
    let near = &j / -27;
    let slack = near.upper_bound() * j.upper_bound();
    let u = inverse_j * 27;
    let x = near.widened(slack).refine_root(
        t.precision(),
        &|x| (1 - x * 4).pow(3) + u.with_precision(x.precision()) * x,
        &|x| u.with_precision(x.precision()) - (1 - x * 4).square() * 12,
        trace.control,
    )?;
    drop(u);
    let formula = format!("-J_{r}/27 * solve(u = 1/2, 2, (1 + 4*J_{r}*u/27)^3 - u)");
    trace.step(format!("x_{r}"), formula, || x.clone())?;

    let w = (1 - &x).sqrt();
    let sigma = || {
        let y = 1 - &x * 4;
        (&w * (&x * 8 + 1) * (1 - t) - (&w - &y) * 3) / (y * 6)
    };
    let (k_squared, sigma) = rayon::join(|| Modulus::k_squared_from(r, &x, &w, trace), sigma);
    let modulus = Modulus { r, k_squared: k_squared?, sigma };
    let formula =
        format!("sqrt({r})*(sqrt(1 - x_{r})*((1 + 8*x_{r})*(1 - t_{r}) - 3) / (1 - 4*x_{r}) + 3) / 6");
    trace.step(format!("alpha_{r}"), formula, || modulus.alpha())?;
    Ok(modulus)
}
