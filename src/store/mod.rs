//! Blocks, computations, jobs and the search index, in SQLite or PostgreSQL.
//!
//! Both engines run nearly the same SQL. Every write is a single statement, so a process that stalls or is cut off
//! holds no lock. Behind a pooler it holds one only until a short timeout ends its transaction.

mod blocks;
mod computations;
mod error;
mod index;
mod jobs;
mod migrations;
mod postgres;
mod space;
mod sqlite;
#[cfg(test)]
mod tests;

pub use self::blocks::{BLOCK_DIGITS, Block, Damage, EXCERPT_DIGITS, EXCERPT_STEP, SealedBlock};
pub use self::computations::Computation;
pub use self::error::Error;
pub use self::index::{Claim, Segment, Withdrawal};
pub use self::jobs::{Job, JobState, Lease, LeaseStatus};
#[cfg(any(test, fuzzing))]
pub use self::postgres::{find_password, url_error};

/// Whether opening may create the store and migrate it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Create,
    Inspect,
}

/// An open database of either engine.
pub enum Store {
    Sqlite(sqlite::Database),
    Postgres(postgres::Database),
}

/// Awaits `$query` on either engine, with `$db` as its executor. `$convert` takes a result whose
/// type depends on the engine to one that does not.
macro_rules! run {
    ($store:expr, |$db:ident| $query:expr) => {
        run!($store, |$db| $query, std::convert::identity)
    };
    ($store:expr, |$db:ident| $query:expr, $convert:expr) => {
        match $store {
            $crate::store::Store::Sqlite(database) => {
                let query = |pool: sqlx::SqlitePool| async move {
                    let $db = &pool;
                    $query.await.map($convert).map_err($crate::store::Error::from)
                };
                database.run(query).await
            }
            $crate::store::Store::Postgres(database) => {
                let mut connection = database.acquire().await?;
                let query = async {
                    let mut session = database.begin(&mut connection).await?;
                    let $db = session.connection();
                    let result = $query.await.map($convert)?;
                    session.end().await.map(|()| result)
                };
                let result = tokio::time::timeout($crate::store::postgres::QUERY_TIMEOUT, query).await;
                database.release(connection, result)
            }
        }
    };
}
use run;

/// Implements `FromRow` for both engines, reading each field from the column of the same name. A field written as
/// `name: Type` is decoded as `Type` and then converted.
macro_rules! from_row {
    ($type:ty { $($field:ident $(: $column:ty)?),* $(,)? }) => {
        from_row!(sqlx::sqlite::SqliteRow, $type { $($field $(: $column)?),* });
        from_row!(sqlx::postgres::PgRow, $type { $($field $(: $column)?),* });
    };
    ($row:ty, $type:ty { $($field:ident $(: $column:ty)?),* }) => {
        impl sqlx::FromRow<'_, $row> for $type {
            fn from_row(row: &$row) -> sqlx::Result<Self> {
                $(
                    let $field = sqlx::Row::try_get(row, stringify!($field))?;
                    $(let $field = $crate::store::convert::<$column, _>(stringify!($field), $field)?;)?
                )*
                Ok(Self { $($field),* })
            }
        }
    };
}
use from_row;

fn convert<C, T: TryFrom<C>>(column: &str, value: C) -> sqlx::Result<T> {
    T::try_from(value)
        .map_err(|_| sqlx::Error::ColumnDecode { index: column.into(), source: "it is out of range".into() })
}

/// The environment variables to set, or to remove where the value is `None`, before `url` is opened. The caller must
/// apply them while the process has only one thread.
pub fn environment_for(url: &str) -> Vec<(&'static str, Option<String>)> {
    postgres::environment_for(url.trim())
}

impl Store {
    /// Opens the database at `url`. Errors never repeat the URL, which may hold a password.
    pub async fn open(url: &str, access: Access) -> Result<Self, Error> {
        let url = url.trim();
        match url.split_once(':') {
            Some(("sqlite", _)) => Ok(Self::Sqlite(sqlite::Database::open(url, access).await?)),
            Some(("postgres" | "postgresql", _)) => {
                Ok(Self::Postgres(postgres::Database::open(url, access).await?))
            }
            _ if ["host=", "dbname=", "user="].iter().any(|keyword| url.contains(keyword))
                && !url.contains("://") =>
            {
                let remedy = "write it as a URL, like postgres://USER@HOST/DATABASE";
                Err(Error::Unusable(format!("libpq's keyword=value form is not supported; {remedy}")))
            }
            _ => Err(Error::Unusable("the database URL must start with sqlite:// or postgres://".into())),
        }
    }

    pub fn engine(&self) -> &'static str {
        match self {
            Self::Sqlite(_) => "sqlite",
            Self::Postgres(_) => "postgres",
        }
    }

    /// Whether this process may write to the store now. If not, jobs and the index are left to other processes.
    pub async fn is_writable(&self) -> Result<bool, Error> {
        match self {
            Self::Sqlite(database) => Ok(database.is_writable().await),
            Self::Postgres(database) => Box::pin(database.is_writable()).await,
        }
    }

    /// Tries to reopen for writing a SQLite file that could only be read at first, for lack of rights or space.
    pub async fn reopen_if_writable(&self) {
        if let Self::Sqlite(sqlite::Database::Fallback(fallback)) = self {
            Box::pin(fallback.reopen()).await;
        }
    }

    /// Checks a whole SQLite file, and repairs it if this process may. Damage that remains is `Error::Corrupt`.
    pub async fn check_structure(&self) -> Result<(), Error> {
        match self {
            Self::Sqlite(database) => database.check_structure().await,
            Self::Postgres(_) => Ok(()),
        }
    }

    /// Closes the connections, which lets SQLite checkpoint its WAL into the main file.
    pub async fn close(&self) {
        match self {
            Self::Sqlite(database) => database.close().await,
            Self::Postgres(database) => database.pool.close().await,
        }
    }
}
