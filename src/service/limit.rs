//! The service's limits on digits, and where each comes from.

use std::fmt;

use crate::arith::Radix;
use crate::series::{self, Series};
use crate::text::show_size;

/// Where a limit comes from.
#[derive(Clone, Copy, Debug)]
pub enum Bound {
    Series(series::Bound),
    /// The memory that one computation may take, in bytes.
    Memory(u64),
    /// The setting for the largest job.
    MaxDigits,
    /// The setting for the digits that any request may have computed and stored. An administrator may store more.
    OnDemand,
    /// The on-demand setting, applied to a run that stores nothing.
    FreshRun,
    /// The setting for the longest range from an archive.
    ArchiveRange,
    /// The setting for how far digit extraction goes.
    FarPosition,
    /// The range is too long for digit extraction, which gives `count` digits as far as `position`.
    FarCount {
        count: u64,
        position: u64,
    },
    /// The matches on one page of a search.
    Page,
    Fixed,
}

impl fmt::Display for Bound {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Series(bound) => bound.fmt(out),
            Self::Memory(bytes) => {
                write!(out, " in the {} of memory that one computation may take", show_size(*bytes))
            }
            Self::MaxDigits => write!(out, " for one job"),
            Self::OnDemand | Self::FreshRun => write!(out, " on demand"),
            Self::ArchiveRange => write!(out, " from the archive at once"),
            Self::FarPosition => write!(out, " for digit extraction on demand"),
            Self::FarCount { count, position } => {
                write!(out, " for so many digits; up to {count} at a time can be read as far as {position}")
            }
            Self::Page | Self::Fixed => Ok(()),
        }
    }
}

/// A series that cannot fill even one block of the store.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error(
    "{series} converges too slowly to fill the store: at {:.2} digits a term it reaches {reach} digits, and digits \
     are stored in blocks of {block}; use campbell or chudnovsky{}",
    series.digits_per_term(),
    fast_enough.map_or(String::new(), |r| format!(", or a larger r such as {r}"))
)]
pub struct SlowSeries {
    series: Series,
    reach: u64,
    block: u64,
    fast_enough: Option<u64>,
}

/// The most digits that are allowed, and why.
#[derive(Clone, Copy)]
pub struct Limit {
    pub digits: u64,
    pub bound: Bound,
    /// This is set if the series is so slow that no number of digits is allowed.
    pub slow_series: Option<SlowSeries>,
}

impl Limit {
    pub(super) fn new(digits: u64, bound: Bound) -> Self {
        Self { digits, bound, slow_series: None }
    }

    pub(super) fn min(self, other: Self) -> Self {
        if other.digits < self.digits { other } else { self }
    }

    /// The most digits that `series` can compute in `bytes` of memory, in steps of `step`.
    pub(super) fn of_memory(
        series: Series,
        radix: Radix,
        threads: usize,
        bytes: u64,
        step: u64,
    ) -> Result<Self, series::ErrorKind> {
        let reach = series.max_digits(radix)?;
        let fits = |steps: u64| series.peak_bytes(steps * step, radix, threads) <= bytes;
        if reach < step {
            // The suggested r must reach two blocks, which the default warm-up takes.
            let is_enough = |r: &u64| {
                let other = Series::numbered(series.level(), series.branch(), *r);
                other.and_then(|other| other.max_digits(radix)).is_ok_and(|reach| reach >= 2 * step)
            };
            let slow =
                SlowSeries { series, reach, block: step, fast_enough: (series.r()..1000).find(is_enough) };
            return Ok(Self { slow_series: Some(slow), ..Self::new(0, Bound::Fixed) });
        }
        let mut low = 0;
        let mut high = reach / step;
        if fits(high) {
            return Ok(Self::new(high * step, Bound::Series(series.digits_bound())));
        }
        while high - low > 1 {
            let middle = low.midpoint(high);
            *(if fits(middle) { &mut low } else { &mut high }) = middle;
        }
        Ok(Self::new(low * step, Bound::Memory(bytes)))
    }
}
