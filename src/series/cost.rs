//! What a run will take, known before it starts: its limit, its height on the ladder and its memory.

use super::catalog::Method;
use super::error::Error;
use super::identity::{Derivation, Series};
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

/// The numbers that GMP's own products and quotients take beyond ours.
const GMP_SCRATCH: f64 = 12.0;

impl Series {
    /// The most digits that this series can give, or why it can give none.
    pub(crate) fn most_digits(self, radix: Radix) -> Result<u64, Error> {
        if self.derivation() == Derivation::Modular {
            return Err(Error::Impossible(format!(
                "the constants at r = {} come by the modular route, which takes π as an input, so they cannot give its digits; \
                 use a named series, or r = 3315·4ⁿ on the negative branch",
                self.r()
            )));
        }
        if self.method() != Method::Fixed {
            return Ok(MOST_DIGITS);
        }
        let bits = MOST_TERMS as f64 * self.bits_per_term() - RETRY_BITS;
        let digits = (bits / f64::from(radix.base()).log2()) as u64;
        Ok((digits / 10_000 * 10_000).min(MOST_DIGITS))
    }

    pub(crate) fn check_digits(self, digits: u64, radix: Radix) -> Result<(), Error> {
        let context = format!(" for the series {self}");
        let advice = if self.method() == Method::Fixed { "; campbell and chudnovsky go further" } else { "" };
        Error::at_most("digits", digits, self.most_digits(radix)?, &(context + advice))
    }

    /// Refuses a sum at a fixed r that would take more than a few seconds.
    pub(crate) fn check_brevity(self, digits: u64, radix: Radix) -> Result<(), Error> {
        if self.method() != Method::Fixed {
            return Ok(());
        }
        let brief = (BRIEF_TERM_BITS * self.bits_per_term()).sqrt() / f64::from(radix.base()).log2();
        let limit = (brief as u64 / 10_000 * 10_000).min(self.most_digits(radix)?);
        Error::at_most(
            "digits",
            digits,
            limit,
            &format!(" for the series {self} here; campbell and chudnovsky go further"),
        )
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
        let steps = radix.bits_for(digits as usize) as f64 / self.bits_per_term() / CLIMBED_TERMS;
        self.higher(steps.log2().ceil() as u32)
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
            Method::BinarySplitting => (14.6, 0.0),
            Method::Fixed | Method::Climbing => {
                let terms = if self.rung_for(digits, radix) == self {
                    rectangular::terms_for(precision, self.bits_per_term())
                } else {
                    CLIMBED_TERMS as u64
                };
                let m = rectangular::block_length(terms);
                let spectra = 27.0 * (powers::baby_steps(m as usize) - 1) as f64;
                (15.0 + 2.0 * m as f64 + spectra, spectra)
            }
        };
        if Kernel::active() == Kernel::Gmp {
            numbers += GMP_SCRATCH;
        }
        // Shorter numbers also keep transforms and are worked on side by side.
        let (number, more_threads) = (precision as f64 / 8.0, threads.clamp(2, 8) as f64 - 2.0);
        let short = numbers * number.min(28e6)
            + (14.0 * number).min(96e6)
            + more_threads * (1.0 + spectra / 13.0) * number.min(4e6);
        short.max(numbers * number) as u64 + (4 << 20) + threads as u64 * (256 << 10)
    }
}
