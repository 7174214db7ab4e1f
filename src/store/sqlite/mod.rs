//! A SQLite file, and the connections to it, which are replaced when the file is.

mod fallback;
mod files;
mod reader;
mod repair;
mod salvage;
mod schema;
mod writer;

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::future::BoxFuture;
use futures_util::{FutureExt, TryFutureExt};
use sqlx::sqlite::{SqliteConnectOptions, SqlitePoolOptions};
use sqlx::{ConnectOptions, SqlitePool};

use self::fallback::Fallback;
use self::files::Files;
use self::reader::Reader;
use self::writer::Writer;
use super::{Access, Error};

const BUSY_TIMEOUT: Duration = Duration::from_secs(5);

/// The pause before trying again where SQLite does not wait for a lock by itself.
const RETRY_PAUSE: Duration = Duration::from_millis(10);

/// A query whose type is erased, so that the code that retries it is compiled once and not for each query.
type Query<'a> = dyn Fn(SqlitePool) -> BoxFuture<'a, Result<(), Error>> + Sync + 'a;

/// An open SQLite database, by the way in which this process may use it.
pub enum Database {
    Memory(SqlitePool),
    Reader(Box<Reader>),
    Writer(Arc<Writer>),
    Fallback(Box<Fallback>),
}

impl Database {
    pub async fn open(url: &str, access: Access) -> Result<Self, Error> {
        let options: SqliteConnectOptions = url.parse()?;
        let options = options.disable_statement_logging().busy_timeout(BUSY_TIMEOUT);
        let query = url.split_once('?').unwrap_or_default().1;
        let asks = |name: &str, value: &str| {
            form_urlencoded::parse(query.as_bytes()).any(|pair| pair.0 == name && pair.1 == value)
        };
        if url.contains(":memory:") || asks("mode", "memory") {
            // An in-memory database lasts only as long as its one connection.
            let pool = pool_options().max_connections(1).connect_with(options).await?;
            schema::migrate(&mut *pool.acquire().await?).await?;
            return Ok(Self::Memory(pool));
        }

        let files = Files::new(options.get_filename());
        let exists = files.contain_our_database()?;
        let asks_to_read = asks("mode", "ro") || asks("immutable", "1") || asks("immutable", "true");
        if access == Access::Create && !asks_to_read {
            match Writer::open(options.clone(), files.clone()).await {
                Err(error @ (Error::ReadOnly(_) | Error::Full(_))) if exists => {
                    tracing::warn!(%error, "opening the store for reading only, until it can be written");
                    return Ok(Self::Fallback(Fallback::new(options, files).into()));
                }
                result => return result.map(Self::Writer),
            }
        }
        if !exists {
            return Err(Error::Unusable(format!("there is no store at {:?}", options.get_filename())));
        }
        Ok(Self::Reader(Reader::new(options, files).into()))
    }

    /// Runs `query`, and runs it again if the file was changed or repaired meanwhile.
    pub async fn run<T: Send, F>(&self, query: impl Fn(SqlitePool) -> F + Sync) -> Result<T, Error>
    where
        F: Future<Output = Result<T, Error>> + Send,
    {
        let output = &parking_lot::Mutex::new(None);
        let query = |pool| query(pool).map_ok(move |value| *output.lock() = Some(value)).boxed();
        self.run_erased(&query).await?;
        Ok(output.lock().take().expect("a query that succeeds leaves its output"))
    }

    async fn run_erased(&self, query: &Query<'_>) -> Result<(), Error> {
        match self {
            Self::Memory(pool) => query(pool.clone()).await,
            Self::Reader(reader) => reader.run(query).await,
            Self::Writer(writer) => writer.run(query).await,
            Self::Fallback(fallback) => fallback.run(query).await,
        }
    }

    pub fn max_bytes(&self) -> Option<u64> {
        match self {
            Self::Memory(_) => None,
            Self::Reader(reader) => reader.files.max_bytes(),
            Self::Writer(writer) => writer.files.max_bytes(),
            Self::Fallback(fallback) => fallback.files.max_bytes(),
        }
    }

    pub async fn is_writable(&self) -> bool {
        match self {
            Self::Memory(_) | Self::Writer(_) => true,
            Self::Reader(_) => false,
            Self::Fallback(fallback) => fallback.is_writable().await,
        }
    }

    /// Checks the whole file. Damage to its structure is `Error::Corrupt`.
    pub async fn check_structure(&self) -> Result<(), Error> {
        self.run(async |pool| repair::check_structure(&mut *pool.acquire().await?).await).await
    }

    pub async fn checkpoint(&self) -> Result<(), Error> {
        self.run(async |pool| writer::checkpoint(&pool).await).await
    }

    pub async fn close(&self) {
        match self {
            Self::Memory(pool) => pool.close().await,
            Self::Reader(reader) => reader.close().await,
            Self::Writer(writer) => writer.close().await,
            Self::Fallback(fallback) => fallback.close().await,
        }
    }
}

/// The options of every pool. Connections stay open, since on a full disk the WAL index could not be made again.
/// `min_connections` is not set, since its background task would connect while the file is being prepared.
fn pool_options() -> SqlitePoolOptions {
    SqlitePoolOptions::new()
        .max_connections(4)
        .idle_timeout(None)
        .max_lifetime(None)
        .test_before_acquire(false)
}

/// Pauses, and says whether an attempt that was first made at `start` deserves another.
async fn may_retry(start: Instant) -> bool {
    tokio::time::sleep(RETRY_PAUSE).await;
    start.elapsed() < BUSY_TIMEOUT
}
