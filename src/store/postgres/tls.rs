//! Which authorities a connection trusts, and what to do about a certificate that is refused.

use std::env;

use sqlx::postgres::{PgConnectOptions, PgSslMode};

use super::super::Error;

const PEM_START: &str = "-----BEGIN CERTIFICATE-----";

/// The environment that hides the system's certificate authorities. sqlx always trusts them beside ours, and only
/// these variables say where they are.
pub const NO_SYSTEM_ROOTS: [(&str, Option<&str>); 2] =
    [("SSL_CERT_FILE", Some("/dev/null")), ("SSL_CERT_DIR", None)];

/// Advice for TLS errors, keyed by words in rustls's message, since sqlx does not expose those errors as types.
const REMEDIES: [(&str, &str); 5] = [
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
    (
        "no keys found",
        "sslkey must hold a key in PEM that is not encrypted, since sslpassword is not supported",
    ),
    ("UnknownIssuer", "sslrootcert must hold the authority that signed the server's certificate"),
];

/// Sets the TLS mode and the authorities to trust. `own_roots` is a path or PEM text, and `None` trusts the system's.
pub fn configure(
    options: PgConnectOptions,
    mode: PgSslMode,
    own_roots: Option<&str>,
) -> Result<PgConnectOptions, Error> {
    let is_set = |(name, value): (&str, Option<&str>)| env::var_os(name) == value.map(Into::into);
    let options = options.ssl_mode(mode);
    match own_roots {
        None => Ok(options.ssl_root_cert_from_pem(Vec::new())),
        Some(_) if !NO_SYSTEM_ROOTS.into_iter().all(is_set) => {
            Err(Error::Unusable("the system's authorities have not been left out".into()))
        }
        Some(pem) if pem.contains(PEM_START) => Ok(options.ssl_root_cert_from_pem(pem.into())),
        Some(path) => check_roots(path).map(|()| options.ssl_root_cert(path)),
    }
}

/// Copies `options` so that the next connection reads the certificates and the key again. sqlx caches them until a
/// TLS setting is changed.
pub fn reloading_certificates(options: &PgConnectOptions) -> PgConnectOptions {
    options.clone().ssl_mode(options.get_ssl_mode())
}

/// Converts a connection error, and adds advice if it is a known TLS failure.
pub fn with_remedy(error: sqlx::Error) -> Error {
    let cause = error.to_string();
    match REMEDIES.iter().find(|(words, _)| cause.contains(words)) {
        Some((_, remedy)) => Error::Unusable(format!("{cause}; {remedy}")),
        None => error.into(),
    }
}

fn check_roots(path: &str) -> Result<(), Error> {
    let unusable = |cause: &str| Error::Unusable(format!("sslrootcert {path:?}: {cause}"));
    let pem = std::fs::read(path).map_err(|error| unusable(&error.to_string()))?;
    let start = memchr::memmem::find(&pem, PEM_START.as_bytes());
    start.map(drop).ok_or_else(|| unusable("it holds no PEM certificate"))
}
