//! The resources that the parts of the service share. Each part keeps the ones that it needs.

use std::sync::Arc;

use tokio::sync::watch;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use super::admission::Admission;
use super::cache::Cache;
use super::disk::Disk;
use super::memory::Budget;
use super::metrics::Metrics;
use super::pool::Pool;
use super::prefix::{Limits, Prefix};
use super::{Error, Settings};
use crate::archive::{self, Archive};
use crate::store::{Access, Store};

#[derive(Clone)]
pub struct Resources {
    pub settings: Settings,
    pub archive: watch::Receiver<Arc<Archive>>,
    pub store: Arc<Store>,
    pub disk: Arc<Disk>,
    pub prefix: Arc<Prefix>,
    pub cache: Arc<Cache>,
    pub memory: Arc<Budget>,
    pub pool: Arc<Pool>,
    pub admission: Admission,
    pub metrics: Arc<Metrics>,
    pub stopping: CancellationToken,
    /// Tasks that have something to write before the process stops.
    pub tasks: TaskTracker,
}

impl Resources {
    /// Opens the resources. Impossible settings and a wrong archive are refused before the store is touched.
    pub async fn open(settings: Settings, database_url: &str) -> Result<Self, Error> {
        let memory = Budget::new(settings.working_bytes()?);
        let pool = Arc::new(Pool::new(settings.threads, Arc::clone(&memory)));
        let limits = Limits::new(&settings, pool.max_bytes())?;
        let archive = archive::open_in_background(&settings.archives, &settings.archive_access).await?;
        let store = Arc::new(Store::open(database_url, Access::Create).await?);
        let prefix = Arc::new(Prefix::new(Arc::clone(&store), limits));
        prefix.refresh().await?;
        let stopping = CancellationToken::new();
        Ok(Self {
            cache: Arc::new(Cache::new(settings.cache_bytes)),
            disk: Arc::new(Disk::new(Arc::clone(&store))),
            admission: Admission::new(Arc::clone(&pool), settings.wait, stopping.clone()),
            metrics: Arc::default(),
            tasks: TaskTracker::new(),
            settings,
            archive,
            store,
            prefix,
            memory,
            pool,
            stopping,
        })
    }
}
