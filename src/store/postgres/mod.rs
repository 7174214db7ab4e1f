//! A PostgreSQL database, reached directly or through a pooler.

mod forms;
mod passfile;
mod tls;
mod url;

use std::num::NonZeroU32;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use governor::{DefaultDirectRateLimiter, Quota};
use sqlx::pool::PoolConnection;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{ConnectOptions, Connection, PgConnection, PgPool, PgTransaction, Postgres};
use tokio::time::error::Elapsed;
use tokio::time::timeout;

pub use self::url::environment_for;
#[cfg(any(test, fuzzing))]
pub use self::{passfile::find as find_password, url::url_error};
use super::{Access, Error, migrations};

pub const QUERY_TIMEOUT: Duration = Duration::from_secs(5);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
const FIRST_CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

/// The size of the pool. At this size, three replicas fit in the 20 sessions that PgBouncer allows by default.
const MAX_CONNECTIONS: u32 = 6;

/// Starts a transaction behind a pooler. If this process stalls, the timeout ends the transaction and frees its
/// locks.
const BEGIN: &str = "BEGIN; SET LOCAL idle_in_transaction_session_timeout = '3s'";

/// Starts a migration. A replica that waited for another's migration must then see it, whatever the server's default
/// isolation level is.
const BEGIN_MIGRATION: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";

pub struct Database {
    pub pool: PgPool,
    /// Whether a pooler stands before the server. It may give each transaction another session, where no statement
    /// has been prepared.
    is_behind_pooler: bool,
    /// Whether a migration was put off until this process can write, as when a standby is promoted.
    is_migration_due: AtomicBool,
    /// Limits how often a connection is discarded for an error other than an outage.
    reconnects: Box<DefaultDirectRateLimiter>,
}

#[derive(PartialEq)]
enum Schema {
    Usable,
    /// The schema could not be migrated. It is usable, but has no search index.
    Behind,
}

/// Where one statement runs. Preparing and running it are two exchanges, and behind a pooler only a
/// transaction keeps them in one session.
pub enum Session<'a> {
    Direct(&'a mut PgConnection),
    Pooled(PgTransaction<'a>),
}

impl Database {
    pub async fn open(url: &str, access: Access) -> Result<Self, Error> {
        let (options, target) = url::parse(url)?;
        // PgBouncer refuses `extra_float_digits`, which does nothing for results in binary.
        let options = options.disable_statement_logging().extra_float_digits(None);
        let unprepared = options.clone().statement_cache_capacity(0);

        let first = timeout(FIRST_CONNECT_TIMEOUT, first_connection(&unprepared)).await;
        let (mut first, is_behind_pooler) = first.map_err(|_| Error::timed_out())??;
        let mut transaction =
            first.begin_with(BEGIN_MIGRATION).await.map_err(|error| match Error::from(error) {
                // A pooler in statement mode refuses a transaction, with the code of a lost connection.
                Error::Unavailable(cause) if is_behind_pooler => {
                    Error::Unusable(format!("{cause}; set pool_mode to session or transaction, if it is not"))
                }
                error => error,
            })?;
        if let Some(target) = target {
            check_target(&mut transaction, &target).await?;
        }
        let is_migration_due = (prepare_schema(&mut transaction, access).await? == Schema::Behind).into();
        transaction.commit().await?;
        first.close().await?;

        let pool = PgPoolOptions::new().max_connections(MAX_CONNECTIONS).acquire_timeout(CONNECT_TIMEOUT);
        let pool = pool.connect_lazy_with(if is_behind_pooler { unprepared } else { options });
        let reconnects = DefaultDirectRateLimiter::direct(Quota::per_second(NonZeroU32::MIN)).into();
        Ok(Self { pool, is_behind_pooler, is_migration_due, reconnects })
    }

    /// Takes a connection from the pool. If a new one must be made, it reads the certificate files again.
    pub async fn acquire(&self) -> Result<PoolConnection<Postgres>, Error> {
        self.pool.set_connect_options(tls::reloading_certificates(&self.pool.connect_options()));
        Ok(self.pool.acquire().await?)
    }

    /// Returns `connection` to the pool after a query, or discards it if the query failed. A failed connection may
    /// lead to a silent host, or its session may hold the cause, such as a stale statement or an outdated setting.
    pub fn release<T>(
        &self,
        connection: PoolConnection<Postgres>,
        result: Result<sqlx::Result<T>, Elapsed>,
    ) -> Result<T, Error> {
        let result = result.map_err(|_| Error::timed_out()).and_then(|result| Ok(result?));
        // Any client can provoke a lasting refusal, such as a standby's, so such errors discard only one connection a
        // second.
        let must_discard =
            |error: &Error| matches!(error, Error::Unavailable(_)) || self.reconnects.check().is_ok();
        if result.as_ref().is_err_and(must_discard) {
            drop(connection.detach());
        }
        result
    }

    /// Whether this connection may write. If it may, any migration that was put off is run first.
    pub async fn is_writable(&self) -> Result<bool, Error> {
        const SQL: &str = "SELECT 1 WHERE current_setting('transaction_read_only') = 'off' AND has_table_privilege('jobs', 'UPDATE')";
        let mut connection = self.acquire().await?;
        let rows = timeout(QUERY_TIMEOUT, sqlx::raw_sql(SQL).fetch_all(&mut *connection)).await;
        if self.release(connection, rows)?.is_empty() {
            return Ok(false);
        }
        if self.is_migration_due.swap(false, Ordering::Relaxed) {
            self.migrate().await.inspect_err(|_| self.is_migration_due.store(true, Ordering::Relaxed))?;
        }
        Ok(true)
    }

    /// Vacuums the index's table, so that new parts take the space of deleted ones. For a user who does not own the
    /// table this does nothing, and autovacuum follows later.
    pub async fn vacuum_index(&self) {
        let Ok(mut connection) = self.acquire().await else { return };
        // VACUUM cannot run in a transaction, so it bypasses `begin`.
        let done =
            timeout(2 * QUERY_TIMEOUT, sqlx::raw_sql("VACUUM index_parts").execute(&mut *connection)).await;
        if let Err(error) = self.release(connection, done) {
            tracing::warn!(%error, "the search index was not vacuumed, so its table may grow until autovacuum runs");
        }
    }

    async fn migrate(&self) -> Result<(), Error> {
        let mut transaction = self.pool.begin_with(BEGIN_MIGRATION).await?;
        prepare_schema(&mut transaction, Access::Create).await?;
        Ok(transaction.commit().await?)
    }

    pub async fn begin<'a>(&self, connection: &'a mut PgConnection) -> sqlx::Result<Session<'a>> {
        Ok(if self.is_behind_pooler {
            Session::Pooled(connection.begin_with(BEGIN).await?)
        } else {
            Session::Direct(connection)
        })
    }
}

impl Session<'_> {
    pub fn connection(&mut self) -> &mut PgConnection {
        match self {
            Self::Direct(connection) => connection,
            Self::Pooled(transaction) => transaction,
        }
    }

    pub async fn end(self) -> sqlx::Result<()> {
        match self {
            Self::Direct(_) => Ok(()),
            Self::Pooled(transaction) => transaction.commit().await,
        }
    }
}

/// Connects outside the pool, and finds out whether the connection leads to a pooler. A direct attempt gives the real
/// reason for a failure, where the pool would only time out.
async fn first_connection(options: &PgConnectOptions) -> Result<(PgConnection, bool), Error> {
    // sqlx sends these settings as it connects, so their source is `client`. A pooler connects without them, and sets
    // them afterwards.
    const IS_BEHIND_POOLER: &str =
        "SELECT 1 FROM pg_settings WHERE name IN ('DateStyle', 'TimeZone') AND source <> 'client'";
    let mut connection = options.connect().await.map_err(tls::with_remedy)?;
    let is_behind_pooler = !sqlx::raw_sql(IS_BEHIND_POOLER).fetch_all(&mut connection).await?.is_empty();
    Ok((connection, is_behind_pooler))
}

/// Checks that the server is of the kind that `target_session_attrs` asks for. With a single host there is no server
/// to choose, so libpq too only checks.
async fn check_target(connection: &mut PgConnection, target: &str) -> Result<(), Error> {
    const SQL: &str = "SELECT current_setting('transaction_read_only') = 'on', pg_is_in_recovery()";
    let (is_read_only, is_standby): (bool, bool) = sqlx::query_as(SQL).fetch_one(connection).await?;
    let is_met = match target {
        "read-write" => !is_read_only,
        "read-only" => is_read_only,
        "primary" => !is_standby,
        "standby" => is_standby,
        "" | "any" | "prefer-standby" => true,
        _ => {
            let known = "any, read-write, read-only, primary, standby or prefer-standby";
            return Err(Error::Unusable(format!("target_session_attrs must be {known}")));
        }
    };
    let unmet = || Error::Unusable(format!("this server is not {target}, as target_session_attrs asks"));
    is_met.then_some(()).ok_or_else(unmet)
}

/// Migrates the schema where that is needed and allowed. It runs no DDL on a schema that is up to date, so that a
/// standby and a user with few rights can start.
async fn prepare_schema(transaction: &mut PgConnection, access: Access) -> Result<Schema, Error> {
    let exists = |table| sqlx::query_scalar::<_, bool>("SELECT to_regclass($1) IS NOT NULL").bind(table);
    if access == Access::Inspect {
        let has_store = exists("prefixes").fetch_one(transaction).await?;
        let missing = || Error::Unusable("there is no store in this database".into());
        return has_store.then_some(Schema::Usable).ok_or_else(missing);
    }
    let mut migrator = migrations::postgres();
    if exists("_sqlx_migrations").fetch_one(&mut *transaction).await?
        && migrations::is_migrated(&migrator, transaction).await?
    {
        return Ok(Schema::Usable);
    }
    let holds_digits = exists("prefixes").fetch_one(&mut *transaction).await?;
    let migrate = async {
        let mut attempt = transaction.begin().await?;
        // The advisory lock serialises replicas that start together. sqlx's own lock would outlive a pooled
        // transaction.
        sqlx::raw_sql("SELECT pg_advisory_xact_lock(hashtext('piserve'))").execute(&mut *attempt).await?;
        // Newer migrations are ignored, so that an old replica can start in the middle of a rolling update.
        migrator.set_locking(false).set_ignore_missing(true).run_direct(None, &mut *attempt, false).await?;
        Ok(attempt.commit().await?)
    };
    const REMEDY: &str = "run `piserve precompute 1` once on the primary, as a user who may create tables";
    match migrate.await {
        // Format 1 lacks only the search index.
        Err(Error::ReadOnly(cause) | Error::Forbidden(cause)) if holds_digits => {
            tracing::warn!(cause, "searches have no index until the store is migrated; {REMEDY}");
            Ok(Schema::Behind)
        }
        Err(Error::ReadOnly(cause) | Error::Forbidden(cause)) => Err(Error::Unusable(format!(
            "its tables must be created or migrated first, and this connection may not ({cause}); {REMEDY}"
        ))),
        outcome => outcome.map(|()| Schema::Usable),
    }
}
