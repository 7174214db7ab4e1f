//! A file that was meant to be written, but could only be read at startup. It is reopened later, since its rights,
//! its mount or the free space may change.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rustix::fs::Access;
use sqlx::sqlite::SqliteConnectOptions;
use tokio::sync::{Mutex, RwLock};

use super::super::Error;
use super::Query;
use super::files::Files;
use super::reader::Reader;
use super::writer::Writer;

/// The least time between attempts to open the file for writing, since reads wait during each.
const ATTEMPT_INTERVAL: Duration = Duration::from_secs(2);

pub struct Fallback {
    options: SqliteConnectOptions,
    pub files: Files,
    reader: Reader,
    writer: RwLock<Option<Arc<Writer>>>,
    next_attempt: Mutex<Instant>,
}

impl Fallback {
    pub fn new(options: SqliteConnectOptions, files: Files) -> Self {
        let reader = Reader::new(options.clone(), files.clone());
        Self { options, files, reader, writer: RwLock::default(), next_attempt: Mutex::new(Instant::now()) }
    }

    pub async fn run(&self, query: &Query<'_>) -> Result<(), Error> {
        match &*self.writer.read().await {
            Some(writer) => writer.run(query).await,
            None => self.reader.run(query).await,
        }
    }

    pub async fn is_writable(&self) -> bool {
        self.writer.read().await.is_some()
    }

    /// Opens the file for writing, if that has become possible.
    pub async fn reopen(&self) {
        let mut next_attempt = self.next_attempt.lock().await;
        let start = Instant::now();
        if start < *next_attempt
            || self.is_writable().await
            || self.files.check_rights(Access::WRITE_OK).is_err()
        {
            return;
        }
        let mut writer = self.writer.write().await;
        self.reader.close().await;
        *writer = Writer::open(self.options.clone(), self.files.clone()).await.ok();
        *next_attempt = Instant::now() + ATTEMPT_INTERVAL.max(20 * start.elapsed());
        if writer.is_some() {
            tracing::info!("the store can be written now");
        }
    }

    pub async fn close(&self) {
        self.reader.close().await;
        if let Some(writer) = &*self.writer.read().await {
            writer.close().await;
        }
    }
}
