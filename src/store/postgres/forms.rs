//! The forms of URL in libpq's manual, rewritten as sqlx reads them, or refused by name.

use std::path::Path;

use ::url::{ParseError, Url};

/// Why a URL's form is refused. No variant holds a part of the URL, since any part could be a misplaced password.
#[derive(Debug, thiserror::Error)]
pub enum FormError {
    #[error(transparent)]
    Syntax(#[from] ParseError),
    /// The URL does not parse even after its user, password and port have been moved into the query.
    #[error("{0}; percent-encode any / in its password")]
    Authority(ParseError),
    #[error("it lacks the // after its scheme")]
    MissingSlashes,
    #[error(
        "it lists several hosts, and piserve takes one; give it a name or a pooler that follows the primary"
    )]
    SeveralHosts,
    #[error("its host is an abstract socket, which piserve cannot use; name the socket's folder")]
    AbstractSocket,
}

/// Parses a URL in any of libpq's forms, and rewrites it so that sqlx gives it the same meaning.
pub fn normalise(text: &str) -> Result<Url, FormError> {
    let mut url = match text.parse() {
        Ok(_) if has_mark_in_password(text) => with_plain_authority(text)?,
        Err(ParseError::EmptyHost | ParseError::InvalidPort) => with_plain_authority(text)?,
        url => url?,
    };
    let is_host_or_port = |name: &str| matches!(name, "host" | "hostaddr" | "port");
    let mut pairs: Vec<_> = url.query_pairs().into_owned().collect();
    let places = pairs.iter().filter(|(name, _)| is_host_or_port(name)).map(|(_, value)| &value[..]);
    places.chain(url.host_str()).try_for_each(check_host_or_port)?;

    // To libpq an empty value asks for the default, and a later host or any hostaddr replaces a socket.
    let count = pairs.len();
    pairs.retain(|(name, value)| {
        !(value.is_empty() && (is_host_or_port(name) || name == "user" || name == "dbname"))
    });
    if pairs.iter().any(|(name, _)| name == "hostaddr") {
        pairs.retain(|(name, value)| !(name == "host" && value.starts_with('/')));
    }
    let is_socket = url.host_str().is_some_and(|host| host.to_lowercase().starts_with("%2f"));
    if is_socket && pairs.iter().any(|(name, _)| name.starts_with("host")) {
        url.set_host(Some("localhost"))?;
    }
    if pairs.len() < count {
        url.query_pairs_mut().clear().extend_pairs(pairs);
    }
    Ok(url)
}

/// Refuses a host or a port that is a list or an abstract socket.
pub fn check_host_or_port(place: &str) -> Result<(), FormError> {
    if place.contains(',') && !(place.starts_with('/') && Path::new(place).is_dir()) {
        Err(FormError::SeveralHosts)
    } else if place.starts_with('@') || place.starts_with("%40") {
        Err(FormError::AbstractSocket)
    } else {
        Ok(())
    }
}

/// Whether the password holds an unescaped `#` or `?`. A standard URL parser takes `user:123#x@host` for the host
/// `user`, and would connect there.
fn has_mark_in_password(text: &str) -> bool {
    let before_path = text.split('/').nth(2).unwrap_or_default();
    let login = before_path.rsplit_once('@').unwrap_or_default().0;
    login
        .split_once(['#', '?'])
        .is_some_and(|(before, after)| !before.contains('@') && (login.contains('#') || !after.contains('=')))
}

/// The last value that the URL's query gives for `name`.
pub fn parameter(url: &Url, name: &str) -> Option<String> {
    url.query_pairs().filter(|pair| pair.0 == name).last().map(|pair| pair.1.into_owned())
}

/// Moves the user, the password and a port without a host into the query. libpq allows a user or a port without a
/// host, and `#` or `?` in a password, but a standard URL parser does not.
fn with_plain_authority(text: &str) -> Result<Url, FormError> {
    let (scheme, rest) = text.split_once("://").ok_or(FormError::MissingSlashes)?;
    let before_path = rest.split('/').next().unwrap_or_default();
    let (login, rest) = before_path.rfind('@').map_or(("", rest), |at| (&rest[..at], &rest[at + 1..]));
    let (place, rest) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
    if place.contains(',') {
        return Err(FormError::SeveralHosts);
    }
    let (user, password) = login.split_once(':').unwrap_or((login, ""));
    let (host, port) = place.strip_prefix(':').map_or((place, ""), |port| ("", port));
    let (path, query) = rest.split_once('?').unwrap_or((rest, ""));

    let moved = [("user", user), ("password", password), ("port", port)].into_iter();
    let escaped = |value: &str| value.replace('&', "%26").replace('+', "%2B").replace('#', "%23");
    let moved = moved
        .filter(|(_, value)| !value.is_empty())
        .map(|(name, value)| format!("{name}={}&", escaped(value)));
    let url = format!("{scheme}://{host}{path}?{}{query}", moved.collect::<String>());
    url.parse().map_err(FormError::Authority)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_sqlx_cannot_read_in_the_authority_moves_into_the_query() {
        for (text, expected) in [
            ("u@/db?host=/run/pg", "/db?user=u&host=/run/pg"),
            ("u:a+b&c@:5433", "?user=u&password=a%2Bb%26c&port=5433&"),
            ("u:a#b?c@host/db", "host/db?user=u&password=a%23b?c&"),
            ("u:123#x@host/db", "host/db?user=u&password=123%23x&"),
            ("host:123?user=a@b", "host:123?user=a@b"),
            ("host/db?host=&port=&user=u", "host/db?user=u"),
            ("u:p@[::1]:5/db?a=b", "u:p@[::1]:5/db?a=b"),
        ] {
            assert_eq!(
                normalise(&format!("postgres://{text}")).unwrap().as_str(),
                format!("postgres://{expected}")
            );
        }
    }
}
