//! A place that has files. A path is read by child processes, and a URL through `object_store`.

mod mount;
pub mod reader;
mod remote;

use std::ffi::OsString;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use prometheus_client::metrics::counter::Counter;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use self::mount::Mount;
pub use self::mount::READERS;
use self::reader::Stamp;
use self::remote::Remote;
use super::location::Location;
use super::{Cause, Error};

/// What is needed to reach an archive's places, besides their locations.
#[derive(Clone, Debug, Default)]
pub struct Access {
    /// How long a call to a URL is retried.
    pub timeout: Duration,
    /// Whether the host's metadata service may be asked for credentials.
    pub has_instance_credentials: bool,
    /// Whether files on a local disk are read without a child process, which spares two copies of every byte. A server
    /// must not, since it runs for so long that a mount may come to cover their path.
    pub reads_disks_directly: bool,
    pub traffic: Traffic,
}

/// The calls that were made to URLs.
#[derive(Clone, Debug, Default)]
pub struct Traffic {
    pub calls: Counter,
    pub bytes: Counter,
    pub failures: Counter,
}

/// Bytes of a file, with the stamp of the version that they came from.
pub struct Chunk {
    pub stamp: Stamp,
    pub bytes: Vec<u8>,
}

pub enum Contents {
    File(Chunk),
    Folder { files: Vec<OsString>, folders: Vec<OsString> },
}

/// The files of one `--archive`. Each has its own place, so that one that stalls holds up no other.
pub struct Place {
    backend: Backend,
    download_permits: Arc<Semaphore>,
}

enum Backend {
    Mount(Arc<Mount>),
    Remote(Remote),
}

impl Place {
    /// Prepares to read `location`, without touching it yet.
    pub fn new(location: &Location, access: &Access) -> Result<Arc<Self>, Error> {
        let (backend, reads_at_once) = match &location.url {
            None => (Backend::Mount(Mount::new(access.reads_disks_directly)), READERS),
            Some((scheme, url)) => {
                let remote = Remote::new(*scheme, url, access)
                    .map_err(|error| Cause::Remote(error).at(&location.path))?;
                (Backend::Remote(remote), remote::CALLS_AT_ONCE)
            }
        };
        // A third of the reads stay free for short ranges.
        Ok(Arc::new(Self { backend, download_permits: Arc::new(Semaphore::new(reads_at_once * 2 / 3)) }))
    }

    /// Whether each read is a call over the network, which is slow to answer and may be paid for.
    pub fn is_remote(&self) -> bool {
        matches!(self.backend, Backend::Remote(_))
    }

    /// Whether folders can be listed. On a web server they cannot.
    pub fn has_listings(&self) -> bool {
        !matches!(&self.backend, Backend::Remote(remote) if !remote.is_bucket)
    }

    /// A download holds this permit during each read, so that downloads queue here and not ahead of short ranges.
    pub async fn download_permit(&self) -> OwnedSemaphorePermit {
        Arc::clone(&self.download_permits).acquire_owned().await.expect("it is never closed")
    }

    /// Reads the range `bytes` of a file. The chunk is shorter if the file ends sooner.
    pub async fn read(&self, path: &Path, bytes: Range<u64>) -> Result<Chunk, Error> {
        match &self.backend {
            Backend::Remote(remote) => Box::pin(remote.read(path, bytes)).await,
            Backend::Mount(mount) => match mount.fetch(path, bytes).await? {
                Contents::File(chunk) => Ok(chunk),
                Contents::Folder { .. } => Err(Cause::IsFolder.at(path)),
            },
        }
    }

    /// Reads a range of a file as [`Self::read`] does, or lists `path` if it is a folder.
    pub async fn fetch(&self, path: &Path, bytes: Range<u64>) -> Result<Contents, Error> {
        match &self.backend {
            Backend::Remote(remote) => remote.fetch(path, bytes).await,
            Backend::Mount(mount) => mount.fetch(path, bytes).await,
        }
    }

    /// Whether there is a file at `path`.
    pub async fn exists(&self, path: &Path) -> Result<bool, Error> {
        match &self.backend {
            Backend::Remote(remote) => remote.exists(path).await,
            Backend::Mount(_) => Ok(path.is_file()),
        }
    }

    /// Writes an object. Paths are written by the commands themselves, which keep a file's links and owner.
    pub async fn put(&self, path: &Path, bytes: Vec<u8>) -> Result<(), Error> {
        let Backend::Remote(remote) = &self.backend else { unreachable!("only a URL is written here") };
        remote.put(path, bytes).await
    }

    /// The length that a listing gave for the file at `path`, if it gave one.
    pub fn listed_length(&self, path: &Path) -> Option<u64> {
        if let Backend::Remote(remote) = &self.backend { remote.listed_length(path) } else { None }
    }
}
