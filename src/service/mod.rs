//! Digits on demand: memory cache, then store, then one shared computation.

mod answers;
mod blocks;
mod cache;
pub mod checker;
mod error;
mod far_digits;
mod jobs;
mod metrics;
mod pool;
mod prefix;
mod range;
mod search;
mod settings;
mod startup;
mod stats;
mod tally;
mod waiting;
mod worker;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use tokio::sync::Notify;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

pub use self::answers::Answer;
pub use self::cache::CacheFigures;
pub use self::error::Error;
pub use self::pool::Lane;
pub use self::range::Base;
pub use self::search::{Pattern, Search};
pub use self::settings::{Role, Settings};
pub use self::waiting::Patience;
use crate::series::Engine;
use crate::store::Store;

pub struct Service {
    pub settings: Settings,
    pub metrics: metrics::Metrics,
    /// Cancelled when the process is to stop.
    pub stopping: CancellationToken,
    store: Store,
    engine: Arc<Engine>,
    pool: Arc<pool::Pool>,
    cache: cache::Cache,
    prefix: prefix::Prefix,
    watches: waiting::Watches,
    failures: worker::Failures,
    /// Wakes this process's worker and waiters, which otherwise learn of changes by polling.
    jobs_changed: Notify,
    /// Tasks that have something to write before the process stops.
    tasks: TaskTracker,
    ready: AtomicBool,
}
