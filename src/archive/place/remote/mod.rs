//! Objects in a bucket or on a web server. Each read is one call, which is retried while its failure may pass.

mod stores;
mod transport;

use std::collections::HashMap;
use std::ffi::OsString;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Once;
use std::time::Duration;

use bytemuck::Zeroable;
use futures_util::StreamExt;
use object_store::path::Path as Key;
use object_store::{GetOptions, ObjectMeta, ObjectStore, PutPayload};
use parking_lot::Mutex;
use prometheus_client::metrics::counter::Counter;
use tokio::sync::Semaphore;
use tokio::time::{Instant, sleep, timeout};
use url::Url;
use xxhash_rust::xxh3::xxh3_64;

use super::reader::Stamp;
use super::{Access, Chunk, Contents};
use crate::archive::error::{Cause, Error, RemoteError};
use crate::archive::location::{self, Scheme};
use crate::ycd;

/// The most calls to one place that are under way at once. Each holds a connection and its buffers.
pub const CALLS_AT_ONCE: usize = 96;
/// The pause before the first retry. Each later one is twice as long, up to a second.
const FIRST_PAUSE: Duration = Duration::from_millis(50);
const MAX_PAUSE: Duration = Duration::from_secs(1);
const MIN_UPLOAD_BYTES_A_SECOND: u64 = 500_000;

pub struct Remote {
    store: Box<dyn ObjectStore>,
    /// The start of every path, before the object's key.
    origin: String,
    pub is_bucket: bool,
    timeout: Duration,
    permits: Semaphore,
    failures: Counter,
    listed_lengths: Mutex<HashMap<PathBuf, u64>>,
    unversioned_warning: Once,
}

impl Remote {
    pub fn new(scheme: Scheme, url: &Url, access: &Access) -> Result<Self, RemoteError> {
        Ok(Self {
            store: stores::open(scheme, url, access)?,
            origin: location::origin(url),
            is_bucket: scheme != Scheme::Web,
            timeout: access.timeout,
            permits: Semaphore::new(CALLS_AT_ONCE),
            failures: access.traffic.failures.clone(),
            listed_lengths: Mutex::default(),
            unversioned_warning: Once::new(),
        })
    }

    pub async fn read(&self, path: &Path, bytes: Range<u64>) -> Result<Chunk, Error> {
        self.try_read(path, bytes).await.map_err(|error| self.failed(error, path))
    }

    /// A bucket has no folders, so a name is taken for one if objects begin with it. An empty range asks only for a
    /// listing.
    pub async fn fetch(&self, path: &Path, bytes: Range<u64>) -> Result<Contents, Error> {
        if !self.is_bucket || (ycd::has_extension(path) && !bytes.is_empty()) {
            return self.read(path, bytes).await.map(Contents::File);
        }
        let listing = self.list(path).await;
        let may_be_object = match &listing {
            Ok(Contents::Folder { files, folders }) => files.is_empty() && folders.is_empty(),
            // An object may be public in a bucket whose listing is not.
            Err(error) => error.may_mean_absent(),
            Ok(Contents::File(_)) => false,
        };
        if may_be_object && !bytes.is_empty() && !location::key(&self.origin, path).is_empty() {
            match self.try_read(path, bytes).await {
                Err(error) if error.may_mean_absent() => {}
                outcome => return outcome.map(Contents::File).map_err(|error| self.failed(error, path)),
            }
        }
        listing.map_err(|error| self.failed(error, path))
    }

    pub async fn exists(&self, path: &Path) -> Result<bool, Error> {
        match self.try_read(path, 0..1).await {
            Ok(_) => Ok(true),
            Err(error) if error.may_mean_absent() => Ok(false),
            Err(error) => Err(self.failed(error, path)),
        }
    }

    pub async fn put(&self, path: &Path, bytes: Vec<u8>) -> Result<(), Error> {
        let key = &self.key(path).map_err(|error| self.failed(error, path))?;
        // An upload's progress cannot be seen, so it is also given the time that a slow link would need.
        let sending = Duration::from_secs(bytes.len() as u64 / MIN_UPLOAD_BYTES_A_SECOND);
        let payload = &PutPayload::from(bytes);
        let put = |patience| async move {
            let call =
                timeout(patience + sending, self.store.put_opts(key, payload.clone(), Default::default()));
            call.await.map_err(|_| RemoteError::Stalled)?.map_err(classify)
        };
        self.retried(put).await.map(drop).map_err(|error| self.failed(error, path))
    }

    pub fn listed_length(&self, path: &Path) -> Option<u64> {
        self.listed_lengths.lock().get(path).copied()
    }

    fn key(&self, path: &Path) -> Result<Key, RemoteError> {
        Key::parse(location::key(&self.origin, path)).map_err(|_| RemoteError::Malformed)
    }

    fn failed(&self, error: RemoteError, path: &Path) -> Error {
        // `retried` has counted the others.
        self.failures.inc_by(error.may_mean_absent().into());
        Cause::Remote(error).at(path)
    }

    async fn try_read(&self, path: &Path, bytes: Range<u64>) -> Result<Chunk, RemoteError> {
        let key = self.key(path)?;
        match self.retried(|patience| self.get(&key, bytes.clone(), patience)).await {
            // The object ends before the range begins. No version that passed its check has this stamp.
            Err(RemoteError::Status { status: 416, .. }) => {
                Ok(Chunk { stamp: Stamp::zeroed(), bytes: Vec::new() })
            }
            outcome => outcome,
        }
    }

    /// One call for a range, which fails once nothing has come for `patience`. A broken body is never resumed, so a
    /// chunk has the bytes of one version.
    async fn get(&self, key: &Key, bytes: Range<u64>, patience: Duration) -> Result<Chunk, RemoteError> {
        let stalled = |_| RemoteError::Stalled;
        let options = GetOptions::new().with_range(Some(bytes));
        let reply =
            timeout(patience, self.store.get_opts(key, options)).await.map_err(stalled)?.map_err(classify)?;
        let stamp = self.stamp(&reply.meta);
        let length = (reply.range.end - reply.range.start) as usize;
        let mut bytes = Vec::with_capacity(length);
        let mut body = reply.into_stream();
        while let Some(piece) = timeout(patience, body.next()).await.map_err(stalled)? {
            bytes.extend_from_slice(&piece.map_err(classify)?);
            if bytes.len() > length {
                break;
            }
        }
        if bytes.len() == length { Ok(Chunk { stamp, bytes }) } else { Err(RemoteError::Malformed) }
    }

    fn stamp(&self, meta: &ObjectMeta) -> Stamp {
        let modified = meta.last_modified.timestamp() as u64;
        if meta.e_tag.is_none() && modified == 0 {
            self.unversioned_warning.call_once(|| {
                tracing::warn!(
                    server = self.origin,
                    "it sends no ETag or Last-Modified, so only a new length shows a replaced file"
                );
            });
        }
        let head_hash = meta.e_tag.as_ref().map_or(0, |tag| xxh3_64(tag.as_bytes()));
        Stamp { length: meta.size, modified, head_hash, changed: 0 }
    }

    async fn list(&self, path: &Path) -> Result<Contents, RemoteError> {
        let key = self.key(path)?;
        // A listing may have many pages, whose progress cannot be seen, so it gets twice the patience.
        let list = |patience: Duration| timeout(2 * patience, self.store.list_with_delimiter(Some(&key)));
        let list = |patience| async move {
            list(patience).await.map_err(|_| RemoteError::Stalled)?.map_err(classify)
        };
        let listing = self.retried(list).await?;
        let name = |key: &Key| key.filename().map(OsString::from);
        // Some tools mark a folder with an empty object of the folder's own name.
        let objects = listing.objects.iter().filter(|object| object.location != key);
        let files: Vec<_> =
            objects.filter_map(|object| Some((name(&object.location)?, object.size))).collect();
        self.listed_lengths.lock().extend(files.iter().map(|(name, length)| (path.join(name), *length)));
        let folders = listing.common_prefixes.iter().filter_map(name).collect();
        Ok(Contents::Folder { files: files.into_iter().map(|(name, _)| name).collect(), folders })
    }

    /// Makes `call` until it succeeds, fails for good, or would go past the timeout. Its argument is how long it may
    /// wait for more of a reply.
    async fn retried<T, F>(&self, call: impl Fn(Duration) -> F) -> Result<T, RemoteError>
    where
        F: Future<Output = Result<T, RemoteError>>,
    {
        let _permit = self.permits.acquire().await.expect("it is never closed");
        // The last tenth is left, so that a request learns the cause before its own timeout.
        let deadline = Instant::now() + self.timeout * 9 / 10;
        let mut patience = self.timeout / 4;
        let mut pause = FIRST_PAUSE;
        loop {
            let error = match call(patience).await {
                Ok(result) => return Ok(result),
                Err(error) => error,
            };
            self.failures.inc_by((!error.may_mean_absent()).into());
            // The pause varies, so that calls that failed together do not all come back together.
            let wait = pause.mul_f64(0.5 + fastrand::f64() / 2.0);
            if !error.is_transient() || Instant::now() + wait + FIRST_PAUSE > deadline {
                return Err(error);
            }
            sleep(wait).await;
            pause = MAX_PAUSE.min(2 * pause);
            // After a stall, the server may be merely slow, so it gets all the time that is left.
            let left = deadline.saturating_duration_since(Instant::now());
            patience = if matches!(error, RemoteError::Stalled) { left } else { patience.min(left) };
        }
    }
}

/// Finds the transport's own error inside the crate's. The crate's messages are never shown, since they repeat URLs
/// with their queries.
fn classify(error: object_store::Error) -> RemoteError {
    let mut causes = std::iter::successors(Some(&error as &dyn std::error::Error), |error| error.source());
    causes.find_map(|cause| cause.downcast_ref().cloned()).unwrap_or(RemoteError::Malformed)
}
