//! Reading a file that another process may write, without creating anything.
//!
//! Where the WAL and its index exist, SQLite's locks work as usual. Otherwise SQLite would have to create them, so
//! the files are read without locks, and a result counts only if they have not changed.

use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::time::Instant;

use sqlx::SqlitePool;
use sqlx::sqlite::{SqliteConnectOptions, SqliteLockingMode};
use tokio::sync::RwLock;

use super::super::Error;
use super::files::{Files, SHM, WAL};
use super::{Query, may_retry, pool_options};

pub struct Reader {
    options: SqliteConnectOptions,
    pub files: Files,
    /// The open connections. Queries hold the read lock, so that none runs while the view is replaced.
    view: RwLock<Option<View>>,
}

/// Connections that are good for as long as the files keep their stamp.
struct View {
    pool: SqlitePool,
    mode: Mode,
    stamp: Stamp,
}

/// How a view reads the files.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Locking,
    /// The WAL is read without locks, and its index is built in memory.
    WalWithoutLocks,
    MainFileAlone,
}

/// The inode, the size and the modification time of the main file, the WAL and its index, where each exists.
type Stamp = [Option<(u64, u64, i64, i64)>; 3];

impl Reader {
    pub fn new(options: SqliteConnectOptions, files: Files) -> Self {
        Self { options: options.read_only(true), files, view: RwLock::default() }
    }

    pub async fn run(&self, query: &Query<'_>) -> Result<(), Error> {
        let mut first_failure = None;
        loop {
            let result = match self.attempt(query).await {
                // A writer that is starting or ending locks readers out for a moment.
                Some(result @ Err(Error::Unavailable(_))) => result,
                Some(result) => return result,
                None => Err(Error::Unavailable("the file keeps changing".into())),
            };
            if !may_retry(*first_failure.get_or_insert_with(Instant::now)).await {
                return result;
            }
        }
    }

    pub async fn close(&self) {
        if let Some(view) = self.view.write().await.take() {
            view.pool.close().await;
        }
    }

    /// Runs `query` once on a current view. Returns `None` if the files changed meanwhile, so that the result cannot
    /// be trusted.
    async fn attempt(&self, query: &Query<'_>) -> Option<Result<(), Error>> {
        let mut view = self.view.read().await;
        if !self.is_current(&view) {
            drop(view);
            let mut stale = self.view.write().await;
            if !self.is_current(&stale) {
                if let Some(old) = stale.take() {
                    old.pool.close().await;
                }
                match Box::pin(self.connect()).await {
                    Ok(new) => *stale = Some(new),
                    Err(error) => return Some(Err(error)),
                }
            }
            view = stale.downgrade();
        }
        let result = query(view.as_ref()?.pool.clone()).await;
        self.is_current(&view).then_some(result)
    }

    fn is_current(&self, view: &Option<View>) -> bool {
        view.as_ref().is_some_and(|view| self.stamp(view.mode) == view.stamp)
    }

    /// Stamps the files. In locking mode only the inodes count, since SQLite then sees every write and misses only a
    /// replaced file.
    fn stamp(&self, mode: Mode) -> Stamp {
        let stamp = |path: PathBuf| {
            let file = path.metadata().ok()?;
            Some(if mode == Mode::Locking {
                (file.ino(), 0, 0, 0)
            } else {
                (file.ino(), file.len(), file.mtime(), file.mtime_nsec())
            })
        };
        [self.files.main(), self.files.beside(WAL), self.files.beside(SHM)].map(stamp)
    }

    async fn connect(&self) -> Result<View, Error> {
        self.files
            .check_rights(rustix::fs::Access::READ_OK)
            .map_err(|error| Error::Unusable(format!("{}; it must be readable", error.cause())))?;
        let has_wal = self.files.beside(WAL).exists();
        if has_wal && (self.files.beside(SHM).exists() || self.files.wal_bytes() > 0) {
            match self.view(Mode::Locking).await {
                // The WAL index cannot be made, so nothing is writing to the file either, and locks are not needed.
                Err(Error::Full(_) | Error::ReadOnly(_) | Error::Unusable(_)) => {}
                result => return result,
            }
        }
        self.view(if self.files.wal_bytes() > 0 { Mode::WalWithoutLocks } else { Mode::MainFileAlone }).await
    }

    async fn view(&self, mode: Mode) -> Result<View, Error> {
        let stamp = self.stamp(mode);
        let mut options = self.options.clone().immutable(mode == Mode::MainFileAlone);
        if mode == Mode::WalWithoutLocks {
            options = options.vfs("unix-none").locking_mode(SqliteLockingMode::Exclusive);
        }
        let pool = pool_options().connect_with(options).await?;
        // A first read opens the WAL, and keeps a writer from removing it. Damage is left for later queries to
        // report.
        match sqlx::raw_sql("PRAGMA schema_version").execute(&pool).await.map_err(Error::from) {
            Ok(_) | Err(Error::Corrupt(_)) => Ok(View { pool, mode, stamp }),
            Err(error) => {
                pool.close().await;
                Err(error)
            }
        }
    }
}
