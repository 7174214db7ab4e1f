//! `piserve merge`

use std::ffi::OsString;
use std::process::ExitCode;

use super::archive::options::Urls;
use super::archive::shards::read_part;
use crate::archive::Location;
use crate::archive::objects::Objects;
use crate::cli::progress::Bar;
use crate::cli::{Result, block_on, findings};
use crate::report;
use crate::scan::part::{Merger, Task};

#[derive(clap::Args)]
pub struct Options {
    /// The parts that --shard wrote, in any order: files, objects' URLs, or a folder or a prefix of them
    #[arg(value_name = "PART", required = true, value_parser = clap::builder::OsStringValueParser::new())]
    parts: Vec<OsString>,
    /// json or csv, or svg for statistics
    #[arg(long)]
    format: Option<String>,
    #[command(flatten)]
    urls: Urls,
}

pub fn run(options: Options) -> Result<ExitCode> {
    let format = |others| findings::parse_format(options.format.as_deref(), others);
    format(report::statistics::FORMATS)?;
    block_on(async {
        let mut merger = Merger::default();
        let bar = Bar::new();
        for (done, text) in options.parts.iter().enumerate() {
            let objects = Objects::new(&Location::parse(text)?, &options.urls.access())?;
            let paths = objects.list().await?;
            for (index, path) in paths.iter().enumerate() {
                bar.show(
                    "merging",
                    (done as f64 + index as f64 / paths.len() as f64) / options.parts.len() as f64,
                );
                merger.add(read_part(&objects, path).await??, path)?;
            }
        }
        drop(bar);
        let (task, found) = merger.finish()?;
        let others =
            if let Task::Search(_) = task { report::search::FORMATS } else { report::statistics::FORMATS };
        findings::print_archived(&task, found, format(others)?, None)
    })
}
