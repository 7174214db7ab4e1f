//! Digit extraction one term at a time, by Montgomery multiplication, for processors without vectors.

use std::ops::Range;

use rug::Integer;

use super::{Formula, from_digits};

/// The sum of `terms` times `2^top`, modulo `2^width`.
pub fn sum<const N: usize>(formula: &Formula<N>, terms: Range<u64>, top: u64, width: usize) -> Integer {
    let mut sums = vec![0i128; width.div_ceil(64)];
    for k in terms {
        let mut moduli = [0; N];
        let mut inverses = [0; N];
        for i in 0..N {
            moduli[i] = formula.fractions[i].denominator(k);
            inverses[i] = inverse(moduli[i]);
        }
        let mut residues = powers_of_two(top - formula.step * k, &moduli, &inverses);
        // With x ≡ 2ᵉ modulo m, the division (2ᵉ − x)/m is exact. Its low words are those of −x/m modulo a power of
        // two, and are found from the lowest up.
        for sum in &mut sums {
            for (i, x) in residues.iter_mut().enumerate() {
                let word = x.wrapping_neg().wrapping_mul(inverses[i]);
                *x = word.carrying_mul(moduli[i], *x).1;
                *sum += i128::from(word) * i128::from(formula.sign(k) * formula.fractions[i].weight);
            }
        }
    }
    from_digits(sums.into_iter().rev(), 64)
}

/// `1/m` modulo 2⁶⁴. The first guess has five correct bits, and each Newton step doubles them.
fn inverse(m: u64) -> u64 {
    (0..4).fold((3 * m) ^ 2, |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(m.wrapping_mul(x))))
}

/// `2^exponent` modulo each `m`, and at most `2m`. The exponent is 128 or more.
fn powers_of_two<const N: usize>(exponent: u64, moduli: &[u64; N], inverses: &[u64; N]) -> [u64; N] {
    // Montgomery's form of 2^(exponent − 64) is 2^exponent itself.
    let power = exponent - 64;
    let steps = power.ilog2() - 5;
    let mut residues = moduli.map(|m| ((1u128 << (64 + (power >> steps))) % u128::from(m)) as u64);
    for step in (0..steps).rev() {
        let bit = power >> step & 1;
        for ((x, m), inverse) in residues.iter_mut().zip(moduli).zip(inverses) {
            let (low, high) = x.carrying_mul(*x << bit, 0);
            *x = high + m - low.wrapping_mul(*inverse).carrying_mul(*m, 0).1;
        }
    }
    residues
}
