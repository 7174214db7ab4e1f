//! Opening the service, warming it up and stopping it.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use super::cache::Cache;
use super::pool::Pool;
use super::prefix::{Prefix, blocks_for};
use super::{Error, Lane, Patience, Role, Service, Settings};
use crate::arith::{Control, Radix};
use crate::series::{self, Request};
use crate::store::{Access, BLOCK_DIGITS, Store};

/// The constants are tried on this many digits, against the witness.
const TRIAL_DIGITS: u64 = 1000;

impl Service {
    /// Refuses impossible settings before it touches the store.
    pub async fn open(settings: Settings, database_url: &str) -> Result<Arc<Self>, Error> {
        let pool = Pool::new(settings.threads, settings.working_bytes().map_err(Error::Malformed)?);
        let prefix = Prefix::new(&settings, pool.most_bytes())?;
        let service = Self {
            store: Store::open(database_url, Access::Create).await?,
            cache: Cache::new(settings.cache_bytes),
            pool: Arc::new(pool),
            prefix,
            settings,
            metrics: Default::default(),
            stopping: Default::default(),
            engine: Default::default(),
            watches: Default::default(),
            failures: Default::default(),
            jobs_changed: Default::default(),
            tasks: Default::default(),
            ready: Default::default(),
        };
        service.refresh_stored().await?;
        Ok(Arc::new(service))
    }

    pub fn database_engine(&self) -> &'static str {
        self.store.engine()
    }

    /// Looks for damage that no query has met yet, and mends it.
    pub async fn check_store(&self) -> Result<(), Error> {
        Ok(self.store.check_structure().await?)
    }

    /// Starts the worker, and warms up in the background.
    pub fn start(self: &Arc<Self>) -> Result<(), Error> {
        if self.stored_digits(Radix::Decimal) < self.warm_digits() {
            self.job_limit(Radix::Decimal).check("--warm-digits", self.warm_digits())?;
        }
        let computes = self.settings.role == Role::Compute;
        self.start_worker(move |_| computes);
        let service = Arc::clone(self);
        tokio::spawn(self.stopping.clone().run_until_cancelled_owned(async move {
            while let Err(error) = service.warm_up().await {
                tracing::error!(%error, "warming up failed, and will be tried again");
                // A store that cannot grow can still serve what it has.
                service.ready.fetch_or(service.stored_blocks(Radix::Decimal) > 0, Ordering::Relaxed);
                tokio::time::sleep(Duration::from_secs(5)).await;
            }
            service.ready.store(true, Ordering::Relaxed);
            tracing::info!(stored = service.stored_digits(Radix::Decimal), "ready");
        }));
        Ok(())
    }

    pub fn is_ready(&self) -> bool {
        self.ready.load(Ordering::Relaxed) && !self.stopping.is_cancelled()
    }

    /// Cancels running work, hands its jobs back to the queue and closes the store.
    pub async fn stop(&self) {
        self.stopping.cancel();
        self.tasks.close();
        self.tasks.wait().await;
        self.store.close().await;
    }

    fn warm_digits(&self) -> u64 {
        self.settings.warm_digits.min(self.settings.max_digits)
    }

    async fn warm_up(self: &Arc<Self>) -> Result<(), Error> {
        let blocks = blocks_for(self.warm_digits());
        if self.settings.role == Role::Compute {
            self.derive_constants(blocks * BLOCK_DIGITS).await?;
        }
        if self.warm_digits() == 0 {
            return Ok(());
        }
        self.grow(Radix::Decimal, blocks, blocks, Patience::ENDLESS).await?;
        for number in 0..blocks.min(self.settings.cache_bytes / BLOCK_DIGITS) {
            self.block(Radix::Decimal, number).await?;
        }
        Ok(())
    }

    async fn derive_constants(&self, digits: u64) -> Result<(), Error> {
        let (engine, series, radix) = (Arc::clone(&self.engine), self.settings.series, Radix::Decimal);
        let digits = digits.min(self.prefix.computable[radix as usize].digits).min(1 << 20);
        let permit =
            self.pool.admit(Lane::Light, series.peak_bytes(digits, radix, self.settings.threads) / 2).await;
        let work = move |control: &Control| -> Result<(), series::Error> {
            engine.prepare(series, digits, control)?;
            engine.compute(Request { series, digits: TRIAL_DIGITS, radix, witness: true }, control).map(drop)
        };
        Ok(permit.run_with(Arc::default(), work).await??)
    }

    #[cfg(test)]
    pub fn corrupt_constants(&self) {
        self.engine.corrupt_constants(self.settings.series);
    }
}
