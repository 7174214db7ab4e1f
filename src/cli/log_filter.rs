//! Parsing `RUST_LOG`. The variable is often set for other programs, so a mistake in it is reported and does not stop
//! the server.

use tracing_subscriber::EnvFilter;
use tracing_subscriber::filter::{Directive, LevelFilter};

use crate::service::spans;
use crate::text::quoted;

const DEFAULT: &str = "info,sqlx=error";

/// The crates that a bare word may name. `EnvFilter` takes any bare word for a module and silences all others, which
/// nobody means by `verbose` or `warning`.
const CRATES: [&str; 4] = ["piserve", "sqlx", "hyper", "axum"];

/// The filter that `text` describes, and the invalid directives that were left out of it.
pub fn parse(text: &str) -> (EnvFilter, Vec<String>) {
    let directives = text.split(',').map(str::trim).filter(|directive| !directive.is_empty());
    let (valid, invalid): (Vec<_>, Vec<_>) = directives.partition(|directive| is_valid(directive));
    let wanted = if valid.is_empty() { DEFAULT.into() } else { valid.join(",") };
    // sqlx would log the parts of a URL that it does not know, and those may be secrets.
    let filter = EnvFilter::new(format!(
        "{wanted},sqlx_postgres::options=off,{}=off,{}=warn",
        spans::TARGET,
        module_path!()
    ));
    (filter, invalid.into_iter().map(str::to_owned).collect())
}

/// Warns of an invalid directive. Every filter from [`parse`] lets this module's warnings through.
pub fn report(directive: &str) {
    tracing::warn!(
        "RUST_LOG: {} is not valid, and is ignored; use error, warn, info, debug, trace or off, or set \
         modules apart as in warn,piserve=debug",
        quoted(directive)
    );
}

/// Whether a directive is plausible. `EnvFilter` alone would accept any text as a module's name.
fn is_valid(directive: &str) -> bool {
    let module = directive.split(['=', '[']).next().unwrap_or_default();
    let is_name = |name: &str| name.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
    let is_ours = module.split([':', '_']).next().is_some_and(|name| CRATES.contains(&name));
    let is_meant = module != directive || is_ours || directive.parse::<LevelFilter>().is_ok();
    is_meant && module.split("::").all(is_name) && directive.parse::<Directive>().is_ok()
}
