//! Estimates of a run's time and memory, made before it starts.
//!
//! A *cost* is a running time. Its unit is one digit of a short run of Campbell's series, so a task of cost n takes
//! about as long as computing n digits that way. Memory is counted in *numbers* of the run's full precision.

use super::engine::GUARD_BITS;
use super::max_digits::{LADDER_TERMS, rounded_down};
use super::sum::rectangular::{self, FEW_GROUPS, MAX_TERMS};
use super::sum::{self, powers};
use crate::arith::{Kernel, Radix};
use crate::limit::at_most;
use crate::series::identity::Series;
use crate::series::identity::catalog::Method;
use crate::series::{Bound, ErrorKind};

/// The limit on a sum's terms times its bits. The work grows with this product, and takes a few seconds at the
/// limit.
const MAX_TERM_BITS: f64 = 2e11;

/// The limit on the degree of the class polynomial H times the digits of its root. The work of finding the root
/// grows with this product, and takes a few seconds at the limit.
const MAX_DEGREE_DIGITS: u64 = 250_000_000;

/// The cost of one term, in a series that is summed term by term.
const TERM_COST: u64 = 16;

/// The number of terms at which rectangular splitting has a cost of 1 a digit. The cost grows as the square root of
/// the number of terms.
const UNIT_COST_TERMS: f64 = 2000.0;

/// The degree at which refining a root of H has a cost of 1 a digit. The cost is proportional to the degree.
const UNIT_COST_DEGREE: u64 = 50;

/// A closed form takes up to this many times as long as the polynomials alone, at level 1 and above it.
const CLOSED_FORM_FACTORS: [u64; 2] = [3, 16];

/// The hex positions that digit extraction covers for a cost of 1, with a vector kernel.
const VECTOR_POSITIONS: f64 = 7.0;
/// The hex positions that digit extraction covers for a cost of 1, without a vector kernel.
const SCALAR_POSITIONS: f64 = 1.4;

/// The peak memory of binary splitting, in numbers.
const SPLITTING_NUMBERS: f64 = 15.0;
/// The peak memory of a run that goes up the ladder, in numbers.
const LADDER_NUMBERS: f64 = 18.0;
/// The memory of rectangular splitting in numbers, apart from its addends and cached transforms.
const SUM_NUMBERS: f64 = 16.5;
/// The memory of the cached transforms for each baby step after the first, in numbers.
const SPECTRUM_NUMBERS: f64 = 27.0;
/// The memory of each group of blocks that is summed in parallel beyond the first few, in numbers.
const GROUP_NUMBERS: f64 = 10.0;
/// The extra scratch space when GMP does the products and quotients, in numbers.
const GMP_SCRATCH: f64 = 12.0;
/// The memory that even the shortest run takes.
const BASE_BYTES: u64 = 4 << 20;
/// The memory that each thread adds to a run.
const THREAD_BYTES: u64 = 256 << 10;

/// The cost of extracting hex digits at `position`, by both formulas.
pub fn extraction_cost(position: u64, kernel: Kernel) -> u64 {
    (position as f64 / if kernel == Kernel::Gmp { SCALAR_POSITIONS } else { VECTOR_POSITIONS }) as u64
}

impl Series {
    /// Refuses a run that would take more than a few seconds. Only series of [`Method::Fixed`] are checked.
    pub(crate) fn check_time_limit(self, digits: u64, radix: Radix) -> Result<(), ErrorKind> {
        if self.method() != Method::Fixed {
            return Ok(());
        }
        let sum_limit = (MAX_TERM_BITS * self.bits_per_term()).sqrt() / f64::from(radix.base()).log2();
        let degree = if self.is_from_polynomials() { self.degree().unwrap_or(1) } else { 1 };
        let limit = rounded_down((sum_limit as u64).min(MAX_DEGREE_DIGITS / degree));
        if limit >= self.max_digits(radix)? {
            return self.check_digits(digits, radix);
        }
        Ok(at_most("digits", digits, limit, Bound::Time(self))?)
    }

    /// The cost of finding the series' polynomials H and G.
    pub(crate) fn polynomial_cost(self) -> u64 {
        self.root_cost(0)
    }

    /// The cost of deriving a closed form and confirming it against the polynomials.
    pub(crate) fn closed_form_cost(self) -> u64 {
        let factor = CLOSED_FORM_FACTORS[usize::from(self.level().number() > 1)];
        if self.check_degree(false).is_ok() { factor * self.polynomial_cost() } else { 0 }
    }

    /// The cost of finding the series' polynomials, and from them its constants to `digits` digits.
    fn root_cost(self, digits: u64) -> u64 {
        self.degree().map_or(0, |degree| {
            let size = self.discriminant().unsigned_abs();
            50 * degree * degree + 10 * degree * size.isqrt() + digits * degree / UNIT_COST_DEGREE
        })
    }

    /// The cost of deriving the series' constants to `digits` digits. The cost of radicals is negligible.
    pub(crate) fn constants_cost(self, digits: u64) -> u64 {
        if self.is_from_polynomials() { self.root_cost(digits) } else { 0 }
    }

    /// An estimate of the terms that a run of `digits` digits sums at `precision` bits, without binary splitting.
    fn summed_terms(self, digits: u64, radix: Radix, precision: usize) -> u64 {
        let climbs = self.rung_for(digits, radix) != self;
        if climbs { LADDER_TERMS as u64 } else { sum::terms_for(precision, self.bits_per_term()) }
    }

    /// The cost of a whole run. The server picks the run's admission lane by it.
    pub(crate) fn run_cost(self, digits: u64, radix: Radix) -> u64 {
        let decimal_digits = (digits as f64 * f64::from(radix.base()).log10()) as u64;
        if matches!(self.method(), Method::BinarySplitting(_)) {
            return decimal_digits;
        }
        let precision = radix.bits_for(digits as usize) + GUARD_BITS;
        let terms = self.summed_terms(digits, radix, precision);
        let sum_cost = if terms > MAX_TERMS {
            TERM_COST * terms
        } else {
            (decimal_digits as f64 * (terms as f64 / UNIT_COST_TERMS).sqrt()) as u64
        };
        decimal_digits.max(sum_cost) + self.constants_cost(decimal_digits)
    }

    /// An upper estimate of the memory that a witnessed run of up to `digits` digits adds to the process.
    pub(crate) fn peak_bytes(self, digits: u64, radix: Radix, threads: usize) -> u64 {
        // Memory is not monotonic in the digits: the longest run at the series' own r keeps more powers than the
        // shortest runs higher up the ladder.
        let unclimbed = digits.min(self.digits_before_ladder().unwrap_or(digits));
        self.run_bytes(digits, radix, threads).max(self.run_bytes(unclimbed, radix, threads))
    }

    /// The peak memory of a run of exactly `digits` digits. The formula is fitted to measured peaks.
    fn run_bytes(self, digits: u64, radix: Radix, threads: usize) -> u64 {
        let precision = radix.bits_for(digits as usize);
        let climbs = self.rung_for(digits, radix) != self;
        let (mut numbers, spectra) = match self.method() {
            Method::BinarySplitting(_) => (SPLITTING_NUMBERS, 0.0),
            _ if climbs => (LADDER_NUMBERS, 0.0),
            Method::Fixed | Method::Ladder => {
                let terms = self.summed_terms(digits, radix, precision);
                let m = rectangular::block_length(terms);
                let groups =
                    rectangular::groups_at_once(terms, precision, threads).saturating_sub(FEW_GROUPS);
                let spectra = SPECTRUM_NUMBERS * (powers::baby_steps(m as usize) - 1) as f64;
                (SUM_NUMBERS + 2.0 * m as f64 + spectra + GROUP_NUMBERS * groups as f64, spectra)
            }
        };
        if Kernel::active() == Kernel::Gmp {
            numbers += GMP_SCRATCH;
        }
        // Shorter runs take extra memory, because they cache transforms and work on several numbers in parallel.
        let number_bytes = precision as f64 / 8.0;
        let kept_transforms = (14.0 * number_bytes).min(96e6);
        let more_threads = threads.clamp(2, 8) as f64 - 2.0;
        let side_by_side = more_threads * (1.0 + spectra / 13.0) * number_bytes.min(4e6);
        // Two threads raise the peak of Ramanujan's series by up to a half, and that of the ladder by a sixth.
        let overlap = match self.method() {
            Method::BinarySplitting(_) if self.level().number() > 1 => (18.0 * number_bytes).min(96e6),
            _ if climbs => (6.0 * number_bytes).min(24e6),
            _ => 0.0,
        };
        let short_run = numbers * number_bytes.min(28e6) + kept_transforms + side_by_side + overlap;
        let long_run = numbers * number_bytes;
        short_run.max(long_run) as u64 + BASE_BYTES + threads as u64 * THREAD_BYTES
    }
}
