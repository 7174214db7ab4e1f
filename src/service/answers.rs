//! Mathematics for a request, run on the blocking pool: cached answers and fresh runs.

use std::sync::Arc;

use super::admission::Admission;
use super::cache::{Answer, Cache};
use super::limit::{Bound, Limit};
use super::metrics::Metrics;
use super::resources::Resources;
use super::{Error, Lane, Settings};
use crate::arith::{Control, Radix};
use crate::limit::at_most;
use crate::series::{self, Engine, Request, Run, Series};

/// The memory that a small answer reserves.
const SMALL_BYTES: u64 = 4 << 20;
/// The memory that any other answer reserves. A test compares it with the peaks of the most expensive answers.
const LARGE_BYTES: u64 = 96 << 20;

/// An estimate of the memory and the time that an answer takes.
#[derive(Clone, Copy)]
pub struct Cost {
    /// About how many digits the answer handles in all. This sets its memory.
    pub size: u64,
    /// The number of digits of π that take about as long to compute. This sets the answer's lane.
    pub work: u64,
}

impl Cost {
    /// The lane for this answer. It is never the heavy one, which is left to the longest runs.
    pub fn lane(self) -> Lane {
        if Lane::for_digits(self.work) == Lane::Light { Lane::Light } else { Lane::Medium }
    }
}

/// Computes answers on the pool, and caches them by key.
pub struct Answers {
    settings: Settings,
    admission: Admission,
    cache: Arc<Cache>,
    metrics: Arc<Metrics>,
}

impl Answers {
    pub(super) fn new(shared: &Resources) -> Self {
        let Resources { settings, admission, cache, metrics, .. } = shared.clone();
        Self { settings, admission, cache, metrics }
    }

    /// The cached answer under `key`, or else the result of `work`.
    pub async fn get(
        &self,
        key: String,
        cost: Cost,
        work: impl FnOnce(&Control) -> Result<Vec<u8>, series::ErrorKind> + Send + 'static,
    ) -> Result<Answer, Error> {
        if let Some(answer) = self.cache.answer(&key) {
            return Ok(answer);
        }
        let bytes = match Lane::for_digits(cost.size) {
            Lane::Light => SMALL_BYTES,
            _ if LARGE_BYTES <= self.admission.max_bytes() => LARGE_BYTES,
            _ => return Err(Error::AnswerTooLarge),
        };
        self.compute(key, cost.lane(), bytes, work).await
    }

    /// Runs `work` on `lane` with `bytes` of memory reserved, and caches the result under `key`.
    pub(super) async fn compute(
        &self,
        key: String,
        lane: Lane,
        bytes: u64,
        work: impl FnOnce(&Control) -> Result<Vec<u8>, series::ErrorKind> + Send + 'static,
    ) -> Result<Answer, Error> {
        let permit = self.admission.admit(lane, bytes).await?;
        // An identical request may have finished while this one waited.
        if let Some(answer) = self.cache.answer(&key) {
            return Ok(answer);
        }
        let answer =
            self.admission.run_until_stopped(&permit, |control| work(control).map(Answer::new)).await?;
        self.cache.insert_answer(key, answer.clone());
        Ok(answer)
    }

    /// Computes digits from scratch, constants included, and neither caches nor stores them.
    pub async fn fresh_run(&self, series: Series, digits: u64, radix: Radix) -> Result<Run, Error> {
        let threads = self.settings.threads;
        series.max_digits(radix)?;
        let max_digits = self.settings.on_demand_digits.min(self.settings.max_digits);
        at_most("digits", digits, max_digits, Bound::FreshRun)?;
        series.check_time_limit(digits, radix)?;
        series.check_digits(digits, radix)?;
        let bytes = series.peak_bytes(digits, radix, threads);
        if bytes > self.admission.max_bytes() {
            Limit::of_memory(series, radix, threads, self.admission.max_bytes(), 1000)?.check(digits)?;
        }
        let permit = self.admission.admit(Lane::for_digits(series.run_cost(digits, radix)), bytes).await?;
        let request = Request { series, digits, radix, witness: true };
        let work = move |control: &Control| Engine::default().compute(request, control);
        let run = self.admission.run_until_stopped(&permit, work).await?;
        self.metrics.record_phases(&run);
        Ok(run)
    }
}

/// The number after each case is its measured processor time in milliseconds. The light lane is for up to about 120.
#[cfg(test)]
mod tests {
    use super::*;
    use crate::series::{Branch, Level};

    #[test]
    fn slow_runs_leave_the_light_lane() {
        let named = |id: &str| id.parse::<Series>().unwrap();
        let numbered = |level, r| Series::new(level, Branch::Negative, r).unwrap();
        for (series, digits, radix, lane) in [
            (named("campbell"), 300_000, Radix::Decimal, Lane::Light), // 119
            (named("campbell"), 300_000, Radix::Hex, Lane::Medium),    // 153
            (named("chudnovsky"), 300_000, Radix::Decimal, Lane::Light), // 31
            (named("borwein"), 100_000, Radix::Decimal, Lane::Light),  // 39
            (named("borwein"), 300_000, Radix::Decimal, Lane::Medium), // 180
            (named("427"), 100_000, Radix::Decimal, Lane::Light),      // 52
            (named("427"), 262_144, Radix::Hex, Lane::Medium),         // 381
            (named("166147"), 30_000, Radix::Decimal, Lane::Light),    // 26
            (named("166147"), 300_000, Radix::Decimal, Lane::Medium),  // 141
            (named("3086323"), 262_144, Radix::Decimal, Lane::Medium), // 900
            (numbered(Level::Three, 1105), 300_000, Radix::Decimal, Lane::Medium), // 288
            (numbered(Level::Two, 7), 270, Radix::Decimal, Lane::Light), // 38
            (numbered(Level::Two, 7), 2000, Radix::Decimal, Lane::Medium), // 1,058
        ] {
            assert_eq!(Lane::for_digits(series.run_cost(digits, radix)), lane, "{series} to {digits}");
        }
    }

    #[test]
    fn the_ladder_keeps_long_runs_out_of_the_heavy_lane() {
        let campbell: Series = "campbell".parse().unwrap();
        let lane = |digits| Lane::for_digits(campbell.run_cost(digits, Radix::Decimal));
        assert_eq!([20_000_000, 20_000_001].map(lane), [Lane::Medium, Lane::Heavy]);
    }

    #[test]
    fn constants_from_polynomials_of_high_degree_leave_the_light_lane() {
        let lane = |id: &str| Lane::for_digits(id.parse::<Series>().unwrap().constants_cost(1000));
        assert_eq!(lane("166147"), Lane::Light); // 17
        assert_eq!(lane("3086323"), Lane::Medium); // 749
    }
}
