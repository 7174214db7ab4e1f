//! Statistics of the first N digits.

use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::Digits;
use super::blocks::locate;
use crate::arith::Radix;
use crate::base::Base;
use crate::service::tally::{Streak, Tally};
use crate::service::{Deadline, Error, Outcome, ready};
use crate::store;

pub struct Stats {
    pub counts: Vec<u64>,
    /// Pearson's statistic against equal frequencies.
    pub chi_square: f64,
    pub p_value: f64,
    pub longest_run: Streak,
    pub sha256: String,
}

impl Digits {
    /// The statistics of the first `digits` digits after the point, which are computed if need be.
    pub async fn stats(
        &self,
        radix: Radix,
        digits: u64,
        deadline: Deadline,
    ) -> Result<Outcome<Stats>, Error> {
        if digits == 0 {
            return Err(Error::ZeroDigits);
        }
        ready!(self.ensure(Base::Stored(radix), digits, deadline).await?);
        let (number, index) = locate(digits);
        let block = self.block(radix, number).await?;
        let unreadable = || store::Error::Corrupt(format!("block {number} has no summary"));
        let mut tally = Tally::from_summary(&block.summary).ok_or_else(unreadable)?;
        let finish = move || {
            tally.add(&block.digits[1..=index]);
            tally
        };
        let tally = self.admission.scan(finish).await?;

        let counts = tally.counts[..radix.base() as usize].to_vec();
        let expected = digits as f64 / f64::from(radix.base());
        let chi_square = counts.iter().map(|count| (*count as f64 - expected).powi(2) / expected).sum();
        let distribution =
            ChiSquared::new(f64::from(radix.base() - 1)).expect("the degrees of freedom are positive");
        let p_value = distribution.sf(chi_square);
        let stats = Stats { counts, chi_square, p_value, longest_run: tally.longest, sha256: tally.sha256() };
        Ok(Outcome::Ready(stats))
    }
}
