//! r = 163, from the integers in Chudnovsky's series.

use super::invariants;
use crate::arith::{Ball, Cancelled};
use crate::series::compute::sum::splitting::{CHUDNOVSKY, CHUDNOVSKY_ROOT};
use crate::series::constants::modulus::Modulus;
use crate::series::constants::trace::Trace;

pub fn derive(precision: usize, trace: &mut Trace) -> Result<Modulus, Cancelled> {
    let a = CHUDNOVSKY.a;
    let b = CHUDNOVSKY.b;
    let root = CHUDNOVSKY_ROOT / 12;
    let inverse_j = -Ball::new(root, precision).pow(3);
    trace.step("J_163", format!("-1. / {root}^3"), || 1 / &inverse_j)?;
    let t = 1 - Ball::new(6 * a, precision) / Ball::new(b, precision);
    trace.step("t_163", format!("1. - 6*{a}/{b}"), || t.clone())?;
    invariants::modulus(163, inverse_j, t, trace)
}
