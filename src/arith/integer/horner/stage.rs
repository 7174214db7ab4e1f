//! One stage's running division, and the portable form of the pass.

use super::{DIGIT_BITS, LANES, Stage};

/// The largest `q`. A remainder stays below `4q` and must fit in 52 bits.
pub const MAX_DENOMINATOR: u64 = (1 << 50) - 1;

const WORD_MASK: u64 = (1 << 52) - 1;

/// A fraction below 1.
#[derive(Clone, Copy, Debug)]
pub struct Ratio {
    pub numerator: u64,
    pub denominator: u64,
}

impl Ratio {
    pub const ZERO: Self = Self { numerator: 0, denominator: 1 };
}

/// One word for each lane.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub struct Digits(pub [u64; LANES]);

/// The digits of a stage's two addends, for one tile.
pub type Addends<'a> = [&'a [u32]; 2];

/// The state of one stage's long division: the ratio `p/q`, scaled so that `q` has 50 bits, and the remainder so
/// far.
#[derive(Clone, Copy, Default)]
pub struct Divider {
    pub remainder: Digits,
    pub p: Digits,
    /// `−q` modulo 2⁵².
    pub minus_q: Digits,
    /// `⌊2⁵² p / q⌋`.
    pub digit_factor: Digits,
    /// `⌊2⁵² 2³² / q⌋`.
    pub remainder_factor: Digits,
}

impl Divider {
    /// Prepares a stage, and passes the sums' signed integer parts, `wholes`, through it. The remainder that they
    /// leave is not negative, so no digit of the fraction is.
    pub fn new(stage: &Stage, weights: &Digits, wholes: &mut [i64; LANES]) -> Self {
        let mut divider = Self::default();
        let [plain, weighted] = stage.addends.each_ref().map(|addend| addend.whole());
        for (lane, (ratio, whole)) in stage.ratios.iter().zip(wholes).enumerate() {
            assert!(ratio.numerator < ratio.denominator && ratio.denominator <= MAX_DENOMINATOR);
            let shift = 49 - ratio.denominator.ilog2();
            let p = i128::from(ratio.numerator << shift);
            let q = i128::from(ratio.denominator << shift);
            let scaled = i128::from(*whole) * p;
            *whole = scaled.div_euclid(q) as i64 + plain + weights.0[lane] as i64 * weighted;
            divider.remainder.0[lane] = scaled.rem_euclid(q) as u64;
            divider.p.0[lane] = p as u64;
            divider.minus_q.0[lane] = -q as u64 & WORD_MASK;
            divider.digit_factor.0[lane] = ((p << 52) / q) as u64;
            divider.remainder_factor.0[lane] = ((1 << (52 + DIGIT_BITS)) / q) as u64;
        }
        divider
    }
}

/// Passes `tile`, lowest digit first in memory, through every stage.
pub fn run(dividers: &mut [Divider], addends: &[Addends], weights: &[u64], tile: &mut [Digits]) {
    let high = |a: u64, b: u64| ((u128::from(a) * u128::from(b << 12)) >> 64) as u64;
    for (divider, [plain, weighted]) in dividers.iter_mut().zip(addends) {
        for ((digits, plain), weighted) in tile.iter_mut().zip(*plain).zip(*weighted).rev() {
            for (lane, weight) in weights.iter().enumerate().take(LANES) {
                let digit = digits.0[lane];
                let remainder = divider.remainder.0[lane];
                let quotient = high(digit, divider.digit_factor.0[lane])
                    + high(remainder, divider.remainder_factor.0[lane]);
                let dividend = (remainder << DIGIT_BITS).wrapping_add(digit.wrapping_mul(divider.p.0[lane]));
                divider.remainder.0[lane] =
                    dividend.wrapping_add(quotient.wrapping_mul(divider.minus_q.0[lane])) & WORD_MASK;
                digits.0[lane] = quotient + u64::from(*plain) + weight * u64::from(*weighted);
            }
        }
    }
}
