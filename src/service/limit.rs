//! A limit on digits, with the reason that a refusal gives.

use super::Error;
use crate::arith::Radix;
use crate::series;
use crate::text::show_size;

#[derive(Clone)]
pub struct Limit {
    pub digits: u64,
    reason: String,
    /// Said instead, where no number would be allowed.
    refusal: Option<String>,
}

impl Limit {
    pub(super) fn new(digits: u64, reason: &str) -> Self {
        Self { digits, reason: reason.into(), refusal: None }
    }

    pub(super) fn lower(self, other: &Self) -> Self {
        if other.digits < self.digits { other.clone() } else { self }
    }

    /// Refuses `digits`, which the request calls `name`, if it is past the limit.
    pub fn check(&self, name: &str, digits: u64) -> Result<(), Error> {
        if let Some(reason) = self.refusal.clone().filter(|_| digits > 0) {
            return Err(series::Error::TooLarge { reason, limit: 0 }.into());
        }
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
        if most == 0 {
            return Ok(Self { refusal: Some(too_slow(series, radix, step)?), ..Self::new(0, "") });
        } else if fits(most) {
            return Ok(Self::new(most * step, &series.reason_for_limit()));
        }
        let (mut low, mut high) = (0, most);
        while high - low > 1 {
            let middle = low.midpoint(high);
            *(if fits(middle) { &mut low } else { &mut high }) = middle;
        }
        let reason =
            format!(" in the {} of memory that --memory-limit leaves for one computation", show_size(bytes));
        Ok(Self::new(low * step, &reason))
    }
}

/// Why `series` cannot fill one block of `step` digits, and which would.
fn too_slow(series: series::Series, radix: Radix, step: u64) -> Result<String, Error> {
    // The default for --warm-digits takes two blocks.
    let is_enough = |r: &u64| {
        let most = series::Series::new(series.level(), series.branch(), *r)
            .and_then(|other| other.most_digits(radix));
        most.is_ok_and(|most| most >= 2 * step)
    };
    let other = (series.r()..1000).find(is_enough).map(|r| format!(", or a larger r such as {r}"));
    Ok(format!(
        "--series {series} converges too slowly to fill the store: at {:.2} digits a term it reaches {} digits, \
         and digits are stored in blocks of {step}; use campbell or chudnovsky{}. `piserve digits` prints \
         fewer digits with any series",
        series.digits_per_term(),
        series.most_digits(radix)?,
        other.unwrap_or_default()
    ))
}
