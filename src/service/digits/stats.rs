//! Statistics of the stored digits.

use std::sync::Arc;

use super::Digits;
use super::blocks::locate;
use crate::arith::Radix;
use crate::base::Base;
use crate::limit::{Quantity, at_most};
use crate::scan::Run;
use crate::scan::statistics::{Counting, Statistics, StatisticsTask};
use crate::service::tally::Tally;
use crate::service::{Bound, Deadline, Error, Outcome, ready};
use crate::store;

/// The longest strings that a request may count.
const MAX_REQUESTED_LENGTH: u64 = 4;

/// What the store knows of the first digits without reading them all.
pub struct Summary {
    pub counts: Vec<u64>,
    pub longest_run: Run,
    pub sha256: String,
}

impl StatisticsTask {
    /// The task for `digits` digits from `start`, with strings of up to `max_length`.
    pub fn checked(
        radix: Radix,
        start: u64,
        digits: u64,
        length: u64,
        max_length: u64,
    ) -> Result<Self, Error> {
        at_most("length", length, max_length, Bound::Fixed)?;
        match (digits, length) {
            (0, _) => Err(Error::ZeroDigits),
            (_, 0) => Err(Error::ZeroLength),
            _ if digits < length => Err(Error::NoWholeString { digits, length }),
            _ => Ok(Self {
                radix: radix.base(),
                range: start..start.saturating_add(digits),
                length: length as u32,
            }),
        }
    }
}

impl Digits {
    /// Counts the strings of `length` among `digits` digits from `start`, which are computed if need be.
    pub async fn statistics(
        self: &Arc<Self>,
        radix: Radix,
        [start, digits, length]: [u64; 3],
        deadline: Deadline,
    ) -> Result<Outcome<(StatisticsTask, Statistics)>, Error> {
        let task = StatisticsTask::checked(radix, start, digits, length, MAX_REQUESTED_LENGTH)?;
        let stored = self.ensure(Base::Stored(radix), task.range.end - 1, deadline).await;
        ready!(stored.map_err(|error| if start == 1 {
            error
        } else {
            error.about(Quantity::LastPosition)
        })?);
        let _turn = self.admit_pass(task.counter_bytes()).await?;
        let counting = self.request_pass(radix).run(Counting::new(&task), task.range.clone(), drop).await?;
        Ok(Outcome::Ready((task, counting.finish())))
    }

    /// The summary of the first `digits` digits after the point, which are computed if need be. It takes one block.
    pub async fn summary(
        &self,
        radix: Radix,
        digits: u64,
        deadline: Deadline,
    ) -> Result<Outcome<Summary>, Error> {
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
        let run = tally.longest;
        let longest_run = Run { digit: run.digit as u8, length: run.length, position: run.position };
        Ok(Outcome::Ready(Summary { counts, longest_run, sha256: tally.sha256() }))
    }
}
