//! Making a file a piserve database, by giving it the application id and the tables.

use sqlx::{Connection, SqliteConnection};

use super::super::Error;
use super::super::migrations::{self, is_migrated};
use super::files::APPLICATION_ID;

pub async fn set_application_id(connection: &mut SqliteConnection) -> Result<(), Error> {
    let id = i32::from_be_bytes(APPLICATION_ID);
    if sqlx::query_scalar::<_, i32>("PRAGMA application_id").fetch_one(&mut *connection).await? != id {
        sqlx::query(sqlx::AssertSqlSafe(format!("PRAGMA application_id = {id}"))).execute(connection).await?;
    }
    Ok(())
}

pub async fn migrate(connection: &mut SqliteConnection) -> Result<(), Error> {
    let mut migrator = migrations::sqlite();
    if is_migrated(&migrator, connection).await.unwrap_or(false) {
        return Ok(());
    }
    // The write lock serialises processes that start together.
    let mut transaction = connection.begin_with("BEGIN IMMEDIATE").await?;
    migrator.set_ignore_missing(true).run_direct(None, &mut *transaction, false).await?;
    Ok(transaction.commit().await?)
}
