//! The database's file and those that lie beside it.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use rustix::fs::Access;

use super::super::Error;

/// The application id in the header, which marks a file as piserve's.
pub const APPLICATION_ID: [u8; 4] = *b"pisv";

/// The suffix of SQLite's write-ahead log (WAL).
pub const WAL: &str = "-wal";
/// The suffix of the WAL's shared-memory index.
pub const SHM: &str = "-shm";

/// The paths of a database's files, derived from the path in its URL.
#[derive(Clone)]
pub struct Files {
    named: PathBuf,
}

impl Files {
    pub fn new(named: &Path) -> Self {
        Self { named: named.to_owned() }
    }

    /// The main file's path with links resolved, since SQLite keeps the WAL beside a link's target.
    pub fn main(&self) -> PathBuf {
        self.named.canonicalize().unwrap_or_else(|_| self.named.clone())
    }

    pub fn beside(&self, suffix: &str) -> PathBuf {
        with_suffix(&self.main(), suffix)
    }

    pub fn wal_bytes(&self) -> u64 {
        self.beside(WAL).metadata().map_or(0, |log| log.len())
    }

    /// The most bytes that the database could take: those of the main file and the WAL, plus the disk's free space.
    pub fn max_bytes(&self) -> Option<u64> {
        // Some network and FUSE mounts report no size at all.
        let disk = rustix::fs::statvfs(self.main()).ok().filter(|disk| disk.f_blocks > 0)?;
        let held = self.main().metadata().ok()?.len() + self.wal_bytes();
        Some(disk.f_bavail.saturating_mul(disk.f_frsize).saturating_add(held))
    }

    pub fn is_disk_full(&self) -> bool {
        rustix::fs::statvfs(self.main())
            .is_ok_and(|disk| disk.f_bavail.saturating_mul(disk.f_frsize) < 64 << 10)
    }

    /// Whether there is a piserve database here. A missing or empty file gives `false`, and any other file an error.
    /// The header is read directly, since SQLite might write to a file that is someone else's.
    pub fn contain_our_database(&self) -> Result<bool, Error> {
        let path = &self.named;
        let mut header = Vec::new();
        match File::open(path).and_then(|file| file.take(100).read_to_end(&mut header)) {
            Ok(0) => Ok(false),
            Ok(100) if header.starts_with(b"SQLite format 3\0") && header[68..72] == APPLICATION_ID => {
                Ok(true)
            }
            Ok(_) => {
                Err(Error::Unusable(format!("{path:?} is not a piserve database, so it was left untouched")))
            }
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
            Err(error) => Err(self.error(error)),
        }
    }

    /// Checks for `rights` to those of the files that exist. It opens none of them, since closing a file drops every
    /// lock that SQLite has on it.
    pub fn check_rights(&self, rights: Access) -> Result<(), Error> {
        for path in [self.main(), self.beside(WAL), self.beside(SHM)] {
            match rustix::fs::access(&path, rights).map_err(io::Error::from) {
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(file_error(&path, &error)),
                _ => {}
            }
        }
        Ok(())
    }

    /// Opens the empty file that every writing process keeps locked, creating it and its folder if need be.
    pub fn open_lock(&self) -> Result<File, Error> {
        let path = with_suffix(&self.named, "-lock");
        if let Some(folder) = path.parent() {
            std::fs::create_dir_all(folder).map_err(|error| self.error(error))?;
        }
        // A lock file that another user made may not be writable, but can still be locked.
        File::create(&path).or_else(|error| File::open(&path).map_err(|_| self.error(error)))
    }

    pub fn error(&self, error: io::Error) -> Error {
        file_error(&self.named, &error)
    }
}

pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut path = path.as_os_str().to_owned();
    path.push(suffix);
    path.into()
}

fn file_error(path: &Path, error: &io::Error) -> Error {
    let kind = match error.kind() {
        ErrorKind::ReadOnlyFilesystem | ErrorKind::PermissionDenied => Error::ReadOnly,
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => Error::Full,
        _ => Error::Unusable,
    };
    kind(format!("{path:?}: {error}"))
}
