//! The service: its parts, and their start and end. Each part keeps its own state.

mod admission;
mod answers;
mod cache;
mod digits;
mod disk;
mod error;
mod jobs;
mod limit;
pub mod memory;
mod metrics;
mod outcome;
mod pass;
mod pool;
mod prefix;
mod process_metrics;
mod resources;
pub mod search;
mod settings;
pub mod spans;
mod tally;
mod uploads;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use prometheus_client::registry::Registry;
use tokio_util::sync::CancellationToken;

pub use self::admission::Deadline;
use self::answers::Answers;
pub use self::answers::Cost;
pub use self::cache::{Answer, CacheStats};
pub use self::digits::{Digits, SMALL_PIECE_DIGITS, Source, Summary, locate};
use self::error::catch_panic;
pub use self::error::{Busy, Error};
use self::jobs::{Jobs, Worker};
pub use self::limit::Bound;
use self::outcome::ready;
pub use self::outcome::{Outcome, Pending};
pub use self::pass::Pass;
pub use self::pool::Lane;
use self::prefix::{Prefix, blocks_for};
pub use self::process_metrics::ProcessMetrics;
use self::resources::Resources;
use self::search::Search;
pub use self::settings::{Role, Settings};
use self::uploads::Checker;
use crate::archive::Span;
use crate::arith::Radix;
use crate::limit::Quantity;
use crate::store::BLOCK_DIGITS;

/// The parts of the service, which the HTTP routes and the commands share.
pub struct Service {
    pub settings: Settings,
    /// This token is cancelled when the process is to stop.
    pub stopping: CancellationToken,
    pub memory: Arc<memory::Budget>,
    pub prefix: Arc<Prefix>,
    pub digits: Arc<Digits>,
    pub answers: Arc<Answers>,
    pub jobs: Arc<Jobs>,
    pub worker: Arc<Worker>,
    pub search: Search,
    pub checker: Checker,
    shared: Resources,
    ready: AtomicBool,
}

impl Service {
    pub async fn open(settings: Settings, database_url: &str) -> Result<Arc<Self>, Error> {
        let shared = Resources::open(settings.clone(), database_url).await?;
        let jobs = Arc::new(Jobs::new(&shared));
        let answers = Arc::new(Answers::new(&shared));
        let digits = Arc::new(Digits::new(&shared, Arc::clone(&jobs), Arc::clone(&answers)));
        Ok(Arc::new(Self {
            stopping: shared.stopping.clone(),
            memory: Arc::clone(&shared.memory),
            prefix: Arc::clone(&shared.prefix),
            worker: Arc::new(Worker::new(&shared, Arc::clone(&jobs))),
            search: Search::new(&shared, Arc::clone(&digits)),
            checker: Checker::new(&shared, Arc::clone(&digits)),
            ready: AtomicBool::new(false),
            settings,
            digits,
            answers,
            jobs,
            shared,
        }))
    }

    /// The ranges that the archive holds, under the paths that have answered so far.
    pub fn archived(&self) -> Vec<Span> {
        self.shared.archive.borrow().spans().to_vec()
    }

    pub fn database_engine(&self) -> &'static str {
        self.shared.store.engine()
    }

    pub async fn is_read_only(&self) -> Result<bool, Error> {
        Ok(!self.shared.store.is_writable().await?)
    }

    /// Looks for damage that no query has met yet, and repairs it.
    pub async fn check_store(&self) -> Result<(), Error> {
        Ok(self.shared.store.check_structure().await?)
    }

    /// Starts the worker, and a background task that warms up and then maintains the search index.
    pub fn start(self: &Arc<Self>) -> Result<(), Error> {
        if self.prefix.digits(Radix::Decimal) < self.warm_digits() {
            self.prefix
                .job_limit(Radix::Decimal)
                .check(self.warm_digits())
                .map_err(|error| error.about(Quantity::Value("warm-digits")))?;
        }
        let computes = self.settings.role == Role::Compute;
        self.worker.start(move |_| computes);
        let service = Arc::clone(self);
        tokio::spawn(self.stopping.clone().run_until_cancelled_owned(async move {
            while let Err(error) = catch_panic(service.warm_up()).await {
                tracing::error!(%error, "warming up failed, and will be tried again");
                // A store that cannot grow can still serve what it has.
                service.ready.fetch_or(service.prefix.blocks(Radix::Decimal) > 0, Ordering::Relaxed);
                tokio::time::sleep(Duration::from_secs(5)).await;
            }
            service.ready.store(true, Ordering::Relaxed);
            tracing::info!(stored = service.prefix.digits(Radix::Decimal), "ready");
            if computes {
                service.search.maintain_index().await;
            }
        }));
        Ok(())
    }

    /// Whether the warm-up has finished, or has failed with some digits stored, and the service is not stopping.
    pub fn is_ready(&self) -> bool {
        self.ready.load(Ordering::Relaxed) && !self.stopping.is_cancelled()
    }

    /// Cancels running work, hands its jobs back to the queue and closes the store.
    pub async fn stop(&self) {
        self.stopping.cancel();
        self.shared.tasks.close();
        self.shared.tasks.wait().await;
        self.shared.store.close().await;
    }

    pub fn register_metrics(&self, registry: &mut Registry) {
        self.shared.metrics.register(registry, &self.shared.cache, &self.settings.archive_access.traffic);
    }

    pub fn sample_metrics(&self) {
        self.shared.metrics.sample(&self.prefix, &self.shared.pool, &self.memory, &self.shared.cache);
    }

    pub fn cache_stats(&self) -> CacheStats {
        self.shared.cache.stats()
    }

    fn warm_digits(&self) -> u64 {
        self.settings.warm_digits.min(self.settings.max_digits)
    }

    /// Derives the constants, has the first digits stored, and loads them into the cache.
    async fn warm_up(self: &Arc<Self>) -> Result<(), Error> {
        let blocks = blocks_for(self.warm_digits());
        if self.settings.role == Role::Compute {
            self.worker.derive_constants(blocks * BLOCK_DIGITS).await?;
        }
        if self.warm_digits() == 0 {
            return Ok(());
        }
        if let Outcome::Pending(_) = self.jobs.grow(Radix::Decimal, blocks, blocks, Deadline::NEVER).await? {
            return Err(Busy::Stopping.into());
        }
        for number in 0..blocks.min(self.settings.cache_bytes / BLOCK_DIGITS) {
            self.digits.block(Radix::Decimal, number).await?;
        }
        Ok(())
    }
}
