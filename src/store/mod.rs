//! Blocks, computations and jobs, in SQLite or PostgreSQL.
//!
//! Both engines run the same SQL. Every write is a single statement, so a process that stalls or is
//! cut off never holds a lock.

mod blocks;
mod computations;
mod error;
mod jobs;
mod postgres;
mod sqlite;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::sync::Arc;

use sqlx::{PgPool, SqlitePool};

pub use self::blocks::{BLOCK_DIGITS, Block, Damage};
pub use self::computations::Computation;
pub use self::error::Error;
pub use self::jobs::{Job, JobState, Lease};

/// Whether opening may create the store and migrate it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Create,
    Inspect,
}

#[derive(Clone)]
pub struct Store {
    pool: Pool,
    /// Tells other processes that a SQLite file is in use, for as long as it is open.
    _presence: Option<Arc<File>>,
}

#[derive(Clone)]
enum Pool {
    Sqlite(SqlitePool),
    Postgres(PgPool),
}

/// Awaits `$query` on either engine, with `$db` as its executor. `$convert` takes a result whose
/// type depends on the engine to one that does not.
macro_rules! run {
    ($store:expr, |$db:ident| $query:expr) => {
        run!($store, |$db| $query, std::convert::identity)
    };
    ($store:expr, |$db:ident| $query:expr, $convert:expr) => {
        match &$store.pool {
            $crate::store::Pool::Sqlite($db) => {
                $query.await.map($convert).map_err($crate::store::Error::from)
            }
            $crate::store::Pool::Postgres(pool) => {
                let mut connection = pool.acquire().await?;
                let $db = &mut *connection;
                match tokio::time::timeout($crate::store::postgres::QUERY_TIMEOUT, $query).await {
                    Ok(result) => result.map($convert).map_err($crate::store::Error::from),
                    Err(_) => {
                        // Back in the pool, a connection to a silent host would hold its place.
                        drop(connection.detach());
                        Err($crate::store::Error::Unavailable("it did not answer in time".into()))
                    }
                }
            }
        }
    };
}
use run;

impl Store {
    /// Errors never repeat `url`, which may hold a password.
    pub async fn open(url: &str, access: Access) -> Result<Self, Error> {
        match url.trim().split_once(':') {
            Some(("sqlite", _)) => sqlite::open(url.trim(), access).await,
            Some(("postgres" | "postgresql", _)) => postgres::open(url.trim(), access).await,
            _ => Err(Error::Unusable("the database URL must start with sqlite:// or postgres://".into())),
        }
    }

    pub fn engine(&self) -> &'static str {
        match self.pool {
            Pool::Sqlite(_) => "sqlite",
            Pool::Postgres(_) => "postgres",
        }
    }

    /// Lets SQLite fold its log into the main file.
    pub async fn close(&self) {
        match &self.pool {
            Pool::Sqlite(pool) => pool.close().await,
            Pool::Postgres(pool) => pool.close().await,
        }
    }
}
