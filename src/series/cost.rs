//! What a run will take, known before it starts: its limit, its height on the ladder and its memory.

use super::catalog::Method;
use super::error::Error;
use super::identity::Series;
use super::sum::powers;
use super::sum::rectangular::{self, MOST_TERMS};
use crate::arith::{Kernel, Radix};

/// No run goes further than this. The sizes of the transform's primes would allow four times more.
const MOST_DIGITS: u64 = 1 << 31;

/// A climbing series stays at its own r for this many digits.
const UNCLIMBED_DIGITS: u64 = 1 << 20;

/// A rung costs two and a half products and halves the terms. It stops paying at about this many.
const CLIMBED_TERMS: f64 = 40.0;

/// Room kept under the limit on terms for the guard bits of retries.
const RETRY_BITS: f64 = 16_384.0;

/// The work of a sum grows as its terms times its bits. This much takes a few seconds.
const BRIEF_TERM_BITS: f64 = 2e11;

/// Finding a root of H takes work in proportion to its degree times the digits. So does this much.
const BRIEF_DEGREE_DIGITS: u64 = 250_000_000;

/// The numbers that binary splitting holds at its peak.
const SPLITTING_NUMBERS: f64 = 15.0;
/// Those that a rectangular sum holds beside its powers, and those that each kept spectrum is worth.
const SUM_NUMBERS: f64 = 16.5;
const SPECTRUM_NUMBERS: f64 = 27.0;
/// The numbers that GMP's own products and quotients take beyond ours.
const GMP_SCRATCH: f64 = 12.0;
/// What even the shortest run adds, and what each thread adds to that.
const BASE_BYTES: u64 = 4 << 20;
const THREAD_BYTES: u64 = 256 << 10;

impl Series {
    /// The most digits that this series can give, or why it can give none.
    pub(crate) fn most_digits(self, radix: Radix) -> Result<u64, Error> {
        if self.is_from_polynomials() {
            self.check_degree(
                ". That leaves the modular route, which takes π as an input and so cannot give its digits; \
                 /series/records lists fast series of low degree",
            )?;
        }
        if self.method() != Method::Fixed {
            return Ok(MOST_DIGITS);
        }
        let bits = MOST_TERMS as f64 * self.bits_per_term() - RETRY_BITS;
        let digits = (bits / f64::from(radix.base()).log2()) as u64;
        Ok(rounded_down(digits).min(MOST_DIGITS))
    }

    pub(crate) fn check_digits(self, digits: u64, radix: Radix) -> Result<(), Error> {
        Error::at_most("digits", digits, self.most_digits(radix)?, &self.reason_for_limit())
    }

    /// Why [`Series::most_digits`] is no more, as the end of a sentence.
    pub(crate) fn reason_for_limit(self) -> String {
        if self.method() != Method::Fixed {
            return format!(" for the series {self}");
        }
        let rate = self.digits_per_term();
        format!(
            " for the series {self}, which gains {rate:.2} digits a term and is summed to {MOST_TERMS} terms; \
             campbell and chudnovsky go further"
        )
    }

    /// Refuses a sum at a fixed r that would take more than a few seconds.
    pub(crate) fn check_brevity(self, digits: u64, radix: Radix) -> Result<(), Error> {
        if self.method() != Method::Fixed {
            return Ok(());
        }
        let brief = (BRIEF_TERM_BITS * self.bits_per_term()).sqrt() / f64::from(radix.base()).log2();
        let degree = if self.is_from_polynomials() { self.degree().unwrap_or(1) } else { 1 };
        let limit = rounded_down((brief as u64).min(BRIEF_DEGREE_DIGITS / degree));
        if limit >= self.most_digits(radix)? {
            return self.check_digits(digits, radix);
        }
        Error::at_most(
            "digits",
            digits,
            limit,
            &format!(" for the series {self} here; campbell and chudnovsky go further"),
        )
    }

    /// About how many digits finding its polynomials handles.
    pub(crate) fn polynomial_digits(self) -> u64 {
        self.degree().map_or(0, |degree| {
            50 * degree * degree + 10 * degree * self.discriminant().unsigned_abs().isqrt()
        })
    }

    /// About how many digits a fresh run handles, for choosing its lane.
    pub(crate) fn run_digits(self, digits: u64) -> u64 {
        if self.is_from_polynomials() { digits.max(self.polynomial_digits()) } else { digits }
    }

    /// The digits that come from this series' own r, where it climbs beyond them.
    pub(crate) fn unclimbed_digits(self) -> Option<u64> {
        (self.method() == Method::Climbing).then_some(UNCLIMBED_DIGITS)
    }

    /// The series that is really summed for `digits` digits.
    pub(super) fn rung_for(self, digits: u64, radix: Radix) -> Self {
        if self.unclimbed_digits().is_none_or(|unclimbed| digits <= unclimbed) {
            return self;
        }
        let terms = radix.bits_for(digits as usize) as f64 / self.bits_per_term();
        self.quadrupled((terms / CLIMBED_TERMS).log2().ceil() as u32)
    }

    /// An upper estimate of the memory that a witnessed run of up to `digits` digits adds to the process.
    pub(crate) fn peak_bytes(self, digits: u64, radix: Radix, threads: usize) -> u64 {
        // The last run before the ladder keeps more powers than the first ones on it.
        let unclimbed = digits.min(self.unclimbed_digits().unwrap_or(digits));
        self.run_bytes(digits, radix, threads).max(self.run_bytes(unclimbed, radix, threads))
    }

    /// Fitted to measured peaks, in numbers of the full precision.
    fn run_bytes(self, digits: u64, radix: Radix, threads: usize) -> u64 {
        let precision = radix.bits_for(digits as usize);
        let (mut numbers, spectra) = match self.method() {
            Method::BinarySplitting => (SPLITTING_NUMBERS, 0.0),
            Method::Fixed | Method::Climbing => {
                let terms = if self.rung_for(digits, radix) == self {
                    rectangular::terms_for(precision, self.bits_per_term())
                } else {
                    CLIMBED_TERMS as u64
                };
                let m = rectangular::block_length(terms);
                let spectra = SPECTRUM_NUMBERS * (powers::baby_steps(m as usize) - 1) as f64;
                (SUM_NUMBERS + 2.0 * m as f64 + spectra, spectra)
            }
        };
        if Kernel::active() == Kernel::Gmp {
            numbers += GMP_SCRATCH;
        }
        // Shorter numbers also keep transforms and are worked on side by side.
        let number_bytes = precision as f64 / 8.0;
        let kept_transforms = (14.0 * number_bytes).min(96e6);
        let more_threads = threads.clamp(2, 8) as f64 - 2.0;
        let side_by_side = more_threads * (1.0 + spectra / 13.0) * number_bytes.min(4e6);
        let short_run = numbers * number_bytes.min(28e6) + kept_transforms + side_by_side;
        let long_run = numbers * number_bytes;
        short_run.max(long_run) as u64 + BASE_BYTES + threads as u64 * THREAD_BYTES
    }
}

/// To a number that is easy to quote.
fn rounded_down(digits: u64) -> u64 {
    let unit = if digits < 100_000 { 100 } else { 10_000 };
    digits / unit * unit
}
