//! Digit extraction: the bits of a Bailey–Borwein–Plouffe (BBP) type series at one position, without the earlier
//! ones.
//!
//! The bits of `2ᵉ/m` around one place follow from a power of two modulo `m`.

mod fma;
mod scalar;

use std::ops::Range;

use rug::Integer;

use super::fixed::Fixed;
use super::magnitude::Magnitude;
use crate::arith::control::{Cancelled, Control};
use crate::arith::cpu::kernel::Kernel;
use crate::arith::cpu::simd::{MAX_LANES, Narrow, Wide};
use crate::arith::cpu::threads;
use crate::arith::integer::limbs::low_bits;

/// The terms that one thread takes at a time.
const BATCH: u64 = 1 << 12;

/// Every denominator must stay below this.
const MAX_DENOMINATOR: u64 = 1 << 42;

/// The limit on the sum of the weights' sizes, which keeps a weighted sum of quotients exact in a double.
const MAX_WEIGHTS: i64 = 1 << 11;

/// The series `2^−shift Σ (±2^−step)ᵏ Σ weight / (slope·k + offset)`, summed over `k ≥ 0` and over the fractions.
pub struct Formula<const FRACTIONS: usize> {
    pub shift: u64,
    /// The bits by which each term is shifted from the one before.
    pub step: u64,
    pub alternates: bool,
    /// The weights' sizes add up to at most [`MAX_WEIGHTS`], and each denominator is odd.
    pub fractions: [Fraction; FRACTIONS],
}

/// The part `weight / (slope·k + offset)` of term `k`.
#[derive(Clone, Copy)]
pub struct Fraction {
    pub weight: i64,
    pub slope: u64,
    pub offset: u64,
}

impl Fraction {
    fn denominator(self, k: u64) -> u64 {
        self.slope * k + self.offset
    }
}

impl<const FRACTIONS: usize> Formula<FRACTIONS> {
    /// The `width` bits of the sum that end `point` bits after the point, as a fraction modulo 1.
    pub fn bits_before(&self, point: u64, width: usize, control: &Control) -> Result<Fixed, Cancelled> {
        self.bits_on(Kernel::active(), point, width, control)
    }

    /// A bound on the error of [`Formula::bits_before`], in units of its last bit.
    pub fn error(&self, point: u64) -> Magnitude {
        // Each quotient is within 2 units, and the tail is less than one term's error.
        Magnitude::above(&(Integer::from(point / self.step + 2) * (2 * self.weights())))
    }

    fn weights(&self) -> i64 {
        self.fractions.iter().map(|fraction| fraction.weight.abs()).sum()
    }

    fn bits_on(
        &self,
        kernel: Kernel,
        point: u64,
        width: usize,
        control: &Control,
    ) -> Result<Fixed, Cancelled> {
        let top = point - self.shift;
        let terms = top / self.step + 1;
        // The last terms are too short for a modular power, and are simply divided out.
        let long_terms =
            top.saturating_sub(width as u64 + 128) / self.step / MAX_LANES as u64 * MAX_LANES as u64;
        let batches = long_terms.div_ceil(BATCH);
        let batch = |index: u64| {
            control.advance(1.0 / batches as f64)?;
            Ok(self.long_terms(kernel, index * BATCH..long_terms.min((index + 1) * BATCH), top, width))
        };
        let sum = sum_of(0..batches, &batch, control)?;
        let sum = sum + self.short_terms(long_terms..terms, top);
        Ok(Fixed { value: low_bits(&sum, width), point: width, error: self.error(point) })
    }

    /// The sum of `terms` times `2^top`, modulo `2^width`. Their number must be a multiple of [`MAX_LANES`].
    fn long_terms(&self, kernel: Kernel, terms: Range<u64>, top: u64, width: usize) -> Integer {
        assert!(self.fractions.iter().all(|fraction| fraction.denominator(terms.end) < MAX_DENOMINATOR));
        assert!(self.weights() <= MAX_WEIGHTS && terms.end - terms.start <= BATCH);
        match kernel {
            Kernel::Ifma => fma::sum::<Wide, _>(self, terms, top, width),
            Kernel::Fma => fma::sum::<Narrow, _>(self, terms, top, width),
            Kernel::Gmp => scalar::sum(self, terms, top, width),
        }
    }

    /// The sum of `terms` times `2^top`, by plain division.
    fn short_terms(&self, terms: Range<u64>, top: u64) -> Integer {
        let quotients = terms.flat_map(|k| {
            let numerator = Integer::from(self.sign(k)) << (top - self.step * k) as usize;
            self.fractions.map(|fraction| numerator.clone() * fraction.weight / fraction.denominator(k))
        });
        quotients.sum()
    }

    fn sign(&self, k: u64) -> i64 {
        if self.alternates && k % 2 == 1 { -1 } else { 1 }
    }
}

/// The sum of the batches with these numbers, on all threads. There may be too many to list.
fn sum_of(
    numbers: Range<u64>,
    batch: &(impl Fn(u64) -> Result<Integer, Cancelled> + Sync),
    control: &Control,
) -> Result<Integer, Cancelled> {
    control.check()?;
    let Range { start, end } = numbers;
    match end - start {
        0 => Ok(Integer::new()),
        1 => batch(start),
        _ => {
            let middle = start.midpoint(end);
            let half = |numbers| sum_of(numbers, batch, control);
            let (early, late) = threads::join(|| half(start..middle), || half(middle..end));
            Ok(early? + late?)
        }
    }
}

/// The number with these signed digits, the highest first.
fn from_digits(digits: impl IntoIterator<Item = i128>, digit_bits: usize) -> Integer {
    digits.into_iter().fold(Integer::new(), |sum, digit| (sum << digit_bits) + digit)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::arith::testing::{config, kernel_tests};

    /// The largest weights, and the smallest and the steepest denominators.
    const EXTREME: Formula<3> = Formula {
        shift: 0,
        step: 12,
        alternates: true,
        fractions: [
            Fraction { weight: -1024, slope: 12, offset: 11 },
            Fraction { weight: 1023, slope: 2, offset: 1 },
            Fraction { weight: 1, slope: 12, offset: 1 },
        ],
    };

    kernel_tests!(sums_match_gmps_modular_powers_at_the_ends_of_the_ranges: ifma, fma, gmp);
    fn sums_match_gmps_modular_powers_at_the_ends_of_the_ranges(kernel: Kernel) {
        proptest!(config(200), |(
            first in prop_oneof![Just(0), Just(170_000_000 / 48 - 9), 0..1u64 << 36, Just(MAX_DENOMINATOR / 48 - 9)],
            rest in prop_oneof![0..200u64, 0..1u64 << 42],
            width in 1..400usize,
        )| {
            let terms = 4 * first..4 * first + 32;
            let top = 12 * terms.end + width as u64 + 128 + rest;
            let mut expected = Integer::new();
            for (k, fraction) in terms.clone().flat_map(|k| EXTREME.fractions.map(|fraction| (k, fraction))) {
                let exponent = top - 12 * k - width as u64;
                let m = Integer::from(fraction.denominator(k));
                let power = Integer::from(2).pow_mod(&exponent.into(), &m).unwrap();
                expected += (power << width) * fraction.weight * EXTREME.sign(k) / m;
            }
            let slack = 32 * (2 * MAX_WEIGHTS + 3);
            let gap = EXTREME.long_terms(kernel, terms.clone(), top, width) - &expected + slack;
            prop_assert!(low_bits(&gap, width) <= 2 * slack);
        });
    }
}
