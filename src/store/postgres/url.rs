//! Reading a PostgreSQL URL so that the connection is never less safe than it asks.
//!
//! sqlx skips what it does not know. That is right for the hints that hosts and other drivers put in
//! their URLs, and wrong for a demand on safety or a mistyped one.

use std::collections::BTreeMap;

use ::url::Url;
use sqlx::ConnectOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};

use super::super::Error;
use super::forms::{self, FormError};
use super::{passfile, tls};

/// The parameters that need no check here: sqlx acts on them, or ignoring them makes the connection no less safe.
const HARMLESS: &str = "application_name dbname host hostaddr options password port statement-cache-capacity user \
    sslcert ssl-cert sslkey ssl-key sslpassword sslcompression sslsni sslnegotiation ssl_max_protocol_version \
    sslkeylogfile gsslib gssdelegation";

/// The TLS parameters that [`parse`] obeys, each with the variable that libpq reads in its absence.
const OBEYED: [(&str, &str); 3] =
    [("sslmode", "PGSSLMODE"), ("sslrootcert", "PGSSLROOTCERT"), ("requiressl", "PGREQUIRESSL")];

/// The parameters for checks that libpq makes and sqlx cannot, each with its variable and the values that ask for no
/// check.
const UNSUPPORTED: [(&str, &str, &[&str]); 9] = [
    ("channel_binding", "PGCHANNELBINDING", &["disable", "prefer"]),
    ("gssencmode", "PGGSSENCMODE", &["disable", "prefer"]),
    ("require_auth", "PGREQUIREAUTH", &[]),
    ("requirepeer", "PGREQUIREPEER", &[]),
    ("service", "", &[]),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION", &["tlsv1", "tlsv1.1", "tlsv1.2"]),
    ("sslcertmode", "PGSSLCERTMODE", &["allow"]),
    ("sslcrl", "PGSSLCRL", &[]),
    ("sslcrldir", "PGSSLCRLDIR", &[]),
];

/// Stands in a message for a parameter name that is not safe to repeat.
const ODD_NAME: &str = "with an odd name";

/// Why a URL is refused. No variant holds a parameter's value, since any value could be a misplaced password.
/// For the same reason, an unknown `name` is `None` unless it is a short, plain word.
#[derive(Debug, thiserror::Error)]
enum UrlError {
    #[error(transparent)]
    Form(#[from] FormError),
    #[error("with PGHOST, {0}")]
    HostVariable(FormError),
    #[error("piserve cannot do what {name} asks; remove it, and rely on sslmode=verify-full")]
    Unsupported { name: &'static str },
    #[error("sslmode and PGSSLMODE must be disable, allow, prefer, require, verify-ca or verify-full")]
    UnknownSslMode,
    #[error("{name} must follow the first ? or an &, and come before any #")]
    Misplaced { name: &'static str },
    #[error("the parameter {} is unknown; did you mean {suggestion}?", name.as_deref().unwrap_or(ODD_NAME))]
    Mistyped { name: Option<String>, suggestion: &'static str },
    #[error("the parameter {} is unknown; set TLS with sslmode and sslrootcert", name.as_deref().unwrap_or(ODD_NAME))]
    UnknownTlsParameter { name: Option<String> },
}

impl From<UrlError> for Error {
    fn from(cause: UrlError) -> Self {
        Self::Unusable(format!("the database URL is not valid: {cause}"))
    }
}

/// The TLS settings that a URL and the environment ask for.
#[derive(Debug)]
struct Safety {
    mode: PgSslMode,
    /// The only authorities to trust, as a path or as PEM. `None` trusts the system's.
    roots: Option<String>,
}

impl Safety {
    /// The URL's own authorities, if the mode verifies certificates.
    fn own_roots(&self) -> Option<&str> {
        self.roots.as_deref().filter(|_| matches!(self.mode, PgSslMode::VerifyCa | PgSslMode::VerifyFull))
    }
}

/// The variables that hide the system's authorities, if `url` trusts only its own.
pub fn environment_for(url: &str) -> Vec<(&'static str, Option<String>)> {
    let safety = safety(url, |name| std::env::var(name).ok());
    let roots =
        tls::NO_SYSTEM_ROOTS.into_iter().filter(|_| safety.as_ref().is_ok_and(|it| it.own_roots().is_some()));
    roots.map(|(name, value)| (name, value.map(str::to_owned))).collect()
}

/// The message with which `url` is refused in an empty environment, if it is refused.
#[cfg(any(test, fuzzing))]
pub fn url_error(url: &str) -> Option<String> {
    safety(url, |_| None).err().map(|error| error.to_string())
}

/// Parses a URL into sqlx's options and the kind of server that `target_session_attrs` asks for.
pub fn parse(text: &str) -> Result<(PgConnectOptions, Option<String>), Error> {
    let safety = safety(text, |name| std::env::var(name).ok())?;
    let url = forms::normalise(text).map_err(UrlError::Form)?;
    let mut options = with_password(&url)?;
    if options.get_application_name().is_none() {
        options = options.application_name("piserve");
    }
    // A local socket has no TLS, and libpq asks for none there.
    let has_address =
        forms::parameter(&url, "hostaddr").is_some() || std::env::var_os("PGHOSTADDR").is_some();
    let is_local = options.get_socket().is_some() || (options.get_host().starts_with('/') && !has_address);
    let (mode, roots) = if is_local { (PgSslMode::Disable, None) } else { (safety.mode, safety.own_roots()) };
    if options.get_socket().is_none() {
        forms::check_host_or_port(options.get_host()).map_err(UrlError::HostVariable)?;
    }
    let target =
        forms::parameter(&url, "target_session_attrs").or(std::env::var("PGTARGETSESSIONATTRS").ok());
    Ok((tls::configure(options, mode, roots)?, target))
}

fn with_password(url: &Url) -> Result<PgConnectOptions, Error> {
    if !passfile::is_needed(url) {
        return Ok(PgConnectOptions::from_url(url)?);
    }
    // An empty password keeps sqlx from reading the file in its own way.
    let mut blank = url.clone();
    blank.query_pairs_mut().append_pair("password", "");
    let options = PgConnectOptions::from_url(&blank)?;
    let password = passfile::password(url, &options).unwrap_or_default();
    Ok(options.password(&password))
}

/// Works out the TLS settings from `url` and the environment, which `variable` reads.
fn safety(url: &str, variable: impl Fn(&str) -> Option<String>) -> Result<Safety, UrlError> {
    let given = parameters(url)?;
    let setting = |name: &str, fallback: &str| {
        given.get(name).cloned().or_else(|| variable(fallback)).filter(|value| !value.is_empty())
    };
    for (name, fallback, lenient) in UNSUPPORTED {
        if setting(name, fallback).is_some_and(|value| !lenient.contains(&&*value.to_lowercase())) {
            let name = if given.contains_key(name) { name } else { fallback };
            return Err(UrlError::Unsupported { name });
        }
    }

    let [mode, roots, requires_tls] = OBEYED.map(|(name, fallback)| setting(name, fallback));
    let mode = mode.map(|mode| mode.parse()).transpose().map_err(|_| UrlError::UnknownSslMode)?;
    let requires_tls = requires_tls.is_some_and(|value| value != "0" && value != "false");
    use PgSslMode::{Allow, Disable, Prefer, Require, VerifyCa, VerifyFull};
    let mode = match mode {
        None | Some(Allow | Prefer) if requires_tls => Some(Require),
        Some(Disable) if requires_tls && given.contains_key("requiressl") => Some(Require),
        mode => mode,
    };
    let mode = match (mode, roots.as_deref()) {
        (Some(Disable), _) => Disable,
        // Anybody can get a certificate from one of the system's authorities, so only its name proves anything.
        (_, Some("system")) | (Some(VerifyCa), None) => VerifyFull,
        (Some(Require), Some(_)) => VerifyCa,
        (mode, _) => mode.unwrap_or(Prefer),
    };
    Ok(Safety { mode, roots: roots.filter(|roots| roots != "system") })
}

/// The parameters that bear on safety, under libpq's names. If a name is repeated, its last value counts.
fn parameters(url: &str) -> Result<BTreeMap<&'static str, String>, UrlError> {
    let url = forms::normalise(url)?;
    let misplaced = |text: &str| {
        let text = text.to_lowercase();
        match known_names().find(|name| *name != "service" && text.contains(&format!("{name}="))) {
            Some(name) => Err(UrlError::Misplaced { name }),
            None => Ok(()),
        }
    };
    misplaced(url.path())?;
    misplaced(url.fragment().unwrap_or_default())?;

    let mut given = BTreeMap::new();
    for (name, value) in url.query_pairs() {
        if name != "password" {
            misplaced(&value)?;
        }
        let name = match &*name {
            "ssl-mode" => "sslmode",
            "ssl-root-cert" | "ssl-ca" => "sslrootcert",
            "ssl" if ["true", "false", "1", "0"].contains(&&*value) => "requiressl",
            name => name,
        };
        if let Some(name) = known_names().find(|known| *known == name) {
            given.insert(name, value.into_owned());
        } else if !HARMLESS.split(' ').any(|known| known == name) && !name.starts_with("options[") {
            check_unknown(name, &value)?;
        }
    }
    Ok(given)
}

fn known_names() -> impl Iterator<Item = &'static str> {
    OBEYED.iter().map(|setting| setting.0).chain(UNSUPPORTED.iter().map(|setting| setting.0))
}

/// Refuses an unknown parameter that looks as if it was meant to make the connection safer.
fn check_unknown(name: &str, value: &str) -> Result<(), UrlError> {
    let folded = name.to_lowercase();
    let value = value.to_lowercase();
    let distance = |known: &&str| strsim::damerau_levenshtein(known, &folded);
    let nearest =
        known_names().filter(|known| *known != "service" && distance(known) <= 2).min_by_key(distance);
    let suggestive = ["ssl", "tls", "cert", "verif", "encrypt"].iter().any(|word| folded.contains(word))
        || value.starts_with("verify")
        || value == "require";
    let is_plain =
        name.len() <= 32 && name.bytes().all(|byte| byte.is_ascii_alphabetic() || b"-_".contains(&byte));
    let name = is_plain.then(|| name.to_owned());
    match nearest {
        Some(suggestion) => Err(UrlError::Mistyped { name, suggestion }),
        None if suggestive => Err(UrlError::UnknownTlsParameter { name }),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(ending: &str, variables: &[(&str, &str)]) -> Result<String, String> {
        let variable =
            |name: &str| variables.iter().find(|pair| pair.0 == name).map(|pair| pair.1.to_owned());
        let url = format!("postgres://user:secret@localhost/db{ending}");
        let Safety { mode, roots } = safety(&url, variable).map_err(|error| error.to_string())?;
        Ok(format!("{mode:?} {}", roots.unwrap_or_default()).trim().to_owned())
    }

    #[test]
    fn the_mode_is_at_least_what_was_asked() {
        for (ending, expected) in [
            ("", "Prefer"),
            ("?sslmode=require", "Require"),
            ("?sslmode=require&sslrootcert=", "Require"),
            ("?sslmode=require&sslrootcert=ca.crt", "VerifyCa ca.crt"),
            ("?ssl-mode=REQUIRE&ssl-ca=ca.crt", "VerifyCa ca.crt"),
            ("?sslmode=verify-ca", "VerifyFull"),
            ("?sslrootcert=system", "VerifyFull"),
            ("?ssl=true", "Require"),
            ("?requiressl=1&sslmode=verify-full", "VerifyFull"),
            ("?sslmode=disable&sslrootcert=ca.crt", "Disable ca.crt"),
            ("?password=sslmode%3Dx&connect_timeout=5&pgbouncer=true&schema=public&mode=x", "Prefer"),
            (
                "?channel_binding=prefer&gssencmode=disable&ssl_min_protocol_version=TLSv1.2&sslsni=1",
                "Prefer",
            ),
        ] {
            assert_eq!(read(ending, &[]).as_deref(), Ok(expected), "{ending}");
        }
        let variables = [("PGSSLMODE", "require"), ("PGSSLROOTCERT", "ca.crt")];
        assert_eq!(read("", &variables).unwrap(), "VerifyCa ca.crt");
        assert_eq!(read("?sslmode=verify-full&sslrootcert=b.crt", &variables).unwrap(), "VerifyFull b.crt");
    }

    #[test]
    fn what_would_be_skipped_is_refused_without_its_value() {
        for (ending, words) in [
            ("?sslMode=secret", "did you mean sslmode?"),
            ("?slmode=secret", "did you mean sslmode?"),
            ("?sslmode=require&ssl_root_cert=secret", "did you mean sslrootcert?"),
            ("?sslmode=require&&ca_cert=secret", "ca_cert is unknown"),
            ("?mode=verify-full", "mode is unknown"),
            ("?amp;sslmode=secret", "with an odd name"),
            ("?ssl=secret", "ssl is unknown"),
            ("?sslmode=secret", "must be disable"),
            ("?connect_timeout=5?sslmode=secret", "must follow the first ?"),
            ("&sslmode=secret", "must follow the first ?"),
            ("?application_name=a#b&sslmode=secret", "before any #"),
            ("?channel_binding=require", "what channel_binding asks"),
            ("?sslcrl=secret", "what sslcrl asks"),
            ("?ssl_min_protocol_version=TLSv1.3", "what ssl_min_protocol_version asks"),
        ] {
            let error = read(ending, &[]).unwrap_err();
            assert!(error.contains(words) && !error.contains("secret"), "{ending}: {error}");
        }
        assert!(read("", &[("PGSSLMODE", "verify_full")]).unwrap_err().contains("PGSSLMODE"));
        assert!(read("", &[("PGGSSENCMODE", "require")]).unwrap_err().contains("PGGSSENCMODE"));
    }
}
