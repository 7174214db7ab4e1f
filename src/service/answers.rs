//! Mathematics for a request, run on the blocking pool: cached answers and fresh runs.

use std::sync::Arc;

use super::admission::Admission;
use super::cache::{Answer, Cache};
use super::limit::Limit;
use super::metrics::Metrics;
use super::resources::Resources;
use super::{Error, Lane, Settings};
use crate::arith::{Control, Radix};
use crate::series::{self, Engine, Request, Run, Series};

/// What an answer reserves in each lane. A test holds the larger against the dearest answers' peaks.
const LIGHT_BYTES: u64 = 4 << 20;
const MEDIUM_BYTES: u64 = 96 << 20;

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

    /// The cached answer under `key`, or else the result of `work`. `size` is about how many digits
    /// the work handles in all.
    pub async fn get(
        &self,
        key: String,
        size: u64,
        work: impl FnOnce(&Control) -> Result<Vec<u8>, series::Error> + Send + 'static,
    ) -> Result<Answer, Error> {
        if let Some(answer) = self.cache.answer(&key) {
            return Ok(answer);
        }
        let (lane, bytes) = match Lane::for_digits(size) {
            Lane::Light => (Lane::Light, LIGHT_BYTES),
            _ if MEDIUM_BYTES <= self.admission.most_bytes() => (Lane::Medium, MEDIUM_BYTES),
            _ => {
                let reason = "this needs more memory than --memory-limit leaves; ask for less precision or fewer terms";
                return Err(series::Error::Impossible(reason.into()).into());
            }
        };
        self.compute(key, lane, bytes, work).await
    }

    pub(super) async fn compute(
        &self,
        key: String,
        lane: Lane,
        bytes: u64,
        work: impl FnOnce(&Control) -> Result<Vec<u8>, series::Error> + Send + 'static,
    ) -> Result<Answer, Error> {
        let permit = self.admission.admit(lane, bytes).await?;
        // An identical request may have finished while this one waited.
        if let Some(answer) = self.cache.answer(&key) {
            return Ok(answer);
        }
        let answer = self.admission.until_stopped(&permit, |control| work(control).map(Answer::new)).await?;
        self.cache.keep_answer(key, answer.clone());
        Ok(answer)
    }

    /// Computes digits from nothing, constants included, and keeps nothing.
    pub async fn fresh_run(&self, series: Series, digits: u64, radix: Radix) -> Result<Run, Error> {
        let threads = self.settings.threads;
        series.most_digits(radix)?;
        series::Error::at_most(
            "digits",
            digits,
            self.settings.on_demand_digits.min(self.settings.max_digits),
            " on demand",
        )?;
        series.check_brevity(digits, radix)?;
        series.check_digits(digits, radix)?;
        let bytes = series.peak_bytes(digits, radix, threads);
        if bytes > self.admission.most_bytes() {
            Limit::of_memory(series, radix, threads, self.admission.most_bytes(), 1000)?
                .check("digits", digits)?;
        }
        let permit = self.admission.admit(Lane::for_digits(series.run_digits(digits)), bytes).await?;
        let request = Request { series, digits, radix, witness: true };
        let run = self
            .admission
            .until_stopped(&permit, move |control| Engine::default().compute(request, control))
            .await?;
        self.metrics.record_phases(&run);
        Ok(run)
    }
}
