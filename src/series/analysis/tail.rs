//! How many terms a number of digits takes.
//!
//! The error of a partial sum is minus the rest of the series. Summing that rest needs only a few
//! bits, however far out it starts.

use std::f64::consts::{LOG2_10, LOG2_E};

use rug::Float;

use crate::arith::{Cancelled, Control};
use crate::series::identity::{Branch, Series};

/// The slowest series gains a bit in just over one term, so this many fill a double.
const SUMMED_TERMS: u64 = 80;

/// The least number of terms whose sum is within `10^−digits` of 1/π.
pub fn terms_needed(series: Series, digits: u64, control: &Control) -> Result<u64, Cancelled> {
    if digits == 0 {
        return Ok(0);
    }
    let coefficients = series.coefficients(192, control)?;
    let (log_z, [a, b]) =
        (coefficients.z.log2(), [&coefficients.a, &coefficients.b].map(|ball| ball.log2().exp2()));
    let z = if series.branch() == Branch::Negative { -log_z.exp2() } else { log_z.exp2() };

    let log_tail = |first: u64| {
        let rest = (first..first + SUMMED_TERMS).rev().fold(0.0, |later, n| {
            let n = n as f64;
            a + b * n
                + later * z * (6.0 * n + 1.0) * (2.0 * n + 1.0) * (6.0 * n + 5.0) / (72.0 * (n + 1.0).powi(3))
        });
        log_coefficient(first) + first as f64 * log_z + f64::abs(rest).log2()
    };

    let target = -(digits as f64) * LOG2_10;
    let (mut too_few, mut enough) = (0, ((target - 64.0) / log_z) as u64 + 1);
    while enough - too_few > 1 {
        let middle = too_few.midpoint(enough);
        *(if log_tail(middle) <= target { &mut enough } else { &mut too_few }) = middle;
    }
    Ok(enough)
}

/// `log₂ c(n)`. The factorials nearly cancel, so their logarithms need more than a double.
fn log_coefficient(n: u64) -> f64 {
    let log_factorial = |n: u64| Float::with_val(128, n + 1).ln_gamma();
    let log_power = Float::with_val(128, 1728).ln() * n;
    let log: Float = log_factorial(6 * n) - log_factorial(3 * n) - log_factorial(n) * 3 - log_power;
    log.to_f64() * LOG2_E
}
