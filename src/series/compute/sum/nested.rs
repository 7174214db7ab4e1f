//! Horner's rule with falling precision, for a sum of very few terms. It holds no powers of z, so it takes little
//! memory.

use super::falling_precision;
use crate::arith::{Ball, Cancelled, Control};
use crate::series::constants::coefficients::Coefficients;

/// Up to this many terms, this is about as fast as rectangular splitting, since its products are shorter.
pub const MAX_TERMS: u64 = 10;

/// The sum of the first `terms` terms.
pub fn sum(coefficients: Coefficients, terms: u64, control: &Control) -> Result<Ball, Cancelled> {
    let precision = coefficients.precision();
    let Coefficients { level, z, a, b } = coefficients;
    let bits_per_term = -z.upper_bound().log2();
    let addend = |n: u64| {
        let bits = falling_precision(precision, bits_per_term, n);
        a.with_precision(bits) + b.with_precision(bits) * n as i64
    };
    let mut later = addend(terms - 1);
    for n in (0..terms - 1).rev() {
        let ratio = level.ratio(n);
        later = later * ratio.numerator as i64 / ratio.denominator as i64 * &z;
        later = later + addend(n);
        // The work of a step is in proportion to its precision.
        control.advance(2.0 * (terms - 1 - n) as f64 / (terms * (terms - 1)) as f64)?;
    }
    Ok(later)
}
