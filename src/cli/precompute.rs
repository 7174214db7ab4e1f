//! `piserve precompute`

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use futures_util::StreamExt;

use super::options::{Computing, Database, parse_radix};
use super::output::print_line;
use super::progress::Bar;
use super::{Outcome, block_on, signals};
use crate::arith::Radix;
use crate::service::{Error, Role, Service, Settings};
use crate::store::{Job, JobState};
use crate::text::parse_count;

#[derive(clap::Args)]
pub struct Options {
    /// Digits after the point. Damaged blocks among them are mended too
    #[arg(value_name = "N", value_parser = parse_count, allow_negative_numbers = true)]
    digits: u64,
    /// 10 or 16
    #[arg(long, default_value = "10", value_parser = parse_radix)]
    radix: Radix,
    #[command(flatten)]
    pub database: Database,
    #[command(flatten)]
    computing: Computing,
}

pub fn run(options: Options) -> Outcome {
    let settings = Settings {
        series: options.computing.series()?,
        role: Role::Compute,
        threads: options.computing.threads(),
        warm_digits: 0,
        on_demand_digits: 0,
        on_demand_position: 0,
        max_digits: u64::MAX,
        wait: Duration::ZERO,
        cache_bytes: 0,
        memory_bytes: options.computing.memory_bytes(),
    };
    // Whoever runs this must learn that a damaged file was set aside.
    let log = tracing_subscriber::fmt().with_env_filter("piserve::store=warn").with_writer(std::io::stderr);
    log.with_ansi(false).with_target(false).without_time().init();
    block_on(async {
        let interrupted = signals::termination()?;
        let service = Service::open(settings, &options.database.url).await?;
        service.check_store().await?;
        // It is an ordinary job, so a server on the same store may be the one that runs it.
        let job = service.jobs.start(options.radix, options.digits).await?;
        let id = job.id;
        service.worker.start(move |job| job.id == id);
        let result = tokio::select! {
            result = follow(&service, job) => result,
            () = interrupted => service.jobs.withdraw(id).await.and(Err(Error::Busy("interrupted; what was stored before is kept"))),
        };
        service.stop().await;
        result?;
        print_line(&format!(
            "{} digits are stored in radix {}",
            service.prefix.digits(options.radix),
            options.radix.base()
        ))?;
        Ok(ExitCode::SUCCESS)
    })
}

async fn follow(service: &Arc<Service>, mut job: Job) -> Result<(), Error> {
    let bar = Bar::new();
    // The changes stop early when the database is out of reach, and the job may outlast that.
    while job.state.is_active() {
        let mut changes = std::pin::pin!(Arc::clone(&service.jobs).changes(job.clone()));
        while let Some(change) = changes.next().await {
            bar.show(change.phase.as_deref().unwrap_or(change.state.name()), change.progress);
            job = change;
        }
        if job.state.is_active()
            && let Err(lost @ Error::NotFound(_)) = service.jobs.get(job.id).await
        {
            return Err(lost);
        }
    }
    if job.state == JobState::Done {
        service.prefix.refresh().await
    } else {
        Err(Error::JobEnded(job.into()))
    }
}
