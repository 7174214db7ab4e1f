//! The service that `precompute`, `search` and `stats` run in their own process: opening it, and filling its store with a
//! progress bar.

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use futures_util::StreamExt;

use super::options::{Computing, Database, Indexing};
use super::progress::Bar;
use super::{Result, signals};
use crate::arith::Radix;
use crate::limit::Quantity;
use crate::service::search::IndexState;
use crate::service::{self, Outcome, Role, Service, Settings};
use crate::store::{Job, JobState};

/// Opens a service that is limited only by memory, and that computes nothing until it is told to.
pub async fn open(database: &Database, indexing: &Indexing, computing: &Computing) -> Result<Arc<Service>> {
    // The user must learn that a damaged file was set aside, or that the index was dropped to make room for digits.
    let log = tracing_subscriber::fmt()
        .with_env_filter("piserve::store=warn,piserve::service::disk=warn,piserve::cli=warn")
        .with_writer(std::io::stderr);
    log.with_ansi(false).with_target(false).without_time().init();
    let settings = Settings {
        series: computing.series()?,
        role: Role::Compute,
        threads: computing.machine.threads(),
        has_index: !indexing.no_index,
        warm_digits: 0,
        on_demand_digits: 0,
        on_demand_position: 0,
        max_digits: u64::MAX,
        // A search waits for a damaged block to be computed again.
        wait: Duration::from_hours(24),
        archives: Vec::new(),
        archive_access: Default::default(),
        archive_search_digits: 0,
        cache_bytes: 0,
        memory_bytes: computing.machine.memory_bytes(),
    };
    Ok(Service::open(settings, &database.url).await?)
}

/// Opens the service, stores as many digits as `needed` says for the number that are stored, and runs `work` until a
/// signal interrupts it. `needed` also names the quantity, for the error if that is too many.
pub async fn with_digits<T>(
    database: &Database,
    indexing: &Indexing,
    computing: &Computing,
    radix: Radix,
    needed: impl FnOnce(u64) -> (u64, Quantity),
    work: impl AsyncFnOnce(&Arc<Service>) -> Result<T>,
) -> Result<T> {
    let mut interrupted = std::pin::pin!(signals::termination()?);
    let service = open(database, indexing, computing).await?;
    let run = async {
        let stored = service.prefix.digits(radix);
        let (needed, quantity) = needed(stored);
        if needed.max(1) > stored {
            service.prefix.job_limit(radix).check(needed.max(1)).map_err(|error| error.about(quantity))?;
            fill(&service, radix, needed.max(1), &mut interrupted).await?;
        }
        // The worker may run jobs that repair stored blocks, so that a damaged block needs no server to compute it.
        let blocks = service.prefix.blocks(radix);
        service.worker.start(move |job| job.radix == radix.base() && job.blocks <= blocks);
        tokio::select! {
            outcome = work(&service) => outcome,
            () = interrupted => Err("interrupted".into()),
        }
    };
    let outcome = run.await;
    service.stop().await;
    outcome
}

/// The result of a call that had no deadline. Its job is left pending only when the service stops.
pub fn ready<T>(outcome: Outcome<T>) -> Result<T> {
    if let Outcome::Ready(result) = outcome { Ok(result) } else { Err("interrupted".into()) }
}

/// Stores and indexes the first `digits` digits, and repairs any damaged blocks among them.
pub async fn fill(
    service: &Service,
    radix: Radix,
    digits: u64,
    interrupted: impl Future<Output = ()>,
) -> Result<()> {
    // The work is an ordinary job, so a server on the same store may be the one that runs it.
    let job = service.jobs.start(radix, digits).await?;
    let id = job.id;
    let bar = Bar::new();
    service.worker.start(move |job| job.id == id);
    let work = async {
        follow(service, job, &bar).await?;
        let index = async {
            service.search.check_index(radix).await?;
            service.search.complete_index(radix, |share| bar.show("indexing", share)).await?;
            match service.search.index_state(radix).await? {
                IndexState::NoRoom => Err("the disk has no room for it beside the digits".into()),
                _ => Ok::<_, Box<dyn Error>>(()),
            }
        };
        // A failure to index is only a warning, because the digits that were asked for are stored.
        if let Err(error) = index.await {
            tracing::warn!("the search index is incomplete, so searches will be slower: {error}");
        }
        Ok(())
    };
    tokio::select! {
        result = work => result,
        () = interrupted => {
            service.jobs.withdraw(id).await?;
            Err("interrupted; what was stored before is kept".into())
        }
    }
}

/// Shows a job's progress until it ends, and fails unless it is done.
async fn follow(service: &Service, mut job: Job, bar: &Bar) -> Result<(), service::Error> {
    // The stream of changes ends early when the database is out of reach, and the job may outlast that.
    while job.state.is_active() {
        let mut changes = std::pin::pin!(Arc::clone(&service.jobs).changes(job.clone()));
        while let Some(change) = changes.next().await {
            bar.show(change.phase().unwrap_or(change.state.name()), change.progress);
            job = change;
        }
        if job.state.is_active()
            && let Err(lost @ service::Error::UnknownJob(_)) = service.jobs.get(job.id).await
        {
            return Err(lost);
        }
    }
    if job.state == JobState::Done {
        service.prefix.refresh().await
    } else {
        Err(service::Error::JobEnded(job.into()))
    }
}
