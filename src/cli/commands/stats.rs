//! `piserve stats`

use std::process::ExitCode;
use std::sync::Arc;

use super::archive::options::Archives;
use super::archive::shards::{ArchiveScan, Output, scan};
use crate::arith::Radix;
use crate::cli::options::{Computing, Database, Indexing, parse_radix};
use crate::cli::{Result, block_on, findings, local_service};
use crate::limit::Quantity;
use crate::report::Format;
use crate::report::statistics::{DEFAULT_DIGITS, FORMATS, Stats};
use crate::scan::part::{Findings, Shard, Task};
use crate::scan::statistics::StatisticsTask;
use crate::service::{Deadline, Service, Summary};
use crate::text::{parse_count, show_size};

const MAX_LENGTH: u64 = 7;
/// The threads' counters may take this much memory together, or whatever one thread's take.
const MAX_COUNTER_BYTES: u64 = 1 << 30;

#[derive(clap::Args)]
pub struct Options {
    /// How many digits to count. They are stored first if need be [default: 1M, or all of an archive's]
    #[arg(long, value_name = "N", value_parser = parse_count, allow_negative_numbers = true)]
    digits: Option<u64>,
    /// The first position [default: 1, or an archive's first]
    #[arg(long, value_name = "N", value_parser = parse_count, allow_negative_numbers = true)]
    start: Option<u64>,
    /// Count strings of this many digits, up to 7 [default: 1]
    #[arg(long, value_name = "N", value_parser = parse_count, allow_negative_numbers = true)]
    length: Option<u64>,
    /// 10 or 16
    #[arg(long, default_value = "10", value_parser = parse_radix)]
    radix: Radix,
    /// Print what the HTTP route would: json, csv or svg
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
    block_on(async {
        if options.archives.is_given() {
            return options.count_archive(format).await;
        }
        let task = options.task(options.start.unwrap_or(1), options.digits.unwrap_or(DEFAULT_DIGITS))?;
        let threads = options.threads(&task)?;
        let destination = options.output.destination()?;
        let last = task.range.end - 1;
        let quantity = if task.range.start == 1 { Quantity::Value("digits") } else { Quantity::LastPosition };
        let Options { database, indexing, computing, radix, .. } = &options;
        let count = async |service: &Arc<Service>| options.count_store(service, &task, threads, format).await;
        let stats =
            local_service::with_digits(database, indexing, computing, *radix, |_| (last, quantity), count)
                .await?;
        findings::print_stats(&stats, format, destination)
    })
}

impl Options {
    fn task(&self, start: u64, digits: u64) -> Result<StatisticsTask> {
        Ok(StatisticsTask::checked(self.radix, start, digits, self.length.unwrap_or(1), MAX_LENGTH)?)
    }

    /// As many threads as were asked for and have room for their counters.
    fn threads(&self, task: &StatisticsTask) -> Result<usize> {
        let allowed = self.computing.machine.memory_bytes();
        // The report takes as much memory again.
        let needed = 2 * task.counter_bytes();
        if needed > allowed {
            let [needed, allowed] = [needed, allowed].map(show_size);
            return Err(format!(
                "these counters and their report need {needed} of memory, but the limit is {allowed}; lower --length"
            )
            .into());
        }
        let room = (allowed / 2).min(MAX_COUNTER_BYTES) / task.counter_bytes();
        Ok(self.computing.machine.threads().min(room as usize).max(1))
    }

    async fn count_archive(&self, format: Format) -> Result<ExitCode> {
        let scan = ArchiveScan::open(&self.archives, self.radix).await?;
        let extent = scan.extent()?;
        let start = self.start.unwrap_or(extent.start);
        let task = self.task(start, self.digits.unwrap_or(extent.end.saturating_sub(start).max(1)))?;
        if start >= extent.end {
            return Err(format!(
                "--start {start} is past the archive, which ends at position {}",
                extent.end - 1
            )
            .into());
        }
        let held = scan.archive().check_holds(self.radix, &task.range);
        held.map_err(|gap| format!("{gap}; --start and --digits choose another range"))?;
        let threads = self.threads(&task)?;
        scan.run(Task::Statistics(task), threads, format, &self.output).await
    }

    async fn count_store(
        &self,
        service: &Service,
        task: &StatisticsTask,
        threads: usize,
        format: Format,
    ) -> Result<Stats> {
        let digits = task.range.end - task.range.start;
        let mut summary = None;
        if task.range.start == 1 {
            summary = Some(local_service::ready(
                service.digits.summary(self.radix, digits, Deadline::NEVER).await?,
            )?);
        }
        let is_brief = self.start.is_none() && self.length.is_none() && format == Format::Json;
        if let Some(Summary { counts, longest_run, sha256 }) = summary.take_if(|_| is_brief) {
            return Ok(Stats::brief(task.radix, digits, counts, longest_run, Some(sha256)));
        }
        let pass = service.digits.command_pass(self.radix, threads);
        let Findings::Statistics(found) = scan(&pass, &Task::Statistics(task.clone()), Shard::WHOLE).await?
        else {
            unreachable!("findings are of their task's kind")
        };
        Ok(Stats::full(task, *found, summary.map(|summary| summary.sha256), false))
    }
}
