//! Which authorities a connection trusts, and what to do about a certificate that is refused.

use std::os::unix::process::CommandExt;
use std::process::Command;
use std::{env, io};

use sqlx::postgres::{PgConnectOptions, PgSslMode};

use super::super::Error;
use super::url::Safety;

const PEM_START: &str = "-----BEGIN CERTIFICATE-----";

/// By words in the errors of rustls, which sqlx does not hand over as types.
const REMEDIES: [(&str, &str); 4] = [
    (
        "UnsupportedCertVersion",
        "a certificate is X.509 version 1; sign it again with an extension, by giving `openssl x509 -req` \
         an -extfile that holds subjectAltName=DNS:HOST, or do without TLS by sslmode=disable",
    ),
    (
        "CaUsedAsEndEntity",
        "the server's certificate is marked as an authority; make it again, giving `openssl req -x509` \
         -addext basicConstraints=CA:FALSE -addext subjectAltName=DNS:HOST",
    ),
    (
        "not valid for name",
        "the URL's host must be in the certificate's subjectAltName, as its common name does not count; \
         sslmode=verify-ca with your own sslrootcert checks no name",
    ),
    ("UnknownIssuer", "sslrootcert must hold the authority that signed the server's certificate"),
];

pub fn configure(
    options: PgConnectOptions,
    Safety { mode, roots }: Safety,
) -> Result<PgConnectOptions, Error> {
    let verifies = matches!(mode, PgSslMode::VerifyCa | PgSslMode::VerifyFull);
    let pem = match roots.filter(|_| verifies) {
        Some(roots) => {
            hide_system_roots().map_err(|error| {
                Error::Unusable(format!("the system's authorities cannot be left out: {error}"))
            })?;
            read_roots(roots)?
        }
        None => Vec::new(),
    };
    Ok(options.ssl_mode(mode).ssl_root_cert_from_pem(pem))
}

pub fn with_remedy(error: sqlx::Error) -> Error {
    let cause = error.to_string();
    match REMEDIES.iter().find(|(words, _)| cause.contains(words)) {
        Some((_, remedy)) => Error::Unusable(format!("{cause}; {remedy}")),
        None => error.into(),
    }
}

fn read_roots(roots: String) -> Result<Vec<u8>, Error> {
    if roots.contains(PEM_START) {
        return Ok(roots.into());
    }
    let unusable = |cause: &str| Error::Unusable(format!("sslrootcert {roots:?}: {cause}"));
    let pem = std::fs::read(&roots).map_err(|error| unusable(&error.to_string()))?;
    memchr::memmem::find(&pem, PEM_START.as_bytes())
        .ok_or_else(|| unusable("it holds no PEM certificate"))?;
    Ok(pem)
}

/// sqlx always adds the system's authorities to ours, and only the environment says where those are.
/// That cannot be changed soundly once there are threads, so the program starts over in the same
/// process. Opening the store is the first thing that any command does.
fn hide_system_roots() -> io::Result<()> {
    const FILE: &str = "SSL_CERT_FILE";
    const FOLDERS: &str = "SSL_CERT_DIR";
    const EMPTY: &str = "/dev/null";
    if env::var_os(FILE).is_some_and(|file| file == EMPTY) && env::var_os(FOLDERS).is_none() {
        return Ok(());
    }
    let mut arguments = env::args_os();
    let mut again = Command::new(env::current_exe()?);
    Err(again
        .arg0(arguments.next().unwrap_or_default())
        .args(arguments)
        .env(FILE, EMPTY)
        .env_remove(FOLDERS)
        .exec())
}
