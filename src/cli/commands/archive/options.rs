//! The flags that name an archive, for the commands other than `serve`. They read no variable, so that a server's
//! settings never make a command print unproven digits unasked.

use std::ffi::OsString;
use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use crate::archive::{Access, Archive, Location};
use crate::cli::Result;
use crate::cli::options::parse_timeout;

#[derive(clap::Args)]
#[command(next_help_heading = "Archives")]
pub struct Archives {
    /// Use this archive, whose digits are not proven: y-cruncher's .ycd files or a text file of bare digits, in a
    /// folder, a file, s3://bucket/prefix, gs://bucket/prefix or a web server's file. May be repeated
    #[arg(long, value_name = "PATH|URL", value_parser = clap::builder::OsStringValueParser::new())]
    archive: Vec<OsString>,
    #[command(flatten)]
    pub urls: Urls,
}

/// How URLs are reached.
#[derive(clap::Args)]
pub struct Urls {
    /// How long a call to a URL is retried
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = parse_timeout)]
    archive_timeout: Duration,
    /// Ask the host's metadata service for a bucket's credentials, if the environment has none
    #[arg(long)]
    instance_credentials: bool,
}

impl Urls {
    pub fn access(&self) -> Access {
        Access {
            timeout: self.archive_timeout,
            has_instance_credentials: self.instance_credentials,
            reads_disks_directly: true,
            traffic: Default::default(),
        }
    }
}

impl Archives {
    pub fn is_given(&self) -> bool {
        !self.archive.is_empty()
    }

    pub async fn open(&self) -> Result<Archive> {
        let locations: Result<Vec<_>, _> = self.archive.iter().map(|text| Location::parse(text)).collect();
        Ok(Archive::open(&locations.map_err(|error| format!("--archive: {error}"))?, &self.urls.access())
            .await?)
    }

    /// Opens the archive to read its digits: says which files are passed over, and refuses a wrong one.
    pub async fn open_and_survey(&self) -> Result<Arc<Archive>> {
        let archive = self.open().await?;
        for reason in archive.skipped() {
            writeln!(io::stderr(), "passing over {reason}").ok();
        }
        archive.survey().await?;
        Ok(Arc::new(archive))
    }
}
