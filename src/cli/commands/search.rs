//! `piserve search`

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use super::archive::options::Archives;
use super::archive::shards::{ArchiveScan, Output};
use crate::arith::Radix;
use crate::cli::errors::describe;
use crate::cli::options::{Computing, Database, Indexing, parse_radix};
use crate::cli::progress::Bar;
use crate::cli::{Result, block_on, findings, local_service};
use crate::limit::Quantity;
use crate::report::Format;
use crate::report::search::{FORMATS, SearchReply};
use crate::scan::part::Task;
use crate::scan::search::{Query, SearchTask, Searching};
use crate::service::search::{self, Pattern, Within};
use crate::service::{Deadline, Service};
use crate::text::{parse_count, parse_list};

/// The digits that an empty store is filled with before a search.
const FIRST_DIGITS: u64 = 1_000_000;
const MAX_LIST_BYTES: u64 = 4 << 20;
/// The most matches that a list may ask for, as its strings times the limit. They are all held in memory.
const MAX_LIST_MATCHES: u64 = 100_000;

#[derive(clap::Args)]
pub struct Options {
    /// The digits to find, or a date such as July 4 1976. Separators are dropped
    #[arg(value_name = "DIGITS", required_unless_present = "each", conflicts_with = "each")]
    pattern: Vec<String>,
    /// Find each line of this file in one pass, or of standard input for -. A header and blank lines are passed over
    #[arg(long, value_name = "FILE")]
    each: Option<PathBuf>,
    /// The first position at which a match may start [default: 1, or an archive's first]
    #[arg(long, value_name = "N", value_parser = parse_count, allow_negative_numbers = true)]
    from: Option<u64>,
    /// Search up to this position, and store the digits first if need be. "all" is those that are stored, or 1M in an
    /// empty store, or all of an archive's [default: all]
    #[arg(long, value_name = "N", value_parser = Within::parse)]
    within: Option<Within>,
    /// How many matches of each string, up to 1,000
    #[arg(long, value_name = "N", default_value = "1", value_parser = parse_count, allow_negative_numbers = true)]
    limit: u64,
    /// Count every match too
    #[arg(long)]
    count: bool,
    /// 10 or 16
    #[arg(long, default_value = "10", value_parser = parse_radix)]
    radix: Radix,
    /// json, as the HTTP route gives it, or csv
    #[arg(long)]
    format: Option<String>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    pub database: Database,
    #[command(flatten)]
    indexing: Indexing,
    #[command(flatten)]
    computing: Computing,
    #[command(flatten)]
    pub archives: Archives,
}

pub fn run(options: Options) -> Result<ExitCode> {
    let format = findings::parse_format(options.format.as_deref(), FORMATS)?;
    search::check_limit(options.limit)?;
    let queries = match &options.each {
        Some(path) => options.read_list(path).map_err(|error| format!("{path:?}: {}", describe(&*error)))?,
        None => vec![Query {
            digits: Pattern::parse(&options.pattern.join(" "), options.radix)?.digits().into(),
            line: None,
        }],
    };
    block_on(async {
        if options.archives.is_given() {
            return options.search_archive(queries, format).await;
        }
        let destination = options.output.destination()?;
        let needed = |stored| match options.within {
            Some(Within::First(digits)) => (digits, Quantity::Value("within")),
            _ => (if stored == 0 { FIRST_DIGITS } else { stored }, Quantity::Value("within")),
        };
        let Options { database, indexing, computing, radix, .. } = &options;
        let search = async |service: &Arc<Service>| options.search_store(service, queries).await;
        let replies =
            local_service::with_digits(database, indexing, computing, *radix, needed, search).await?;
        findings::print_search(&replies, options.from.unwrap_or(1), format, destination)
    })
}

impl Options {
    fn read_list(&self, path: &Path) -> Result<Vec<Query>> {
        let input: Box<dyn Read> =
            if path.as_os_str() == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        let mut bytes = Vec::new();
        if input.take(MAX_LIST_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_LIST_BYTES {
            return Err(format!("a list may have at most {MAX_LIST_BYTES} bytes").into());
        }
        let strings = parse_list(&bytes, self.radix.base())?;
        if strings.len() as u64 * self.limit > MAX_LIST_MATCHES {
            let count = strings.len();
            return Err(format!(
                "its {count} strings times --limit are more than {MAX_LIST_MATCHES}; split the list"
            )
            .into());
        }
        let query = |(line, digits): (u64, String)| match Pattern::parse(&digits, self.radix) {
            Ok(_) => Ok(Query { digits, line: Some(line) }),
            Err(error) => Err(format!("line {line}: {}", describe(&error)).into()),
        };
        strings.into_iter().map(query).collect()
    }

    /// The positions to search, where those on offer are `offered`.
    fn range(&self, offered: Range<u64>) -> Range<u64> {
        let end =
            if let Some(Within::First(last)) = self.within { last.saturating_add(1) } else { offered.end };
        self.from.unwrap_or(offered.start).min(end)..end
    }

    fn task(&self, queries: Vec<Query>, range: Range<u64>, first_shown: u64) -> SearchTask {
        SearchTask {
            radix: self.radix.base(),
            range,
            first_shown,
            queries,
            limit: self.limit,
            counts: self.count,
        }
    }

    async fn search_archive(&self, queries: Vec<Query>, format: Format) -> Result<ExitCode> {
        let scan = ArchiveScan::open(&self.archives, self.radix).await?;
        let range = self.range(scan.extent()?);
        // Paging may end with an empty range, just past the last digit, but never further on.
        if let Some(from) = self.from.filter(|from| *from > range.end) {
            return Err(
                format!("--from {from} is past the range, which ends at position {}", range.end - 1).into()
            );
        }
        let first_shown = if range.is_empty() {
            range.end
        } else {
            let held = scan.archive().check_holds(self.radix, &range);
            held.map_err(|gap| format!("{gap}; --from and --within choose another range"))?
        };
        let task = Task::Search(self.task(queries, range, first_shown));
        scan.run(task, self.computing.machine.threads(), format, &self.output).await
    }

    /// One string is looked up in the index. A list takes one pass over the digits.
    async fn search_store(&self, service: &Service, queries: Vec<Query>) -> Result<Vec<SearchReply>> {
        let Self { radix, limit, count: counts, .. } = *self;
        if self.each.is_none() {
            let pattern = Pattern::parse(&queries[0].digits, radix)?;
            let within = self.within.unwrap_or(Within::Stored);
            let query = search::Query { pattern, radix, from: self.from.unwrap_or(1), within, limit, counts };
            let result = local_service::ready(service.search.find(&query, Deadline::NEVER).await?)?;
            return Ok(vec![SearchReply::new(queries[0].clone(), result, false)]);
        }
        let task = self.task(queries, self.range(1..service.prefix.digits(radix) + 1), 0);
        let pass = service.digits.command_pass(radix, self.computing.machine.threads());
        let bar = Bar::new();
        let searching =
            pass.run(Searching::new(&task), task.range.clone(), |share| bar.show("searching", share)).await?;
        Ok(findings::replies(&task, &searching.finish(), false))
    }
}
