//! Finding damage to a file's own structure, and putting a sound file in its place.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use rustix::fs::{FlockOperation, fcntl_lock};
use sqlx::migrate::{Migrate, Migrator};
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{Connection, SqliteConnection};

use super::super::Error;
use super::super::migrations::{self, is_migrated};
use super::files::{Files, SHM, WAL, with_suffix};
use super::salvage;

/// Checks the whole file. Damage is `Error::Corrupt`, and any other error means that the check could not be made.
pub async fn check_structure(connection: &mut SqliteConnection) -> Result<(), Error> {
    let verdict: String = sqlx::query_scalar("PRAGMA integrity_check(1)").fetch_one(&mut *connection).await?;
    if verdict != "ok" {
        return Err(Error::Corrupt(verdict.lines().last().unwrap_or_default().into()));
    }
    check_tables(connection).await
}

/// Checks quickly for damage that SQLite's integrity check accepts: an altered schema, or a value of the wrong type.
pub async fn check_tables(connection: &mut SqliteConnection) -> Result<(), Error> {
    let check = async {
        let schema = schema(connection).await?;
        // A first start that was cut short leaves no tables, and the next one makes them.
        if schema.is_empty() {
            return Ok(());
        }
        // A later version's schema is unknown here, so it is tested only by reading the records.
        let applied = connection.list_applied_migrations("_sqlx_migrations").await?;
        let known = migrations::sqlite();
        if applied.len() <= known.iter().len() {
            let due = Migrator::with_migrations(known.iter().take(applied.len().max(1)).cloned().collect());
            if !is_migrated(&due, connection).await? || !schema.is_superset(&schema_after(&due).await?) {
                return Err(Error::Corrupt("its schema is altered".into()));
            }
        }
        Ok(salvage::read_records(connection).await?)
    };
    match check.await {
        Err(Error::Unusable(cause)) => Err(Error::Corrupt(cause)),
        verdict => verdict,
    }
}

async fn schema(connection: &mut SqliteConnection) -> Result<BTreeSet<String>, Error> {
    // Decoding every entry finds one that is not UTF-8, before a query of its table can meet it.
    const SQL: &str = "SELECT tbl_name, sql FROM sqlite_schema WHERE sql NOT NULL";
    let entries: Vec<(String, String)> = sqlx::query_as(SQL).fetch_all(connection).await?;
    Ok(entries.into_iter().filter(|(table, _)| table != "_sqlx_migrations").map(|(_, sql)| sql).collect())
}

/// The schema that `migrator` gives to an empty database.
async fn schema_after(migrator: &Migrator) -> Result<BTreeSet<String>, Error> {
    let mut blank = SqliteConnection::connect("sqlite::memory:").await?;
    migrator.run_direct(None, &mut blank, false).await?;
    schema(&mut blank).await
}

/// The error for damage that cannot be repaired while another process has the file open.
pub fn in_use(damage: &Error) -> Error {
    Error::Corrupt(format!("{}; it is mended when no other process has it open", damage.cause()))
}

/// Sets the damaged file aside, and puts in its place a new one with whatever could be salvaged. This process must
/// have no connection to the file. The file stays in place if the new one cannot be made.
pub async fn replace(options: &SqliteConnectOptions, files: &Files, damage: &Error) -> Result<(), Error> {
    // Readers and the sqlite3 tool know nothing of our lock file, but they do hold SQLite's own locks.
    let file = File::options().write(true).open(files.main()).map_err(|error| files.error(error))?;
    fcntl_lock(&file, FlockOperation::NonBlockingLockExclusive).map_err(|_| in_use(damage))?;
    drop(file);

    let fresh = files.beside("-mending");
    let discard = || ["", "-journal"].map(|suffix| fs::remove_file(with_suffix(&fresh, suffix)).is_ok());
    discard();
    let replaced = async {
        let kept_blocks = salvage::copy(options, files, &fresh).await?;
        let set_aside = swap(&files.main(), &fresh).map_err(|error| files.error(error))?;
        tracing::error!(error = %damage, ?set_aside, kept_blocks, "the store was mended in a new file");
        Ok(())
    };
    replaced.await.inspect_err(|_| _ = discard())
}

/// Puts `fresh` in the place of `main`, and returns the name under which the damaged file is kept.
fn swap(main: &Path, fresh: &Path) -> io::Result<PathBuf> {
    let old = main.metadata()?;
    // The new file keeps the old one's owner, since a file of root's would lock the service out. Only root may change
    // an owner, so a failure is ignored.
    std::os::unix::fs::chown(fresh, Some(old.uid()), Some(old.gid())).ok();
    fs::set_permissions(fresh, old.permissions())?;

    let mut second = UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
    let aside = loop {
        let name = with_suffix(main, &format!(".damaged-{second}"));
        if !name.try_exists()? {
            break name;
        }
        second += 1;
    };
    // A hard link leaves no moment at which a reader or a crash finds no file.
    fs::hard_link(main, &aside).or_else(|_| fs::rename(main, &aside))?;
    for suffix in [WAL, SHM] {
        match fs::rename(with_suffix(main, suffix), with_suffix(&aside, suffix)) {
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            _ => {}
        }
    }
    fs::rename(fresh, main)?;
    main.parent().map_or(Ok(()), |folder| File::open(folder)?.sync_all())?;
    Ok(aside)
}
