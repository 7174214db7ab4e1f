//! The password file, read as libpq reads it. sqlx's own reader is avoided, because it looks up different names and
//! falls back on other files.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use ::url::Url;
use sqlx::postgres::PgConnectOptions;

use super::forms;

/// libpq's default socket folder on Debian and its derivatives. The password file calls it `localhost`.
const DEFAULT_SOCKET_FOLDER: &str = "/var/run/postgresql";

/// Why a password file that exists is ignored.
#[derive(Debug, thiserror::Error)]
enum PassfileError {
    #[error("it is not a plain file")]
    NotAFile,
    #[error("others have access to it; give it the mode 0600")]
    OpenToOthers,
    #[error(transparent)]
    Unreadable(io::Error),
}

/// Whether the password must come from the file. An empty `password` parameter overrides `PGPASSWORD`, but does not
/// count as a password.
pub fn is_needed(url: &Url) -> bool {
    let given = forms::parameter(url, "password")
        .or_else(|| url.password().map(str::to_owned))
        .or_else(|| env::var("PGPASSWORD").ok());
    given.is_none_or(|password| password.is_empty())
}

/// The password for the connection that `options` describe, which came from `url`.
pub fn password(url: &Url, options: &PgConnectOptions) -> Option<String> {
    let named = setting(url, "passfile", "PGPASSFILE").map(PathBuf::from);
    let text = read(&named.or_else(|| Some(env::home_dir()?.join(".pgpass")))?)?;
    let user = options.get_username();
    // As in libpq, an unnamed database has the user's name.
    let database = options.get_database().filter(|name| !name.is_empty()).unwrap_or(user);
    find(&text, [&host(url, options), &options.get_port().to_string(), database, user])
}

fn setting(url: &Url, name: &str, variable: &str) -> Option<String> {
    forms::parameter(url, name).or_else(|| env::var(variable).ok()).filter(|value| !value.is_empty())
}

/// The host name under which the password file lists this server.
fn host(url: &Url, options: &PgConnectOptions) -> String {
    let is_named =
        url.host_str().is_some_and(|host| !host.is_empty()) || setting(url, "host", "PGHOST").is_some();
    let host = match options.get_socket() {
        Some(folder) => Some(folder.to_string_lossy().into_owned()),
        None if is_named => Some(options.get_host().trim_start_matches('[').trim_end_matches(']').to_owned()),
        None => setting(url, "hostaddr", "PGHOSTADDR"),
    };
    host.filter(|host| host != DEFAULT_SOCKET_FOLDER).unwrap_or_else(|| "localhost".into())
}

fn read(path: &Path) -> Option<Vec<u8>> {
    let metadata = fs::metadata(path).ok()?;
    let text = if !metadata.is_file() {
        Err(PassfileError::NotAFile)
    } else if metadata.permissions().mode() & 0o077 != 0 {
        Err(PassfileError::OpenToOthers)
    } else {
        fs::read(path).map_err(PassfileError::Unreadable)
    };
    text.inspect_err(|error| tracing::warn!(?path, cause = error.to_string(), "the password file is ignored"))
        .ok()
}

/// The password on the first line that fits this host, port, database and user.
pub fn find(text: &[u8], keys: [&str; 4]) -> Option<String> {
    let mut lines = text.split(|byte| *byte == b'\n').filter(|line| !line.starts_with(b"#"));
    let mut rest = lines.find_map(|line| keys.into_iter().try_fold(line, after_field))?;
    while let Some(shorter) = rest.strip_suffix(b"\r") {
        rest = shorter;
    }
    let mut password = Vec::new();
    while !rest.starts_with(b":")
        && let Some((byte, later)) = unescape_first(rest)
    {
        password.push(byte);
        rest = later;
    }
    String::from_utf8(password).ok()
}

/// The rest of the line, if its first field is `key` or a star. A colon within the key needs no backslash.
fn after_field<'a>(line: &'a [u8], key: &str) -> Option<&'a [u8]> {
    let after_byte =
        |rest, wanted| unescape_first(rest).filter(|(byte, _)| *byte == wanted).map(|(_, rest)| rest);
    line.strip_prefix(b"*:").or_else(|| key.bytes().try_fold(line, after_byte)?.strip_prefix(b":"))
}

/// The first byte and what follows it. A backslash stands for the byte after it, if there is one.
fn unescape_first(text: &[u8]) -> Option<(u8, &[u8])> {
    match text {
        [b'\\', byte, rest @ ..] | [byte, rest @ ..] => Some((*byte, rest)),
        [] => None,
    }
}

/// `tests/system/test_postgres_urls.py` tests the rest of this module by comparing it with psql.
#[cfg(test)]
mod tests {
    use sqlx::ConnectOptions;

    use super::*;

    #[test]
    fn only_the_default_folder_is_called_localhost() {
        for (folder, expected) in
            [("/var/run/postgresql", "localhost"), ("/run/postgresql", "/run/postgresql")]
        {
            let url = forms::normalise(&format!("postgres:///db?password=a&host={folder}")).unwrap();
            assert_eq!(host(&url, &PgConnectOptions::from_url(&url).unwrap()), expected);
        }
    }
}
