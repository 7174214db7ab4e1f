//! Digit extraction four terms at a time, on doubles with fused multiply-add.
//!
//! Residues modulo a denominator `m` are signed, and at most `0.54m` in size. All lanes and fractions raise two to
//! the same exponent, so one square-and-multiply loop serves them all. A last factor corrects each for its own
//! exponent and weight.

use std::ops::Range;

use rug::Integer;

use super::{Formula, from_digits};
use crate::arith::cpu::simd::{Doubles, ROUNDER, Simd, Words};

/// The bits of a quotient that one step of long division gives.
const DIGIT_BITS: usize = 40;
/// The window of the exponentiation: this many squarings share one multiplication by a power of two.
const WINDOW: u32 = 3;
/// Below this modulus, the square of a residue is exact in a double.
const SHORT_MODULUS: u64 = 170_000_000;
/// The window for moduli below [`SHORT_MODULUS`].
const SHORT_WINDOW: u32 = 4;
/// The largest exponent whose power of two is reduced directly, without squaring.
const FIRST_POWER: u64 = 50;

/// The sum of `terms` times `2^top`, modulo `2^width`.
pub fn sum<const N: usize>(formula: &Formula<N>, terms: Range<u64>, top: u64, width: usize) -> Integer {
    let simd = Simd::new();
    let mut sums = vec![simd.zeroed::<Words>(); width.div_ceil(DIGIT_BITS)];
    let top = top - (sums.len() * DIGIT_BITS) as u64;
    let lanes = |value: &dyn Fn(u64) -> f64| -> Doubles { simd.cast([0, 1, 2, 3].map(value)) };
    let factors = formula.fractions.map(|fraction| {
        lanes(&|lane| ((formula.sign(lane) * fraction.weight) << (formula.step * (3 - lane))) as f64)
    });
    let mut m =
        formula.fractions.map(|fraction| lanes(&|lane| fraction.denominator(terms.start + lane) as f64));
    let strides = formula.fractions.map(|fraction| lanes(&|_| (4 * fraction.slope) as f64));

    let is_short = formula.fractions.iter().all(|fraction| fraction.denominator(terms.end) < SHORT_MODULUS);
    simd.enter(
        #[inline(always)]
        || {
            let rounder = simd.splat(ROUNDER);
            let base = two_to(simd, DIGIT_BITS as u64);
            for first in terms.step_by(4) {
                let mut inverses = m;
                for inverse in &mut inverses {
                    *inverse = simd.splat(1.0) / *inverse;
                }
                let mut x = powers_of_two(top - formula.step * (first + 3), &m, &inverses, is_short);
                for i in 0..N {
                    x[i] = reduced(x[i] * factors[i], m[i], inverses[i]);
                }
                for sum in &mut sums {
                    let mut digits = simd.zeroed::<Doubles>();
                    for i in 0..N {
                        let dividend = x[i] * base;
                        let digit = dividend.nearest_product(inverses[i]);
                        (x[i], digits) = (dividend.sub_product(digit, m[i]), digits + digit);
                    }
                    *sum = *sum + ((digits + rounder).to_bits() - rounder.to_bits());
                }
                for i in 0..N {
                    m[i] = m[i] + strides[i];
                }
            }
        },
    );
    from_digits(
        sums.iter().map(|sum| sum.lanes().iter().map(|lane| i128::from(*lane as i64)).sum()),
        DIGIT_BITS,
    )
}

/// `2^exponent` modulo each `m`. `inverses` holds each `1/m`.
#[inline(always)]
fn powers_of_two<const N: usize>(
    exponent: u64,
    m: &[Doubles; N],
    inverses: &[Doubles; N],
    is_short: bool,
) -> [Doubles; N] {
    let simd = m[0].simd();
    let mut squarings = u64::BITS - (exponent / (FIRST_POWER + 1)).leading_zeros();
    let mut x = [two_to(simd, exponent >> squarings); N];
    for i in 0..N {
        x[i] = reduced(x[i], m[i], inverses[i]);
    }
    let product =
        |a: Doubles, b: Doubles, i: usize| a.remainder(b, (a * b).nearest_product(inverses[i]), m[i]);
    while squarings > 0 {
        let window = squarings.min(if is_short { SHORT_WINDOW } else { WINDOW });
        squarings -= window;
        for _ in 1..window {
            if is_short {
                for i in 0..N {
                    x[i] = reduced(x[i] * x[i], m[i], inverses[i]);
                }
            } else {
                for (i, x) in x.iter_mut().enumerate() {
                    *x = product(*x, *x, i);
                }
            }
        }
        let factor = two_to(simd, exponent >> squarings & ((1 << window) - 1));
        if is_short {
            for i in 0..N {
                x[i] = reduced(x[i] * (x[i] * factor), m[i], inverses[i]);
            }
        } else {
            for (i, x) in x.iter_mut().enumerate() {
                *x = product(*x, *x * factor, i);
            }
        }
    }
    x
}

/// The signed residue of `x` modulo `m`, where `x` is below `2⁵¹·m` in size and `inverse` is `1/m`.
#[inline(always)]
fn reduced(x: Doubles, m: Doubles, inverse: Doubles) -> Doubles {
    x.sub_product(x.nearest_product(inverse), m)
}

#[inline(always)]
fn two_to(simd: Simd, exponent: u64) -> Doubles {
    simd.splat_word((1023 + exponent) << 52).as_doubles()
}
