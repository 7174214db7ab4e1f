//! r = 58, the point Nτ of Ramanujan's series.

use crate::arith::{Ball, Cancelled};
use crate::series::constants::modulus::Modulus;
use crate::series::constants::trace::Trace;
use crate::series::identity::point::Index;

pub fn derive(precision: usize, trace: &mut Trace) -> Result<Modulus, Cancelled> {
    let [root_2, root_29, root_58] = [2, 29, 58].map(|radicand| Ball::new(radicand, precision).sqrt());
    // k is written as the reciprocal of a product of units, so that nothing cancels.
    let k = 1 / ((root_2 + 1).pow(6) * (&root_58 * 13 + 99));
    trace.step("lambda_star_58", "1 / ((1 + sqrt(2))^6*(99 + 13*sqrt(58)))", || k.clone())?;
    let alpha = (root_29 * 1158 + 6243) * &k;
    trace.step("alpha_58", "(6243 + 1158*sqrt(29))*lambda_star_58", || alpha.clone())?;
    Ok(Modulus { r: Index::whole(58), k_squared: k.square(), sigma: alpha / root_58 })
}
