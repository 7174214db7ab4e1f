//! Preparing a file for writing, and repairing it when a query finds damage.

use std::fs::File;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustix::fs::Access;
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{ConnectOptions, Connection, SqliteConnection, SqlitePool};
use tokio::sync::{Mutex, RwLock};

use super::super::Error;
use super::super::jobs::EXPIRE_LEASES;
use super::files::Files;
use super::schema::{migrate, set_application_id};
use super::{Query, may_retry, pool_options, repair};

/// The least time between checks for damage that lead to no repair, since each reads the whole file.
const CHECK_INTERVAL: Duration = Duration::from_secs(5);

/// How far to look for damage. A start checks the tables, or the whole file after a crash.
enum Depth {
    Tables,
    WholeFile,
}

pub struct Writer {
    options: SqliteConnectOptions,
    pub files: Files,
    /// Every writing process holds a shared lock on this file. One that is alone locks it exclusively to prepare or
    /// repair the database.
    lock_file: File,
    /// Queries hold the read lock, so that none runs while the file is repaired.
    pool: RwLock<SqlitePool>,
    next_check: Mutex<Instant>,
}

impl Writer {
    pub async fn open(options: SqliteConnectOptions, files: Files) -> Result<Arc<Self>, Error> {
        files.check_rights(Access::WRITE_OK)?;
        let options = options.pragma("journal_size_limit", "16777216");
        let writer = Arc::new(Self {
            lock_file: files.open_lock()?,
            pool: RwLock::new(pool_options().connect_lazy_with(options.clone().create_if_missing(true))),
            next_check: Mutex::new(Instant::now()),
            options,
            files,
        });
        let started = writer.start().await;
        if started.is_err() {
            writer.close().await;
        }
        started.map(|()| writer)
    }

    pub async fn run(self: &Arc<Self>, query: &Query<'_>) -> Result<(), Error> {
        let pool = self.pool.read().await;
        let mut result = query(pool.clone()).await;
        // SQLite checkpoints its WAL only once that has reached 4 MB, which a small disk may never allow.
        if matches!(result, Err(Error::Full(_)))
            && self.files.is_disk_full()
            && checkpoint(&pool).await.is_ok()
        {
            result = query(pool.clone()).await;
        }
        // A damaged schema or index shows as an unknown column or a broken constraint.
        if !matches!(result, Err(Error::Corrupt(_) | Error::Unusable(_))) {
            return result;
        }
        let failed = pool.clone();
        drop(pool);
        // The repair is a separate task, since a client that leaves must not stop it halfway.
        tokio::spawn(Arc::clone(self).repair_if_damaged(failed.clone())).await.ok();
        let pool = self.pool.read().await;
        if failed.is_closed() { query(pool.clone()).await } else { result }
    }

    pub async fn close(&self) {
        self.pool.write().await.close().await;
    }

    async fn start(self: &Arc<Self>) -> Result<(), Error> {
        if self.lock_file.try_lock().is_err() {
            self.lock_shared().await?;
            return self.prepare(false).await;
        }
        // A WAL that was left behind may belong to another file, such as one that a backup replaced.
        let depth = if self.files.wal_bytes() > 0 { Depth::WholeFile } else { Depth::Tables };
        if let Some(damage) = self.damage(depth).await {
            self.repair(&damage).await?;
        }
        if let Err(error) = self.prepare(true).await {
            self.repair(&self.damage(Depth::WholeFile).await.ok_or(error)?).await?;
            self.prepare(true).await?;
        }
        self.lock_shared().await
    }

    /// Takes the shared lock, waiting while another process prepares or repairs the file.
    async fn lock_shared(self: &Arc<Self>) -> Result<(), Error> {
        let writer = Arc::clone(self);
        let shared = tokio::task::spawn_blocking(move || writer.lock_file.lock_shared()).await;
        shared.map_err(std::io::Error::from).flatten().map_err(|error| self.files.error(error))
    }

    async fn prepare(&self, is_alone: bool) -> Result<(), Error> {
        let mut connection = self.pool.read().await.acquire().await?;
        let start = Instant::now();
        // Enabling the WAL ignores the busy timeout, and fails if anybody else is using the file.
        while let Err(error) = enable_wal(&mut connection).await {
            if !matches!(error, Error::Unavailable(_)) || !may_retry(start).await {
                return Err(error);
            }
        }
        migrate(&mut connection).await?;
        if is_alone {
            sqlx::raw_sql(EXPIRE_LEASES).execute(&mut *connection).await?;
        }
        Ok(())
    }

    /// Looks for damage through a read-only connection, which does not checkpoint the WAL as it closes.
    async fn damage(&self, depth: Depth) -> Option<Error> {
        let mut connection = self.options.clone().read_only(true).connect().await.ok()?;
        let verdict = match depth {
            Depth::Tables => repair::check_tables(&mut connection).await,
            Depth::WholeFile => repair::check_structure(&mut connection).await,
        };
        connection.close().await.ok();
        verdict.err().filter(|error| matches!(error, Error::Corrupt(_)))
    }

    async fn repair_if_damaged(self: Arc<Self>, failed: SqlitePool) {
        let mut next_check = self.next_check.lock().await;
        let start = Instant::now();
        if failed.is_closed() || start < *next_check {
            return;
        }
        if let Some(damage) = self.damage(Depth::WholeFile).await {
            let is_alone = self.lock_file.unlock().is_ok() && self.lock_file.try_lock().is_ok();
            let repaired = if is_alone { self.repair(&damage).await } else { Err(repair::in_use(&damage)) };
            let repaired = repaired.and(self.lock_shared().await);
            let prepared = if failed.is_closed() { self.prepare(false).await } else { Ok(()) };
            match repaired.and(prepared) {
                Ok(()) => return,
                Err(error) => tracing::error!(%error, "the store could not be mended"),
            }
        }
        *next_check = Instant::now() + CHECK_INTERVAL.max(10 * start.elapsed());
    }

    /// Replaces the damaged file and the pool. The caller must hold the lock file exclusively.
    async fn repair(&self, damage: &Error) -> Result<(), Error> {
        let mut pool = self.pool.write().await;
        pool.close().await;
        *pool = pool_options().connect_lazy_with(self.options.clone().create_if_missing(true));
        repair::replace(&self.options, &self.files, damage).await
    }
}

/// Switches to WAL mode. The application id is written first, so that it is in the main file from the start.
async fn enable_wal(connection: &mut SqliteConnection) -> Result<(), Error> {
    set_application_id(connection).await?;
    sqlx::raw_sql("PRAGMA journal_mode = WAL").execute(connection).await?;
    Ok(())
}

/// Moves the WAL's contents into the main file and frees its space, unless a reader still needs it.
pub async fn checkpoint(pool: &SqlitePool) -> Result<(), Error> {
    sqlx::raw_sql("PRAGMA wal_checkpoint(TRUNCATE)").execute(pool).await?;
    Ok(())
}
