//! Copying what is sound from a damaged file into a new one.

use std::collections::BTreeSet;
use std::path::Path;

use futures_util::StreamExt;
use sqlx::sqlite::{SqliteConnectOptions, SqliteRow};
use sqlx::{AssertSqlSafe, ConnectOptions, Connection, FromRow, SqliteConnection};

use super::super::blocks::checksum;
use super::super::{BLOCK_DIGITS, Error};
use super::files::Files;
use super::schema;

// The unary plus hides each column's declared type. A declared type that is not UTF-8 kills the thread of sqlx's
// connection, and a query that is already on its way there then never returns.
const JOBS: &str = "SELECT +id, +radix, +blocks, +state, +phase, +progress, +error, +holds, +attempt, +lease_until, +created_at FROM jobs";
type JobRow = (i64, u32, u32, String, Option<String>, f64, Option<String>, i64, i64, i64, i64);

const COMPUTATIONS: &str =
    "SELECT +id, +series, +r, +terms, +digits, +radix, +witness, +seconds, +finished_at FROM computations";
type ComputationRow = (i64, String, i64, i64, i64, i64, String, f64, i64);

const BLOCKS: &str = "SELECT +radix, +number, +checksum, +summary, +digits FROM blocks";
type BlockRow = (u32, u32, Vec<u8>, Vec<u8>, Vec<u8>);

/// Reads and decodes the jobs, computations and prefixes, to show any damage. Blocks have checksums of their own.
pub async fn read_records(connection: &mut SqliteConnection) -> sqlx::Result<()> {
    sqlx::query_as::<_, JobRow>(JOBS).fetch_all(&mut *connection).await?;
    sqlx::query_as::<_, ComputationRow>(COMPUTATIONS).fetch_all(&mut *connection).await?;
    sqlx::query_as::<_, (i64, i64)>("SELECT radix, blocks FROM prefixes").fetch_all(&mut *connection).await?;
    let others = format!("{BLOCKS} LIMIT 0; SELECT now FROM clock");
    sqlx::raw_sql(AssertSqlSafe(others)).execute(connection).await.map(drop)
}

/// Makes a store at `fresh` from what can be read in `files`, and returns the number of blocks in it.
pub async fn copy(options: &SqliteConnectOptions, files: &Files, fresh: &Path) -> Result<i64, Error> {
    let mut target = options.clone().filename(fresh).create_if_missing(true).connect().await?;
    schema::set_application_id(&mut target).await?;
    schema::migrate(&mut target).await?;
    let mut transaction = target.begin().await?;

    let bytes = files.main().metadata().map_err(|error| files.error(error))?.len() + files.wal_bytes();
    let most_blocks = (bytes / (BLOCK_DIGITS / 2)) as i64;
    // A WAL left by another file hides blocks that the main file still has, so a second pass ignores the WAL.
    for ignores_wal in [false, true] {
        // `writable_schema` lets SQLite read past a broken schema, and read a file that was cut short.
        let source = options.clone().read_only(true).immutable(ignores_wal).pragma("writable_schema", "ON");
        let Ok(mut source) = source.connect().await else { continue };
        copy_blocks(&mut source, &mut transaction, most_blocks).await?;
        copy_records(&mut source, &mut transaction).await?;
        source.close().await.ok();
    }

    // A block that is lost below the last sound one counts as missing, and is computed again when read.
    const PREFIXES: &str = "INSERT INTO prefixes SELECT radix, max(number) + 1 FROM blocks GROUP BY radix";
    sqlx::raw_sql(PREFIXES).execute(&mut *transaction).await?;
    let kept = sqlx::query_scalar("SELECT count(*) FROM blocks").fetch_one(&mut *transaction).await?;
    transaction.commit().await?;
    target.close().await?;
    Ok(kept)
}

async fn copy_blocks(
    source: &mut SqliteConnection,
    target: &mut SqliteConnection,
    most: i64,
) -> Result<(), Error> {
    // A scan ends at the first bad page. Rows are numbered from 1, so those past it are asked for by number.
    let mut rows: BTreeSet<i64> = (1..=most).collect();
    rows.extend(readable::<(i64,)>(source, "SELECT +rowid FROM blocks").await.into_iter().map(|row| row.0));
    for row in rows {
        let query = sqlx::query_as::<_, BlockRow>(AssertSqlSafe(format!("{BLOCKS} WHERE rowid = $1")));
        if let Ok((radix, number, expected, summary, digits)) = query.bind(row).fetch_one(&mut *source).await
            && expected == checksum(radix, number.into(), &summary, &digits)
        {
            let insert = sqlx::query("INSERT OR IGNORE INTO blocks VALUES ($1, $2, $3, $4, $5)");
            let insert = insert.bind(radix).bind(number).bind(expected).bind(summary).bind(digits);
            insert.execute(&mut *target).await?;
        }
    }
    Ok(())
}

/// Copies the jobs and computations. Jobs keep their ids and leases, so that a running job and its waiters carry on.
async fn copy_records(source: &mut SqliteConnection, target: &mut SqliteConnection) -> Result<(), Error> {
    for row in readable::<JobRow>(source, JOBS).await {
        let insert =
            sqlx::query("INSERT OR IGNORE INTO jobs VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)");
        let insert = insert.bind(row.0).bind(row.1).bind(row.2).bind(row.3).bind(row.4).bind(row.5);
        insert.bind(row.6).bind(row.7).bind(row.8).bind(row.9).bind(row.10).execute(&mut *target).await?;
    }
    for row in readable::<ComputationRow>(source, COMPUTATIONS).await {
        let insert =
            sqlx::query("INSERT OR IGNORE INTO computations VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)");
        let insert = insert.bind(row.0).bind(row.1).bind(row.2).bind(row.3).bind(row.4).bind(row.5);
        insert.bind(row.6).bind(row.7).bind(row.8).execute(&mut *target).await?;
    }
    Ok(())
}

/// The rows before the first bad page, without those that do not decode.
async fn readable<T>(source: &mut SqliteConnection, sql: &'static str) -> Vec<T>
where
    T: for<'row> FromRow<'row, SqliteRow>,
{
    let mut rows = sqlx::query(sql).fetch(source);
    let mut found = Vec::new();
    while let Some(Ok(row)) = rows.next().await {
        found.extend(T::from_row(&row));
    }
    found
}
