//! Computes proven digits of π from a series. A run derives the constants, sums the series, confirms the value with
//! the witness, converts it to digits and checks the conversion.

use std::collections::HashMap;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, PoisonError};

use super::{sum, witness};
use crate::arith::real::radix;
use crate::arith::{Checksummed, Control, DigitChecksum, Fixed, Radix};
use crate::series::constants::coefficients::Scaled;
use crate::series::exact::Polynomials;
use crate::series::guard::with_growing_guard;
use crate::series::identity::Series;
use crate::series::identity::catalog::Method;
use crate::series::{Disagreement, ErrorKind};

/// The guard bits of the first attempt. The error bound uses about 30 of them, and 2.5 more for each rung of the
/// ladder.
pub(super) const GUARD_BITS: usize = 128;

/// The highest precision at which constants are cached. It covers the first million digits, even in hex.
const MAX_CACHED_BITS: usize = 5_000_000;

/// The digits of π to compute, and the series to compute them with.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub series: Series,
    /// The number of digits after the point.
    pub digits: u64,
    pub radix: Radix,
    /// Whether to confirm the value's last bits with a second formula.
    pub witness: bool,
}

#[derive(Debug)]
#[cfg_attr(test, derive(PartialEq))]
#[cfg_attr(
    not(any(test, feature = "server")),
    expect(dead_code, reason = "only the server reports on a run")
)]
/// The checked digits from a run, with facts about how they were computed.
pub struct Run {
    /// The digit 3 and then the fraction, in ASCII with no point.
    pub digits: Vec<u8>,
    /// The checksum of the verified digits. It can show whether a later copy of them is still right.
    pub checksum: DigitChecksum,
    /// The r of the series that was summed. It exceeds the requested series' r if the run went up the ladder.
    pub r: u64,
    /// The number of terms that were summed.
    pub terms: u64,
    /// The name of the formula that confirmed the value, unless that check was skipped.
    pub witness: Option<&'static str>,
    /// The name and duration of each phase, in order.
    pub seconds: Vec<(&'static str, f64)>,
}

impl Run {
    #[cfg(feature = "server")]
    pub fn total_seconds(&self) -> f64 {
        self.seconds.iter().map(|(_, seconds)| seconds).sum()
    }

    /// The digits as text, such as `3.14`. A lone `3` has no point.
    pub fn into_text(mut self) -> String {
        if self.digits.len() > 1 {
            self.digits.insert(1, b'.');
        }
        String::from_utf8(self.digits).expect("digits are ASCII")
    }
}

/// Computes digits of π, and caches each series' constants for the next run.
#[derive(Default)]
pub struct Engine {
    constants: Mutex<HashMap<Series, Arc<Scaled>>>,
    #[cfg(test)]
    fault: Mutex<Option<fault_tests::Fault>>,
}

impl Engine {
    /// Fills the cache with the constants that a run of `digits` decimal digits would need.
    #[cfg(any(test, feature = "server"))]
    pub fn prepare(&self, series: Series, digits: u64, control: &Control) -> Result<(), ErrorKind> {
        let precision = Radix::Decimal.bits_for(digits as usize) + GUARD_BITS;
        if !matches!(series.method(), Method::BinarySplitting(_)) {
            self.coefficients(series, precision.min(MAX_CACHED_BITS), control)?;
        }
        Ok(())
    }

    /// Runs `request`, and tries again with more guard bits while a digit is uncertain.
    pub fn compute(&self, request: Request, control: &Control) -> Result<Run, ErrorKind> {
        request.series.check_digits(request.digits, request.radix)?;
        self.compute_from(GUARD_BITS, request, control).map(|(run, _)| run)
    }

    /// Runs `request`, starting with `guard` guard bits. Also returns the guard that made every digit certain.
    fn compute_from(
        &self,
        guard: usize,
        request: Request,
        control: &Control,
    ) -> Result<(Run, usize), ErrorKind> {
        let run = || with_growing_guard(guard, |guard| self.attempt(request, guard, control));
        let outcome = catch_unwind(AssertUnwindSafe(run));
        if matches!(outcome, Err(_) | Ok(Err(ErrorKind::Disagreement(_)))) {
            // The fault may lie in the cached constants, so they are discarded.
            self.constants.lock().unwrap_or_else(PoisonError::into_inner).clear();
        }
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// Runs `request` once. Returns `None` if `guard` guard bits leave a digit uncertain.
    fn attempt(&self, request: Request, guard: usize, control: &Control) -> Result<Option<Run>, ErrorKind> {
        let Request { digits: count, radix, .. } = request;
        let method = request.series.method();
        let series = request.series.rung_for(count, radix);
        let climbs = series != request.series;
        let precision = radix.bits_for(count as usize) + guard;
        let [constants, sum, quotient, witnessing, conversion] = spans(method, climbs, request.witness);

        let (factors, terms) = if let Method::BinarySplitting(integers) = method {
            control.begin("sum", sum)?;
            let sum = self.fault_point("sum", integers.sum(precision, control)?);
            control.begin("quotient", quotient)?;
            (sum.factors(control)?, integers.terms_for(precision))
        } else {
            control.begin("constants", constants)?;
            let scaled = self.fault_point("constants", self.coefficients(series, precision, control)?);
            let Scaled { coefficients, numerator } = Arc::unwrap_or_clone(scaled);
            control.begin("sum", sum)?;
            let terms = sum::terms_for(precision, series.bits_per_term());
            let sum = self.fault_point("sum", sum::enclose(coefficients, terms, control)?);
            control.begin("quotient", quotient)?;
            ([1 / sum, numerator], terms)
        };
        // π is the product of these two factors. The witness catches a fault in either factor, and the checksum
        // catches one in the multiplication.
        let [left, right] = self.fault_point("quotient", factors);
        let balance = right.upper_bound().bits();
        let factors = [left.scaled(balance), right.scaled(-balance)].map(|it| Fixed::new(&it, precision + 8));
        let [left, right] = self.fault_point("factors", factors);
        let product = self.fault_point("product", Checksummed::product(left, right));

        // The checksum is taken before the witness runs and is compared with the final digits, so the two checks
        // overlap and leave no step unchecked.
        let mut pi = self.fault_point("fixed point", product.truncated(precision));
        if pi.number.error.bits() > guard as i64 {
            return Ok(None);
        }
        if request.witness {
            control.begin("witness", witnessing)?;
            if !witness::confirms(&pi.number, control)? {
                return Err(Disagreement::Witness { witness: witness::NAME, series }.into());
            }
            pi = pi.widened(witness::tolerance(precision));
        }
        let pi = self.fault_point("witness", pi);

        control.begin("conversion", conversion)?;
        let Some((digits, checksum)) = self.convert(&pi, request, control)? else {
            return Ok(None);
        };
        let witness = request.witness.then_some(witness::NAME);
        Ok(Some(Run { digits, checksum, r: series.r(), terms, witness, seconds: control.finish() }))
    }

    /// Converts `pi` to digits and verifies them against its checksum. Returns `None` if a digit is uncertain.
    fn convert(
        &self,
        pi: &Checksummed,
        request: Request,
        control: &Control,
    ) -> Result<Option<(Vec<u8>, DigitChecksum)>, ErrorKind> {
        let Some(digits) = radix::digits(&pi.number, request.radix, request.digits as usize, control)? else {
            return Ok(None);
        };
        let digits = self.fault_point("conversion", digits);
        let checksum = radix::verify(pi, request.radix, &digits).ok_or(Disagreement::Conversion)?;
        Ok(Some((digits, checksum)))
    }

    /// Returns `result` unchanged. In tests this is where a bit is flipped, to show that the checks catch faults.
    #[cfg(not(test))]
    fn fault_point<T>(&self, _step: &str, result: T) -> T {
        result
    }

    /// The constants of `series` to `precision` bits, from the cache if it has enough bits.
    fn coefficients(
        &self,
        series: Series,
        precision: usize,
        control: &Control,
    ) -> Result<Arc<Scaled>, ErrorKind> {
        let constants = || self.constants.lock().unwrap_or_else(PoisonError::into_inner);
        let cached = constants().get(&series).cloned();
        if let Some(cached) = cached.filter(|cached| cached.precision() >= precision) {
            return Ok(Arc::new(cached.with_precision(precision)));
        }
        let derived = Arc::new(if series.is_from_polynomials() {
            Polynomials::new(series, control)?.constants(series, precision, control)?
        } else {
            series.coefficients_from_radicals(precision, control)?
        });
        if precision <= MAX_CACHED_BITS {
            constants().insert(series, Arc::clone(&derived));
        }
        Ok(derived)
    }
}

/// The range of the progress bar that each phase covers, from the phase's measured share of the time.
fn spans(method: Method, climbs: bool, has_witness: bool) -> [Range<f64>; 5] {
    let [constants, sum, quotient, witness, conversion] = match (method, climbs) {
        (Method::BinarySplitting(_), _) => [0.0, 72.0, 10.0, 6.0, 12.0],
        (_, true) => [85.0, 3.0, 3.0, 3.0, 6.0],
        (_, false) => [14.0, 81.0, 1.0, 1.0, 3.0],
    };
    let shares = [constants, sum, quotient, if has_witness { witness } else { 0.0 }, conversion];
    let total: f64 = shares.iter().sum();
    let mut reached = 0.0;
    shares.map(|share| {
        reached += share;
        (reached - share) / total..reached / total
    })
}

#[cfg(test)]
mod fault_tests;
#[cfg(test)]
mod tests;
