//! Whole files in the same kinds of place as archives, for the parts that shards write.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::place::{Contents, Place};
use super::{Access, Cause, Error, Location};
use crate::ycd;

pub struct Objects {
    place: Arc<Place>,
    path: PathBuf,
}

impl Objects {
    pub fn new(location: &Location, access: &Access) -> Result<Self, Error> {
        Ok(Self { place: Place::new(location, access)?, path: location.path.clone() })
    }

    /// The location itself if it is a file, or else the files directly in it, without hidden ones.
    pub async fn list(&self) -> Result<Vec<PathBuf>, Error> {
        let Contents::Folder { mut files, .. } = self.place.fetch(&self.path, 0..1).await? else {
            return Ok(vec![self.path.clone()]);
        };
        files.sort_unstable();
        Ok(files.into_iter().map(|name| self.path.join(name)).filter(|path| !ycd::is_hidden(path)).collect())
    }

    /// The first `limit` bytes of the file at `path`.
    pub async fn read(&self, path: &Path, limit: u64) -> Result<Vec<u8>, Error> {
        let head = self.place.read(path, 0..limit.min(1 << 20)).await?;
        let length = head.stamp.length.min(limit);
        if head.bytes.len() as u64 == length {
            return Ok(head.bytes);
        }
        let whole = self.place.read(path, 0..length).await?;
        if whole.stamp == head.stamp { Ok(whole.bytes) } else { Err(Cause::Replaced.at(path)) }
    }

    /// Whether the location is a file.
    pub async fn exists(&self) -> Result<bool, Error> {
        self.place.exists(&self.path).await
    }

    /// Writes the object that the location names, which must be a URL.
    pub async fn put(&self, bytes: Vec<u8>) -> Result<(), Error> {
        self.place.put(&self.path, bytes).await
    }
}
