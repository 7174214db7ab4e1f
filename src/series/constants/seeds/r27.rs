//! r = 27, from Ramanujan's class invariant G₂₇ and the Borweins' α(27).

use crate::arith::{Ball, Cancelled, Magnitude};
use crate::series::constants::modulus::Modulus;
use crate::series::constants::trace::Trace;
use crate::series::identity::point::Index;

pub fn derive(precision: usize, trace: &mut Trace) -> Result<Modulus, Cancelled> {
    // The ball 1.26 ± 0.02 holds ∛2, since 1.24³ < 2 < 1.28³.
    let rough = (Ball::new(126, 64) / 100).widened(Magnitude::new(0.02, 0));
    let cube_root =
        rough.refine_root(precision, &|u| Ok(u.pow(3) - 2), &|u| Ok(u.square() * 3), trace.control)?;
    trace.step("cube_root_2", "sqrtn(2, 3)", || cube_root.clone())?;

    // x = G⁻²⁴ with G¹² = 2 / (∛2 − 1)⁴.
    let x = (&cube_root - 1).pow(8).scaled(-2);
    trace.step("x_27", "(cube_root_2 - 1)^8 / 4", || x.clone())?;
    let k_squared = Modulus::k_squared_from(27, &x, &Modulus::w_from(&x), trace)?;

    let root_3 = Ball::new(3, precision).sqrt();
    let sigma = ((&root_3 + 1).scaled(-1) - cube_root) * root_3 / 3;
    let modulus = Modulus { r: Index::whole(27), k_squared, sigma };
    trace.step("alpha_27", "3*((sqrt(3) + 1)/2 - cube_root_2)", || modulus.alpha())?;
    Ok(modulus)
}
