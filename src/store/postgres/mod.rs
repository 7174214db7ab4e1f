//! Opening a PostgreSQL database.

mod tls;
mod url;

use std::time::Duration;

use sqlx::postgres::PgPoolOptions;
use sqlx::{ConnectOptions, Connection};

use super::{Access, Error, Pool, Store};

pub const QUERY_TIMEOUT: Duration = Duration::from_secs(5);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
const FIRST_CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

pub async fn open(url: &str, access: Access) -> Result<Store, Error> {
    let options = url::parse(url)?;
    let options = options.disable_statement_logging().application_name("piserve");

    // A connection outside the pool gives the real reason for a failure, where the pool only times out.
    let first = tokio::time::timeout(FIRST_CONNECT_TIMEOUT, options.connect()).await;
    let mut first = first
        .map_err(|_| Error::Unavailable("it did not answer in time".into()))?
        .map_err(tls::with_remedy)?;
    if access == Access::Create {
        // An advisory lock orders replicas that start together. Newer migrations are ignored, so
        // that an old replica can still start in the middle of a rolling update.
        sqlx::migrate!("migrations/postgres").set_ignore_missing(true).run(&mut first).await?;
    }
    first.close().await?;

    let pool =
        PgPoolOptions::new().max_connections(8).acquire_timeout(CONNECT_TIMEOUT).connect_lazy_with(options);
    Ok(Store { pool: Pool::Postgres(pool), _presence: None })
}
