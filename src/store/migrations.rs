//! The migrations of each engine. They are listed by hand, because sqlx's macros would have Cargo build
//! sqlx, SQLite and TLS a second time.

use sqlx::SqlStr;
use sqlx::migrate::{Migrate, Migration, MigrationType, Migrator};

use super::Error;

macro_rules! migrator {
    ($engine:literal) => {
        migrator([
            ("store", include_str!(concat!("../../migrations/", $engine, "/0001_store.sql"))),
            ("search index", include_str!(concat!("../../migrations/", $engine, "/0002_search_index.sql"))),
        ])
    };
}

pub fn sqlite() -> Migrator {
    migrator!("sqlite")
}

pub fn postgres() -> Migrator {
    migrator!("postgres")
}

fn migrator(files: impl IntoIterator<Item = (&'static str, &'static str)>) -> Migrator {
    let migration = |(version, (name, sql)): (i64, (&'static str, _))| {
        Migration::new(version, name.into(), MigrationType::Simple, SqlStr::from_static(sql), false)
    };
    Migrator::with_migrations((1..).zip(files).map(migration).collect())
}

/// Whether every migration of this version has been applied. It writes nothing.
pub async fn is_migrated(migrator: &Migrator, connection: &mut impl Migrate) -> Result<bool, Error> {
    let applied = connection.list_applied_migrations(&migrator.table_name).await?;
    Ok(migrator
        .iter()
        .all(|ours| applied.iter().any(|it| (it.version, &it.checksum) == (ours.version, &ours.checksum))))
}
