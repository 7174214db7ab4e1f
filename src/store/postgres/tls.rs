//! Which authorities a connection trusts, and what to do about a certificate that is refused.

use std::env;

use sqlx::postgres::{PgConnectOptions, PgSslMode};

use super::super::Error;

const PEM_START: &str = "-----BEGIN CERTIFICATE-----";

/// sqlx always adds the system's authorities to ours, and only the environment says where those are.
pub const NO_SYSTEM_ROOTS: [(&str, Option<&str>); 2] =
    [("SSL_CERT_FILE", Some("/dev/null")), ("SSL_CERT_DIR", None)];

/// By words in the errors of rustls, which sqlx does not hand over as types.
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

pub fn configure(
    options: PgConnectOptions,
    mode: PgSslMode,
    own_roots: Option<&str>,
) -> Result<PgConnectOptions, Error> {
    let is_set = |(name, value): (&str, Option<&str>)| env::var_os(name) == value.map(Into::into);
    let pem = match own_roots {
        Some(roots) if NO_SYSTEM_ROOTS.into_iter().all(is_set) => read_roots(roots)?,
        Some(_) => return Err(Error::Unusable("the system's authorities have not been left out".into())),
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

fn read_roots(roots: &str) -> Result<Vec<u8>, Error> {
    if roots.contains(PEM_START) {
        return Ok(roots.into());
    }
    let unusable = |cause: &str| Error::Unusable(format!("sslrootcert {roots:?}: {cause}"));
    let pem = std::fs::read(roots).map_err(|error| unusable(&error.to_string()))?;
    memchr::memmem::find(&pem, PEM_START.as_bytes())
        .ok_or_else(|| unusable("it holds no PEM certificate"))?;
    Ok(pem)
}
