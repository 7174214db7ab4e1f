//! Mathematics for a request, run on the blocking pool: cached answers and fresh runs.

use std::sync::Arc;

use bytes::Bytes;
use sha2::{Digest, Sha256};

use super::pool::Permit;
use super::prefix::Limit;
use super::{Error, Lane, Patience, Service};
use crate::arith::{Control, Radix};
use crate::series::{self, Engine, Request, Run, Series};

/// What an answer reserves in each lane. A test holds the larger against the dearest answers' peaks.
const LIGHT_BYTES: u64 = 4 << 20;
const MEDIUM_BYTES: u64 = 96 << 20;

/// A reply that never changes.
#[derive(Clone)]
pub struct Answer {
    pub body: Bytes,
    /// A hash of the body.
    pub tag: u64,
}

impl Answer {
    pub fn new(body: impl Into<Bytes>) -> Self {
        let body = body.into();
        Self { tag: bytemuck::pod_read_unaligned(&Sha256::digest(&body)[..8]), body }
    }
}

impl Service {
    /// The cached answer under `key`, or else the result of `work`. `size` is about how many digits
    /// the work handles in all.
    pub async fn answer(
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
            _ if MEDIUM_BYTES <= self.pool.most_bytes() => (Lane::Medium, MEDIUM_BYTES),
            _ => {
                let reason = "this needs more memory than --memory-limit leaves; ask for less precision or fewer terms";
                return Err(series::Error::Impossible(reason.into()).into());
            }
        };
        self.compute_answer(key, lane, bytes, work).await
    }

    pub(super) async fn compute_answer(
        &self,
        key: String,
        lane: Lane,
        bytes: u64,
        work: impl FnOnce(&Control) -> Result<Vec<u8>, series::Error> + Send + 'static,
    ) -> Result<Answer, Error> {
        let permit = self.admit(lane, bytes).await?;
        // An identical request may have finished while this one waited.
        if let Some(answer) = self.cache.answer(&key) {
            return Ok(answer);
        }
        let answer = self.until_stopped(&permit, |control| work(control).map(Answer::new)).await?;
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
        if bytes > self.pool.most_bytes() {
            Limit::of_memory(series, radix, threads, self.pool.most_bytes(), 1000)?
                .check("digits", digits)?;
        }
        let permit = self.admit(Lane::for_digits(series.run_digits(digits)), bytes).await?;
        let request = Request { series, digits, radix, witness: true };
        let run =
            self.until_stopped(&permit, move |control| Engine::default().compute(request, control)).await?;
        self.metrics.record_phases(&run);
        Ok(run)
    }

    /// A place on the pool for a request, which waits for it no longer than `--wait` or a second.
    pub(super) async fn admit(&self, lane: Lane, bytes: u64) -> Result<Permit, Error> {
        let patience = Patience::of(self.settings.wait.max(std::time::Duration::from_secs(1)));
        tokio::select! {
            biased;
            permit = self.pool.queue(lane, bytes) => permit,
            () = patience.runs_out() => Err(Error::Busy("the processor is busy with other requests")),
            () = self.stopping.cancelled() => Err(Error::STOPPING),
        }
    }

    async fn until_stopped<T: Send + 'static>(
        &self,
        permit: &Permit,
        work: impl FnOnce(&Control) -> Result<T, series::Error> + Send + 'static,
    ) -> Result<T, Error> {
        let result = self.stopping.run_until_cancelled(permit.run_with(Arc::default(), work)).await;
        Ok(result.ok_or(Error::STOPPING)???)
    }
}
