//! What went wrong in the store, sorted by what an operator would do about it.

/// A failure of the store. Each variant holds its cause, which is often in the database's own words.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}: {}", self.summary(), self.cause())]
pub enum Error {
    Unavailable(String),
    Full(String),
    ReadOnly(String),
    Forbidden(String),
    Corrupt(String),
    Unusable(String),
}

impl Error {
    /// Describes the kind of failure. Clients get only this text, since the cause may hold a path or a user's name.
    pub fn summary(&self) -> &'static str {
        match self {
            Self::Unavailable(_) => "the database is unavailable",
            Self::Full(_) => "the store cannot be written, because its disk is full or failing",
            Self::ReadOnly(_) => "the store is read-only",
            Self::Forbidden(_) => "the database user lacks a right",
            Self::Corrupt(_) => "the database file is damaged",
            Self::Unusable(_) => "the store cannot be used",
        }
    }

    pub(super) fn cause(&self) -> &str {
        use Error::*;
        let (Unavailable(cause) | Full(cause) | ReadOnly(cause) | Forbidden(cause) | Corrupt(cause)
        | Unusable(cause)) = self;
        cause
    }

    /// The error for a disk that has only `available` of the `needed` bytes.
    pub fn no_room(needed: u64, available: u64) -> Self {
        Self::Full(format!("{needed} bytes are needed, and it has room for {available}"))
    }

    pub(super) fn timed_out() -> Self {
        Self::Unavailable("it did not answer in time".into())
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        let kind = match &error {
            sqlx::Error::PoolTimedOut => {
                return Self::Unavailable("no connection could be made in time".into());
            }
            sqlx::Error::Configuration(cause) => {
                return Self::Unusable(format!("the database URL is not valid: {cause}"));
            }
            sqlx::Error::Io(_) | sqlx::Error::Tls(_) | sqlx::Error::PoolClosed | sqlx::Error::Protocol(_) => {
                Self::Unavailable
            }
            sqlx::Error::ColumnDecode { .. } => Self::Corrupt,
            sqlx::Error::Database(cause) => {
                let code = cause.code().unwrap_or_default();
                match cause.try_downcast_ref::<sqlx::sqlite::SqliteError>() {
                    Some(_) => sqlite_kind(code.parse().unwrap_or(0)),
                    None => postgres_kind(&code),
                }
            }
            _ => Self::Unusable,
        };
        kind(error.as_database_error().map_or_else(|| error.to_string(), |cause| cause.message().to_owned()))
    }
}

impl From<sqlx::migrate::MigrateError> for Error {
    fn from(error: sqlx::migrate::MigrateError) -> Self {
        use sqlx::migrate::MigrateError::{Execute, ExecuteMigration};
        match error {
            Execute(cause) | ExecuteMigration(cause, _) => cause.into(),
            other => Self::Unusable(other.to_string()),
        }
    }
}

/// Picks the variant for one of SQLite's extended result codes, whose low byte is the primary code.
fn sqlite_kind(code: u32) -> fn(String) -> Error {
    const BUSY: u32 = 5;
    const LOCKED: u32 = 6;
    const READONLY: u32 = 8;
    const IOERR: u32 = 10;
    const CORRUPT: u32 = 11;
    const FULL: u32 = 13;
    const PROTOCOL: u32 = 15;
    const NOTADB: u32 = 26;
    const READONLY_RECOVERY: u32 = READONLY | 1 << 8;
    const READONLY_CANTINIT: u32 = READONLY | 5 << 8;
    const IOERR_SHORT_READ: u32 = IOERR | 2 << 8;
    match code & 0xff {
        // A reader gets these two codes while a writer rebuilds the WAL index.
        _ if matches!(code, READONLY_RECOVERY | READONLY_CANTINIT) => Error::Unavailable,
        _ if code == IOERR_SHORT_READ => Error::Corrupt,
        BUSY | LOCKED | PROTOCOL => Error::Unavailable,
        READONLY => Error::ReadOnly,
        IOERR | FULL => Error::Full,
        CORRUPT | NOTADB => Error::Corrupt,
        _ => Error::Unusable,
    }
}

/// Picks the variant for a SQLSTATE code. Appendix A of PostgreSQL's manual lists them.
fn postgres_kind(code: &str) -> fn(String) -> Error {
    const TRANSIENT: [&str; 13] = [
        "08",    // a lost connection, and every refusal of PgBouncer's
        "25P02", // a transaction that has failed already
        "25P03", // idle_in_transaction_session_timeout
        "25P04", // transaction_timeout
        "26000", // a prepared statement that a pooler has lost
        "40",    // a deadlock, or a conflict with another transaction or with recovery
        "42P05", // a prepared statement that a pooler has kept
        "53",    // too many connections, or too little memory
        "55000", // a database that takes no connections for now
        "55006", // an object in use
        "55P03", // lock_timeout
        "57",    // statement_timeout, idle_session_timeout, a shutdown or a start
        "72000", // a snapshot that is too old
    ];
    match code {
        "53100" | "58030" => Error::Full,
        "25006" => Error::ReadOnly,
        "42501" => Error::Forbidden,
        "58P01" | "XX001" | "XX002" => Error::Corrupt,
        _ if TRANSIENT.iter().any(|class| code.starts_with(class)) => Error::Unavailable,
        _ => Error::Unusable,
    }
}
