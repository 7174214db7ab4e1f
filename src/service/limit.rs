//! A limit on digits, with the reason that a refusal gives.

use super::Error;
use crate::arith::Radix;
use crate::series;
use crate::text::show_size;

#[derive(Clone)]
pub struct Limit {
    pub digits: u64,
    reason: String,
}

impl Limit {
    pub(super) fn new(digits: u64, reason: &str) -> Self {
        Self { digits, reason: reason.into() }
    }

    pub(super) fn lower(self, other: &Self) -> Self {
        if other.digits < self.digits { other.clone() } else { self }
    }

    /// Refuses `digits`, which the request calls `name`, if it is past the limit.
    pub fn check(&self, name: &str, digits: u64) -> Result<(), Error> {
        Ok(series::Error::at_most(name, digits, self.digits, &self.reason)?)
    }

    /// The most digits that `series` can compute in `bytes` of memory, in steps of `step`.
    pub(super) fn of_memory(
        series: series::Series,
        radix: Radix,
        threads: usize,
        bytes: u64,
        step: u64,
    ) -> Result<Self, Error> {
        let most = series.most_digits(radix)? / step;
        let fits = |steps: u64| series.peak_bytes(steps * step, radix, threads) <= bytes;
        if fits(most) {
            return Ok(Self { digits: most * step, reason: series.reason_for_limit() });
        }
        let (mut low, mut high) = (0, most);
        while high - low > 1 {
            let middle = low.midpoint(high);
            *(if fits(middle) { &mut low } else { &mut high }) = middle;
        }
        let reason =
            format!(" in the {} of memory that --memory-limit leaves for one computation", show_size(bytes));
        Ok(Self { digits: low * step, reason })
    }
}
