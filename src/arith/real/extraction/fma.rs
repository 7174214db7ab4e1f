//! Digit extraction a term to a lane, on doubles with fused multiply-add.
//!
//! Residues modulo a denominator `m` are signed, and at most `0.54m` in size. All the fractions of a term raise two
//! to the same exponent, so one square-and-multiply loop serves them all.

use std::ops::Range;

use rug::Integer;

use super::{Formula, from_digits};
use crate::arith::cpu::simd::{Doubles, ROUNDER, Simd, Width, Words};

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

/// The sum of `terms` times `2^top`, modulo `2^width`. They must fill whole vectors.
pub fn sum<W: Width, const N: usize>(
    formula: &Formula<N>,
    terms: Range<u64>,
    top: u64,
    width: usize,
) -> Integer {
    assert!((terms.end - terms.start).is_multiple_of(W::LANES as u64));
    let simd = Simd::<W>::new();
    let mut sums = vec![simd.zeroed::<Words<W>>(); width.div_ceil(DIGIT_BITS)];
    let top = top - (sums.len() * DIGIT_BITS) as u64;
    let term = |lane: usize| terms.start + lane as u64;
    let weights = formula
        .fractions
        .map(|fraction| simd.doubles(|lane| (formula.sign(term(lane)) * fraction.weight) as f64));
    let mut m =
        formula.fractions.map(|fraction| simd.doubles(|lane| fraction.denominator(term(lane)) as f64));
    let strides =
        formula.fractions.map(|fraction| simd.doubles(|_| (W::LANES as u64 * fraction.slope) as f64));
    let drops = simd.words(|lane| formula.step * lane as u64);

    let is_short = formula.fractions.iter().all(|fraction| fraction.denominator(terms.end) < SHORT_MODULUS);
    simd.enter(
        #[inline(always)]
        || {
            let rounder = simd.splat(ROUNDER);
            let base = simd.splat((1u64 << DIGIT_BITS) as f64);
            for first in terms.step_by(W::LANES) {
                let mut inverses = m;
                for inverse in &mut inverses {
                    *inverse = simd.splat(1.0) / *inverse;
                }
                let mut x = powers_of_two(top - formula.step * first, drops, &m, &inverses, is_short);
                for sum in &mut sums {
                    let mut digits = rounder;
                    for i in 0..N {
                        let dividend = x[i] * base;
                        let digit = dividend.nearest_product(inverses[i]);
                        (x[i], digits) =
                            (dividend.sub_product(digit, m[i]), digit.mul_add(weights[i], digits));
                    }
                    *sum = *sum + (digits.to_bits() - rounder.to_bits());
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

/// `2^(exponent − drops)` modulo each `m`. `drops` is how far each lane's term lies below the first,
/// and `inverses` holds each `1/m`.
#[inline(always)]
fn powers_of_two<W: Width, const N: usize>(
    exponent: u64,
    drops: Words<W>,
    m: &[Doubles<W>; N],
    inverses: &[Doubles<W>; N],
    is_short: bool,
) -> [Doubles<W>; N] {
    let simd = m[0].simd();
    let mut squarings = u64::BITS - (exponent / (FIRST_POWER + 1)).leading_zeros();
    let exponents = simd.splat_word(exponent) - drops;
    let mut x = [two_to(exponents >> simd.splat_word(squarings.into())); N];
    for i in 0..N {
        x[i] = reduced(x[i], m[i], inverses[i]);
    }
    let product =
        |a: Doubles<W>, b: Doubles<W>, i: usize| a.remainder(b, (a * b).nearest_product(inverses[i]), m[i]);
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
        let factor =
            two_to(exponents >> simd.splat_word(squarings.into()) & simd.splat_word((1 << window) - 1));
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
fn reduced<W: Width>(x: Doubles<W>, m: Doubles<W>, inverse: Doubles<W>) -> Doubles<W> {
    x.sub_product(x.nearest_product(inverse), m)
}

#[inline(always)]
fn two_to<W: Width>(exponents: Words<W>) -> Doubles<W> {
    let simd = exponents.as_doubles().simd();
    ((exponents + simd.splat_word(1023)) << simd.splat_word(52)).as_doubles()
}
