//! Bellard's BBP-type formula, which gives π's bits at one position without the earlier ones.
//!
//! `π = 2⁻⁶ Σ (−1)ⁿ 2⁻¹⁰ⁿ Σ weight / (slope·n + offset)`

use rayon::prelude::*;

use crate::arith::{Cancelled, Control};

/// Each fraction's weight, slope and offset. Every denominator is odd.
const FRACTIONS: [(i128, u64, u64); 7] =
    [(-32, 4, 1), (-1, 4, 3), (256, 10, 1), (-64, 10, 3), (-4, 10, 5), (-4, 10, 7), (1, 10, 9)];

const BATCH: u64 = 1 << 14;

/// `π·2^point` modulo 2¹²⁸, and a bound on its error.
pub fn bits_before(point: u64, control: &Control) -> Result<(u128, u128), Cancelled> {
    let top = point - 6;
    let terms = top / 10 + 1;
    let batches = terms.div_ceil(BATCH);
    let batch = |index: u64| {
        control.advance(1.0 / batches as f64)?;
        let range = index * BATCH..terms.min((index + 1) * BATCH);
        Ok(range.map(|n| term(n, top - 10 * n)).fold(0, u128::wrapping_add))
    };
    let sum = (0..batches).into_par_iter().map(batch).try_reduce(|| 0, |a, b| Ok(a.wrapping_add(b)))?;
    // Each quotient is within 2 units, the weights add up to 362, and the tail is less than one term's error.
    Ok((sum, 2 * 362 * u128::from(terms + 1)))
}

/// Term `n` with `2^exponent` in place of its power of two.
fn term(n: u64, exponent: u64) -> u128 {
    let denominators = FRACTIONS.map(|(_, slope, offset)| slope * n + offset);
    let quotients = if exponent < 128 {
        denominators.map(|m| (1 << exponent) / u128::from(m))
    } else {
        quotients(denominators, exponent)
    };
    let weighted =
        quotients.iter().zip(FRACTIONS).map(|(quotient, (weight, ..))| quotient.wrapping_mul(weight as u128));
    let sum = weighted.fold(0, u128::wrapping_add);
    if n.is_multiple_of(2) { sum } else { sum.wrapping_neg() }
}

/// `2^exponent / m` modulo 2¹²⁸, as the exact quotient `(2^exponent − x) / m` for some `x ≤ 2m`.
fn quotients(moduli: [u64; 7], exponent: u64) -> [u128; 7] {
    // Newton's iteration doubles the right bits of 1/m modulo 2⁶⁴, from five.
    let inverses = moduli
        .map(|m| (0..4).fold((3 * m) ^ 2, |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(m.wrapping_mul(x)))));
    // Montgomery's form of 2^(exponent − 64) is 2^exponent itself.
    let power = exponent - 64;
    let steps = power.ilog2() - 5;
    let mut residues = moduli.map(|m| ((1u128 << (64 + (power >> steps))) % u128::from(m)) as u64);
    for step in (0..steps).rev() {
        let bit = power >> step & 1;
        for ((x, m), inverse) in residues.iter_mut().zip(moduli).zip(inverses) {
            let (low, high) = x.carrying_mul(*x << bit, 0);
            *x = high + m - low.wrapping_mul(inverse).carrying_mul(m, 0).1;
        }
    }
    std::array::from_fn(|i| {
        let (m, inverse) = (u128::from(moduli[i]), u128::from(inverses[i]));
        let inverse = inverse.wrapping_mul(2u128.wrapping_sub(m * inverse));
        u128::from(residues[i]).wrapping_mul(inverse).wrapping_neg()
    })
}

#[cfg(test)]
mod tests {
    use rug::Float;
    use rug::float::Constant;

    use super::*;

    #[test]
    fn matches_mpfr_within_its_bound() {
        let pi = Float::with_val(400_100, Constant::Pi);
        for point in (100..150u32).chain([1000, 163_845, 163_846, 400_000]) {
            let expected = (pi.clone() << point).to_integer().unwrap().to_u128_wrapping();
            let (found, error) = bits_before(point.into(), &Control::default()).unwrap();
            assert!((found.wrapping_sub(expected) as i128).unsigned_abs() <= error, "at bit {point}");
        }
    }
}
