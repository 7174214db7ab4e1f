//! Statistics of the first N digits.

use std::sync::Arc;

use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::blocks::locate;
use super::tally::{Streak, Tally};
use super::{Error, Lane, Patience, Service};
use crate::arith::Radix;
use crate::{series, store};

pub struct Stats {
    pub counts: Vec<u64>,
    /// Pearson's statistic against equal frequencies.
    pub chi_square: f64,
    pub p_value: f64,
    pub longest_run: Streak,
    pub sha256: String,
}

impl Service {
    pub async fn stats(
        self: &Arc<Self>,
        radix: Radix,
        digits: u64,
        patience: Patience,
    ) -> Result<Stats, Error> {
        if digits == 0 {
            return Err(
                series::Error::Impossible("digits is 0, but statistics need at least 1".into()).into()
            );
        }
        self.ensure(radix, digits, "digits", patience).await?;
        let (number, index) = locate(digits);
        let block = self.block(radix, number).await?;
        let unreadable = || store::Error::Corrupt(format!("block {number} has no summary"));
        let mut tally = Tally::from_summary(&block.summary).ok_or_else(unreadable)?;
        let finish = move || {
            tally.add(&block.digits[1..=index]);
            tally
        };
        let tally = self.admit(Lane::Scan, 0).await?.run(finish).await?;

        let counts = tally.counts[..radix.base() as usize].to_vec();
        let expected = digits as f64 / f64::from(radix.base());
        let chi_square = counts.iter().map(|count| (*count as f64 - expected).powi(2) / expected).sum();
        let distribution =
            ChiSquared::new(f64::from(radix.base() - 1)).expect("the degrees of freedom are positive");
        let p_value = distribution.sf(chi_square);
        Ok(Stats { counts, chi_square, p_value, longest_run: tally.longest, sha256: tally.sha256() })
    }
}
