//! r = 163, from the integers in Chudnovsky's series.

use super::invariants;
use crate::arith::{Ball, Cancelled};
use crate::series::modulus::Modulus;
use crate::series::sum::chudnovsky::{A, B, C};
use crate::series::trace::Trace;

pub fn derive(precision: usize, trace: &mut Trace) -> Result<Modulus, Cancelled> {
    let inverse_j = -Ball::new(C / 12, precision).pow(3);
    trace.step("J_163", format!("-1. / {}^3", C / 12), || 1 / &inverse_j)?;
    let t = 1 - Ball::new(6 * A, precision) / Ball::new(B, precision);
    trace.step("t_163", format!("1. - 6*{A}/{B}"), || t.clone())?;
    invariants::modulus(163, inverse_j, t, trace)
}
