//! What `search` and `stats` do with an archive: one whole pass, or one shard that writes a part.

use std::ffi::OsString;
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use super::options::Archives;
use crate::archive::objects::Objects;
use crate::archive::{Archive, Fault, Location, Reading};
use crate::arith::Radix;
use crate::cli::output::Destination;
use crate::cli::progress::Bar;
use crate::cli::{Result, findings};
use crate::report::Format;
use crate::scan::part::{Findings, Order, Part, PartError, Shard, Task};
use crate::scan::search::Searching;
use crate::scan::statistics::Counting;
use crate::service::Pass;
use crate::text::parse_count;

const MAX_SHARDS: u64 = 1_000_000;
/// The digits at the end of a range by which a part knows its archive.
const LAST_DIGITS: u64 = 32;
/// No part is this long, so a longer file is not read whole to learn that it is none.
const MAX_PART_BYTES: u64 = 5 << 30;

#[derive(clap::Args)]
pub struct Output {
    /// Do only shard I of N, from 0, and write its part to --output for `piserve merge`
    #[arg(long, value_name = "I/N", requires_all = ["archive", "output"], value_parser = parse_shard)]
    shard: Option<Shard>,
    /// Write to FILE instead of standard output. A part may also go to an object's URL
    #[arg(short, long, value_name = "FILE|URL", value_parser = clap::builder::OsStringValueParser::new())]
    output: Option<OsString>,
}

fn parse_shard(text: &str) -> Result<Shard, String> {
    let numbers =
        text.split_once('/').and_then(|(index, count)| parse_count(index).ok().zip(parse_count(count).ok()));
    match numbers {
        Some((index, count @ 1..=MAX_SHARDS)) if index < count => Ok(Shard { index, count }),
        _ => Err(format!("write it like 0/100, where I is from 0 to N - 1 and N is at most {MAX_SHARDS}")),
    }
}

impl Output {
    /// Opens the file for a whole result, so that an unwritable one fails before the work.
    pub fn destination(&self) -> Result<Option<Destination>> {
        match self.location()? {
            Some(location) if location.is_url() => {
                Err("--output: only a shard's part can go to a URL".into())
            }
            location => location.map(|location| open(&location.path)).transpose(),
        }
    }

    fn location(&self) -> Result<Option<Location>> {
        let text = self.output.as_ref().filter(|text| *text != "-");
        Ok(text
            .map(|text| Location::parse(text))
            .transpose()
            .map_err(|error| format!("--output: {error}"))?)
    }
}

fn open(path: &Path) -> Result<Destination> {
    Ok(Destination::new(path).map_err(|error| format!("cannot write {path:?}: {error}"))?)
}

/// An archive that a command is about to scan.
pub struct ArchiveScan<'a> {
    archives: &'a Archives,
    reading: Arc<Reading>,
}

impl<'a> ArchiveScan<'a> {
    pub async fn open(archives: &'a Archives, radix: Radix) -> Result<Self> {
        Ok(Self { archives, reading: Reading::new(archives.open_and_survey().await?, radix) })
    }

    pub fn archive(&self) -> &Archive {
        &self.reading.archive
    }

    /// The positions from the archive's first to its last.
    pub fn extent(&self) -> Result<Range<u64>> {
        let radix = self.reading.radix;
        Ok(self
            .archive()
            .extent(radix)
            .ok_or_else(|| format!("the archive has no digits in radix {}; see --radix", radix.base()))?)
    }

    /// Runs `task`, whose range the archive must hold, and writes the result or the shard's part.
    pub async fn run(&self, task: Task, threads: usize, format: Format, output: &Output) -> Result<ExitCode> {
        let location = output.location()?;
        if location.as_ref().is_some_and(|location| self.archive().has_file(&location.path)) {
            return Err("--output is part of the archive".into());
        }
        let pass = Pass::over_archive(Arc::clone(&self.reading), threads);
        let Some(shard) = output.shard else {
            let destination = output.destination()?;
            let found = scan(&pass, &task, Shard::WHOLE).await?;
            return findings::print_archived(&task, found, format, destination);
        };
        let location = location.ok_or("--output: a part needs a file or a URL")?;
        let order = Order { last_digits: self.last_digits(task.range()).await?, task, shard };
        let objects = Objects::new(&location, &self.archives.urls.access())?;
        if objects.exists().await? && is_done(&order, &objects, &location.path).await? {
            writeln!(io::stderr(), "shard {shard} is already in {:?}", location.path).ok();
            return Ok(ExitCode::SUCCESS);
        }
        let file = (!location.is_url()).then(|| open(&location.path)).transpose()?;
        let bytes = Part { findings: scan(&pass, &order.task, shard).await?, order }.to_bytes();
        match file {
            Some(file) => {
                file.save(&[&bytes]).map_err(|error| format!("cannot write {:?}: {error}", location.path))?
            }
            None => objects.put(bytes).await?,
        }
        Ok(ExitCode::SUCCESS)
    }

    /// Damage there gives no digits, since a search may end before it.
    async fn last_digits(&self, range: &Range<u64>) -> Result<String> {
        let last = range.end.saturating_sub(LAST_DIGITS).max(range.start)..range.end;
        match self.reading.read(last.clone()).await {
            Ok(piece) => Ok(String::from_utf8_lossy(&piece.into_digits(last)).into_owned()),
            Err(error) if error.fault == Fault::Damaged => Ok(String::new()),
            Err(error) => Err(error.into()),
        }
    }
}

/// Whether the file at `path` is this order's whole part. A whole part of another order is refused, so that it is not
/// lost.
async fn is_done(order: &Order, objects: &Objects, path: &Path) -> Result<bool> {
    let Ok(Part { order: other, .. }) = read_part(objects, path).await? else { return Ok(false) };
    match order.difference(&other).or((order.shard != other.shard).then_some("shard")) {
        Some(difference) => {
            Err(format!("{path:?} holds a part with another {difference}; remove it, or write elsewhere")
                .into())
        }
        None => Ok(true),
    }
}

/// The part at `path`. The outer error says that the file could not be read, and the inner one that it is no part.
pub async fn read_part(objects: &Objects, path: &Path) -> Result<Result<Part, PartError>> {
    if let Err(unknown @ PartError::Unknown(_)) = Part::from_bytes(&objects.read(path, 64).await?, path) {
        return Ok(Err(unknown));
    }
    Ok(Part::from_bytes(&objects.read(path, MAX_PART_BYTES).await?, path))
}

/// Runs one shard of `task`, with a progress bar.
pub async fn scan(pass: &Pass, task: &Task, shard: Shard) -> Result<Findings> {
    let bar = &Bar::new();
    let progress = |phase| move |share| bar.show(phase, share);
    let owned = shard.owned(task.range());
    Ok(match task {
        Task::Search(task) => {
            Findings::Search(pass.run(Searching::new(task), owned, progress("searching")).await?.finish())
        }
        Task::Statistics(task) => Findings::Statistics(
            pass.run(Counting::new(task), owned, progress("counting")).await?.finish().into(),
        ),
    })
}
