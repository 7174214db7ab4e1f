//! `piserve search`

use std::process::ExitCode;

use crate::arith::Radix;
use crate::cli::options::{Computing, Database, Indexing, parse_radix};
use crate::cli::output::print_line;
use crate::cli::{Result, block_on, local_service, signals};
use crate::limit::Quantity;
use crate::service::search::{Match, Pattern, Query, SearchResult, Within};
use crate::service::{self, Deadline, Service};

/// The digits that an empty store is filled with before a search.
const FIRST_DIGITS: u64 = 1_000_000;

#[derive(clap::Args)]
pub struct Options {
    /// The digits to find, or a date such as July 4 1976. Separators are dropped
    #[arg(value_name = "DIGITS", required = true)]
    pattern: Vec<String>,
    /// Search this many digits, and store them first if need be. "all" is those that are stored, or 1M in an
    /// empty store [default: all]
    #[arg(long, value_name = "N", value_parser = Within::parse)]
    within: Option<Within>,
    /// Count every match too
    #[arg(long)]
    count: bool,
    /// 10 or 16
    #[arg(long, default_value = "10", value_parser = parse_radix)]
    radix: Radix,
    #[command(flatten)]
    pub database: Database,
    #[command(flatten)]
    indexing: Indexing,
    #[command(flatten)]
    computing: Computing,
}

pub fn run(options: Options) -> Result<ExitCode> {
    let Options { radix, count: counts, .. } = options;
    let pattern = Pattern::parse(&options.pattern.join(" "), radix)?;
    let query =
        Query { pattern, radix, from: 1, within: options.within.unwrap_or(Within::Stored), limit: 1, counts };
    block_on(async {
        let interrupted = signals::termination()?;
        let service = local_service::open(&options.database, &options.indexing, &options.computing).await?;
        let found = find(&service, &query, interrupted).await;
        service.stop().await;
        let SearchResult { searched, matches, count, .. } = found?;
        let digits = query.pattern.digits();
        let Some(Match { position, before, after }) = matches.first() else {
            print_line(&format!(
                "{digits} does not occur in the first {searched} digits; --within searches further"
            ))?;
            return Ok(ExitCode::FAILURE);
        };
        print_line(&format!("{digits} starts at position {position}: {before}[{digits}]{after}"))?;
        if let Some(count) = count {
            let times = if count == 1 { "time" } else { "times" };
            print_line(&format!("it occurs {count} {times} in the first {searched} digits"))?;
        }
        Ok(ExitCode::SUCCESS)
    })
}

async fn find(
    service: &Service,
    query: &Query,
    interrupted: impl Future<Output = ()>,
) -> Result<SearchResult> {
    let stored = service.prefix.digits(query.radix);
    let mut interrupted = std::pin::pin!(interrupted);
    let needed = match query.within {
        Within::First(digits) => digits.max(1),
        _ if stored == 0 => FIRST_DIGITS,
        _ => stored,
    };
    if needed > stored {
        service
            .prefix
            .job_limit(query.radix)
            .check(needed)
            .map_err(|error| error.about(Quantity::Value("within")))?;
        local_service::fill(service, query.radix, needed, &mut interrupted).await?;
    }
    // The worker may run jobs that repair stored blocks, so that a damaged block needs no server to compute it again.
    let radix = query.radix.base();
    let blocks = service.prefix.blocks(query.radix);
    service.worker.start(move |job| job.radix == radix && job.blocks <= blocks);
    let outcome = tokio::select! {
        outcome = service.search.find(query, Deadline::NEVER) => Some(outcome?),
        () = interrupted => None,
    };
    // With no deadline, a job is left pending only when the service stops.
    if let Some(service::Outcome::Ready(found)) = outcome { Ok(found) } else { Err("interrupted".into()) }
}
