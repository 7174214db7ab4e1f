//! Preparing a file for writing.

use std::fs::File;
use std::sync::Arc;
use std::time::Instant;

use rustix::fs::Access;
use sqlx::migrate::Migrator;
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{Connection, SqliteConnection, SqlitePool};

use super::super::jobs::EXPIRE_LEASES;
use super::super::{Error, is_migrated};
use super::files::{APPLICATION_ID, Files};
use super::{may_retry, pool_options};

pub struct Writer {
    files: Files,
    /// Every writing process shares its lock. One that is alone takes it whole to prepare.
    presence: File,
    pool: SqlitePool,
}

impl Writer {
    pub async fn open(options: SqliteConnectOptions, files: Files) -> Result<Arc<Self>, Error> {
        files.check_rights(Access::WRITE_OK)?;
        let options = options.pragma("journal_size_limit", "16777216");
        let writer = Arc::new(Self {
            presence: files.open_lock()?,
            pool: pool_options().connect_lazy_with(options.create_if_missing(true)),
            files,
        });
        let started = writer.start().await;
        if started.is_err() {
            writer.close().await;
        }
        started.map(|()| writer)
    }

    pub async fn run<T, F>(self: &Arc<Self>, query: impl Fn(SqlitePool) -> F) -> Result<T, Error>
    where
        F: Future<Output = Result<T, Error>>,
    {
        query(self.pool.clone()).await
    }

    pub async fn close(&self) {
        self.pool.close().await;
    }

    async fn start(self: &Arc<Self>) -> Result<(), Error> {
        if self.presence.try_lock().is_err() {
            self.share().await?;
            return self.prepare(false).await;
        }
        self.prepare(true).await?;
        self.share().await
    }

    /// Waits while another process prepares the file.
    async fn share(self: &Arc<Self>) -> Result<(), Error> {
        let writer = Arc::clone(self);
        let shared = tokio::task::spawn_blocking(move || writer.presence.lock_shared()).await;
        shared.map_err(std::io::Error::from).flatten().map_err(|error| self.files.error(error))
    }

    async fn prepare(&self, is_alone: bool) -> Result<(), Error> {
        let mut connection = self.pool.acquire().await?;
        let start = Instant::now();
        // Turning the log on ignores the busy timeout, and fails if anybody else is using the file.
        while let Err(error) = turn_on_log(&mut connection).await {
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
}

/// The mark goes in first, so that it is in the main file from the start.
async fn turn_on_log(connection: &mut SqliteConnection) -> Result<(), Error> {
    mark(connection).await?;
    sqlx::raw_sql("PRAGMA journal_mode = WAL").execute(connection).await?;
    Ok(())
}

pub async fn mark(connection: &mut SqliteConnection) -> Result<(), Error> {
    let id = i32::from_be_bytes(APPLICATION_ID);
    if sqlx::query_scalar::<_, i32>("PRAGMA application_id").fetch_one(&mut *connection).await? != id {
        sqlx::query(sqlx::AssertSqlSafe(format!("PRAGMA application_id = {id}"))).execute(connection).await?;
    }
    Ok(())
}

pub fn migrator() -> Migrator {
    sqlx::migrate!("migrations/sqlite")
}

pub async fn migrate(connection: &mut SqliteConnection) -> Result<(), Error> {
    let mut migrator = migrator();
    if is_migrated(&migrator, connection).await.unwrap_or(false) {
        return Ok(());
    }
    // The write lock orders processes that start together.
    let mut transaction = connection.begin_with("BEGIN IMMEDIATE").await?;
    migrator.set_ignore_missing(true).run_direct(None, &mut *transaction, false).await?;
    Ok(transaction.commit().await?)
}
