//! Opening a SQLite file.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions};
use sqlx::{ConnectOptions, Connection, SqlitePool};

use super::jobs::EXPIRE_LEASES;
use super::{Access, Error};

/// Marks the file as ours in its header.
const APPLICATION_ID: [u8; 4] = *b"pisv";

pub struct Database {
    pool: SqlitePool,
    pub is_read_only: bool,
    /// Tells other processes that the file is in use, for as long as it is open.
    _presence: Option<Arc<File>>,
}

impl Database {
    pub async fn open(url: &str, access: Access) -> Result<Self, Error> {
        open(url, access).await
    }

    pub async fn run<F: Future>(&self, query: impl Fn(SqlitePool) -> F) -> F::Output {
        query(self.pool.clone()).await
    }

    pub async fn close(&self) {
        self.pool.close().await;
    }
}

async fn open(url: &str, access: Access) -> Result<Database, Error> {
    let options: SqliteConnectOptions = url.parse()?;
    let options = options.disable_statement_logging().busy_timeout(Duration::from_secs(5));
    if url.contains(":memory:") || url.contains("mode=memory") {
        // The data lasts only as long as its one connection.
        let single = SqlitePoolOptions::new().max_connections(1).idle_timeout(None).max_lifetime(None);
        return migrated(single.connect_with(options).await?, None).await;
    }

    let path = options.get_filename().to_owned();
    let exists = holds_our_database(&path)?;
    if access == Access::Inspect {
        let missing = || Error::Unusable(format!("there is no store at {path:?}"));
        return if exists { read_only(options).await } else { Err(missing()) };
    }
    match writable(options.clone(), &path).await {
        Err(error @ (Error::ReadOnly(_) | Error::Full(_))) if exists => {
            tracing::warn!(%error, "opening the store for reading only; no new digits can be stored");
            read_only(options).await
        }
        result => result,
    }
}

/// Reads the header ourselves, since SQLite might write to a file that is someone else's.
fn holds_our_database(path: &Path) -> Result<bool, Error> {
    let mut header = Vec::new();
    match File::open(path).and_then(|file| file.take(100).read_to_end(&mut header)) {
        Ok(0) => Ok(false),
        Ok(100) if header.starts_with(b"SQLite format 3\0") && header[68..72] == APPLICATION_ID => Ok(true),
        Ok(_) => {
            Err(Error::Unusable(format!("{path:?} is not a piserve database, so it was left untouched")))
        }
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        Err(error) => Err(file_error(path, &error)),
    }
}

async fn writable(options: SqliteConnectOptions, path: &Path) -> Result<Database, Error> {
    let failed = |error| file_error(path, &error);
    if let Some(folder) = path.parent() {
        std::fs::create_dir_all(folder).map_err(failed)?;
    }
    let mut lock_path = path.as_os_str().to_owned();
    lock_path.push("-lock");
    let presence = Arc::new(File::create(lock_path).map_err(failed)?);

    // Whoever comes first holds the lock alone while migrating, and then everyone shares it.
    let alone = presence.try_lock().is_ok();
    if !alone {
        let presence = Arc::clone(&presence);
        let waited = tokio::task::spawn_blocking(move || presence.lock_shared()).await;
        waited.expect("locking does not panic").map_err(failed)?;
    }

    // The mark goes in before the log is turned on, so that it is in the main file from the start.
    let mut first = options.clone().create_if_missing(true).connect().await?;
    let id = i32::from_be_bytes(APPLICATION_ID);
    if sqlx::query_scalar::<_, i32>("PRAGMA application_id").fetch_one(&mut first).await? != id {
        sqlx::query(sqlx::AssertSqlSafe(format!("PRAGMA application_id = {id}"))).execute(&mut first).await?;
    }
    first.close().await?;

    let options = options.journal_mode(SqliteJournalMode::Wal).pragma("journal_size_limit", "16777216");
    let store = migrated(pool(options).await?, Some(Arc::clone(&presence))).await?;
    if alone {
        sqlx::raw_sql(EXPIRE_LEASES).execute(&store.pool).await?;
        presence.lock_shared().map_err(failed)?;
    }
    Ok(store)
}

async fn read_only(options: SqliteConnectOptions) -> Result<Database, Error> {
    let attempt = async |options| {
        let store = Database { pool: pool(options).await?, is_read_only: true, _presence: None };
        sqlx::raw_sql("SELECT 1 FROM prefixes").execute(&store.pool).await?;
        Ok(store)
    };
    // Where not even the log's index can be made, nothing can be writing to the file either.
    match attempt(options.clone().read_only(true)).await {
        Err(_) => attempt(options.read_only(true).immutable(true)).await,
        opened => opened,
    }
}

async fn pool(options: SqliteConnectOptions) -> Result<SqlitePool, Error> {
    // One connection stays open: on a full disk the log's index could not be made again.
    let pool =
        SqlitePoolOptions::new().max_connections(4).min_connections(1).idle_timeout(None).max_lifetime(None);
    Ok(pool.test_before_acquire(false).connect_with(options).await?)
}

async fn migrated(pool: SqlitePool, presence: Option<Arc<File>>) -> Result<Database, Error> {
    sqlx::migrate!("migrations/sqlite").set_ignore_missing(true).run(&pool).await?;
    Ok(Database { pool, is_read_only: false, _presence: presence })
}

fn file_error(path: &Path, error: &std::io::Error) -> Error {
    let kind = match error.kind() {
        ErrorKind::ReadOnlyFilesystem | ErrorKind::PermissionDenied => Error::ReadOnly,
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => Error::Full,
        _ => Error::Unusable,
    };
    kind(format!("{path:?}: {error}"))
}
