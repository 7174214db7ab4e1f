//! The work of a job: find the blocks that are missing or damaged, compute them and store them.

mod sealing;

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::Jobs;
use super::progress::Progress;
use crate::arith::{Control, Radix};
use crate::series::{Engine, Request, Run};
use crate::service::Error;
use crate::service::pool::Permit;
use crate::service::resources::Resources;
use crate::store::{self, BLOCK_DIGITS, Computation, Lease, LeaseStatus};

const BLOCKS_PER_WRITE: usize = 16;

/// A generous estimate of the bytes that a block takes on disk.
const BLOCK_BYTES: u64 = BLOCK_DIGITS * 6 / 10;

/// The share of a stage's progress that is given to storing its blocks.
const STORING_SHARE: f64 = 0.04;

/// Why an attempt at a job did not finish.
pub enum AttemptError {
    /// The job was cancelled, or another process took it over.
    LeaseLost,
    Failed(Error),
}

impl<E: Into<Error>> From<E> for AttemptError {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

/// One attempt at a job.
pub struct Extension<'a> {
    pub shared: &'a Resources,
    pub jobs: &'a Jobs,
    pub engine: &'a Arc<Engine>,
    pub radix: Radix,
    pub lease: Lease,
    pub permit: Permit,
    pub progress: &'a Progress,
}

impl Extension<'_> {
    /// Computes and stores those of the first `blocks` blocks that are missing or damaged.
    pub async fn run(&self, blocks: u64) -> Result<(), AttemptError> {
        let radix = self.radix;
        retry_outages(|| self.shared.disk.check_capacity(radix.base(), blocks)).await?;
        // The first blocks are a stage of their own, so that they come from the series' own r even when the later
        // ones use a larger r from the ladder.
        let unclimbed =
            self.shared.settings.series.digits_before_ladder().map_or(0, |digits| digits / BLOCK_DIGITS);
        let stages = [0..unclimbed.min(blocks), unclimbed..blocks];
        let total = (stages[0].end * 2 + if stages[1].is_empty() { 0 } else { blocks }) as f64;
        let boundary = (stages[0].end * 2) as f64 / total;

        for (stage, span) in
            stages.into_iter().zip([0.0..boundary, boundary..1.0]).filter(|(stage, _)| !stage.is_empty())
        {
            let wanted = retry_outages(|| self.blocks_to_compute(radix, stage.clone())).await?;
            if !wanted.is_empty() {
                self.compute_blocks(wanted, span).await?;
            }
            self.retry_write(|| self.shared.store.extend_prefix(radix.base(), stage.end)).await?;
            self.jobs.changed.notify_waiters();
        }
        Ok(())
    }

    /// The numbers of the missing or damaged blocks in `blocks`. Blocks past the prefix are read too, since an
    /// interrupted job may have stored some.
    async fn blocks_to_compute(&self, radix: Radix, blocks: Range<u64>) -> Result<Vec<u64>, store::Error> {
        let stored = *self.shared.store.prefixes().await?.get(&radix.base()).unwrap_or(&0);
        let mut wanted = Vec::new();
        for number in blocks.clone() {
            match self.shared.store.block(radix.base(), number).await? {
                Ok(_) => {}
                Err(_) if number >= stored => {
                    wanted.extend(number..blocks.end);
                    break;
                }
                Err(damage) => {
                    self.shared.metrics.report_damage(radix, number, damage);
                    wanted.push(number);
                }
            }
        }
        Ok(wanted)
    }

    /// Computes and stores the `wanted` blocks. `span` is the part of the job's progress that this covers.
    async fn compute_blocks(&self, wanted: Vec<u64>, span: Range<f64>) -> Result<(), AttemptError> {
        let Self { radix, lease, progress, ref permit, .. } = *self;
        let digits = (wanted[wanted.len() - 1] + 1) * BLOCK_DIGITS;
        let request = Request { series: self.shared.settings.series, digits, radix, witness: true };
        let computed = span.end - STORING_SHARE * (span.end - span.start);
        let engine = Arc::clone(self.engine);
        let work = move |control: &Control| {
            let mut run = engine.compute(request, control)?;
            let sealed =
                sealing::seal(std::mem::take(&mut run.digits), run.checksum, radix, &wanted, control)?;
            Ok::<_, Error>((run, sealed))
        };
        let (run, sealed) = permit.run_with(progress.next(span.start..computed), work).await??;
        self.shared.metrics.record_phases(&run);

        let storing = progress.next(computed..span.end);
        storing.begin("storing", 0.0..1.0)?;
        for blocks in sealed.chunks(BLOCKS_PER_WRITE) {
            self.retry_write(|| self.shared.disk.make_room(blocks.len() as u64 * BLOCK_BYTES)).await?;
            if self.retry_write(|| self.shared.store.put_blocks(lease, blocks)).await? == LeaseStatus::Lost {
                return Err(AttemptError::LeaseLost);
            }
            storing.advance(blocks.len() as f64 / sealed.len() as f64)?;
        }
        // The blocks are dropped on the pool, which gives freed memory back to the system after large work.
        permit.run(move || drop(sealed)).await?;
        let computation = computation(request, &run);
        self.retry_write(|| self.shared.store.record_computation(lease, &computation)).await?;
        self.shared.metrics.computations.inc();
        Ok(())
    }

    /// Retries `write` through outages, and removes the search index if the write needs its space.
    async fn retry_write<T, F>(&self, write: impl Fn() -> F) -> Result<T, store::Error>
    where
        F: Future<Output = Result<T, store::Error>>,
    {
        retry_outages(|| self.shared.disk.with_priority(&write)).await
    }
}

fn computation(request: Request, run: &Run) -> Computation {
    Computation {
        series: request.series.to_string(),
        r: run.r as i64,
        terms: run.terms as i64,
        digits: request.digits as i64,
        radix: request.radix.base().into(),
        witness: run.witness.unwrap_or_default().into(),
        seconds: run.total_seconds(),
    }
}

/// Repeats `operation` while the database is unavailable, so that minutes of computing are not thrown away.
async fn retry_outages<T, F: Future<Output = Result<T, store::Error>>>(
    operation: impl Fn() -> F,
) -> Result<T, store::Error> {
    loop {
        match operation().await {
            Err(error @ store::Error::Unavailable(_)) => {
                tracing::warn!(%error, "a job waits for the database")
            }
            result => return result,
        }
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
}
