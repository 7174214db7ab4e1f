//! What a run will take, known before it starts: its time and its memory.
//!
//! Time is counted in the digits of a short run of Campbell's series that would take as long.

use super::engine::GUARD_BITS;
use super::reach::{CLIMBED_TERMS, rounded_down};
use super::sum::rectangular::{self, MAX_TERMS};
use super::sum::{self, powers};
use crate::arith::{Kernel, Radix};
use crate::limit::at_most;
use crate::series::identity::Series;
use crate::series::identity::catalog::Method;
use crate::series::{Bound, ErrorKind};

/// The work of a sum grows as its terms times its bits. This much takes a few seconds.
const BRIEF_TERM_BITS: f64 = 2e11;

/// Finding a root of H takes work in proportion to its degree times the digits. So does this much.
const BRIEF_DEGREE_DIGITS: u64 = 250_000_000;

/// A term that is summed alone takes as long as this many digits do otherwise.
const TERM_DIGITS: u64 = 16;

/// A rectangular sum's time grows as the root of its terms. With this many, a digit takes the usual time.
const USUAL_TERMS: f64 = 2000.0;

/// Narrowing a root of H takes the usual time for each digit at this degree, and grows in step with it.
const USUAL_DEGREE: u64 = 50;

/// An extraction passes this many positions in the time of one digit, with vectors and without.
const VECTOR_POSITIONS: f64 = 7.0;
const SCALAR_POSITIONS: f64 = 1.4;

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

/// The time of extracting hex digits up to `position`, by both formulas.
pub fn extraction_digits(position: u64, kernel: Kernel) -> u64 {
    (position as f64 / if kernel == Kernel::Gmp { SCALAR_POSITIONS } else { VECTOR_POSITIONS }) as u64
}

impl Series {
    /// Refuses a sum at a fixed r that would take more than a few seconds.
    pub(crate) fn check_brevity(self, digits: u64, radix: Radix) -> Result<(), ErrorKind> {
        if self.method() != Method::Fixed {
            return Ok(());
        }
        let brief = (BRIEF_TERM_BITS * self.bits_per_term()).sqrt() / f64::from(radix.base()).log2();
        let degree = if self.is_from_polynomials() { self.degree().unwrap_or(1) } else { 1 };
        let limit = rounded_down((brief as u64).min(BRIEF_DEGREE_DIGITS / degree));
        if limit >= self.max_digits(radix)? {
            return self.check_digits(digits, radix);
        }
        Ok(at_most("digits", digits, limit, Bound::Brevity(self))?)
    }

    /// About how many digits finding its polynomials handles.
    pub(crate) fn polynomial_digits(self) -> u64 {
        self.root_digits(0)
    }

    /// The time of finding its polynomials, and from them its constants to `digits` digits.
    fn root_digits(self, digits: u64) -> u64 {
        self.degree().map_or(0, |degree| {
            let size = self.discriminant().unsigned_abs();
            50 * degree * degree + 10 * degree * size.isqrt() + digits * degree / USUAL_DEGREE
        })
    }

    /// The time of deriving its constants to `digits` digits. Radicals take too little to count.
    pub(crate) fn constants_digits(self, digits: u64) -> u64 {
        if self.is_from_polynomials() { self.root_digits(digits) } else { 0 }
    }

    /// The time of a whole run, for choosing its lane.
    pub(crate) fn run_digits(self, digits: u64, radix: Radix) -> u64 {
        let decimal_digits = (digits as f64 * f64::from(radix.base()).log10()) as u64;
        if matches!(self.method(), Method::BinarySplitting(_)) {
            return decimal_digits;
        }
        let precision = radix.bits_for(digits as usize) + GUARD_BITS;
        let terms = match self.rung_for(digits, radix) {
            rung if rung == self => sum::terms_for(precision, self.bits_per_term()),
            _ => CLIMBED_TERMS as u64,
        };
        let sum_digits = if terms > MAX_TERMS {
            TERM_DIGITS * terms
        } else {
            (decimal_digits as f64 * (terms as f64 / USUAL_TERMS).sqrt()) as u64
        };
        decimal_digits.max(sum_digits) + self.constants_digits(decimal_digits)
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
            Method::BinarySplitting(_) => (SPLITTING_NUMBERS, 0.0),
            Method::Fixed | Method::Climbing => {
                let terms = if self.rung_for(digits, radix) == self {
                    sum::terms_for(precision, self.bits_per_term())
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
        // Ramanujan's series peaks as Chudnovsky's does on one thread, but up to half as high again on two.
        let is_ramanujan = matches!(self.method(), Method::BinarySplitting(_)) && self.level().number() > 1;
        let overlap = if is_ramanujan { (18.0 * number_bytes).min(96e6) } else { 0.0 };
        let short_run = numbers * number_bytes.min(28e6) + kept_transforms + side_by_side + overlap;
        let long_run = numbers * number_bytes;
        short_run.max(long_run) as u64 + BASE_BYTES + threads as u64 * THREAD_BYTES
    }
}
