//! Warnings about `PISERVE_*` variables that nothing reads. A misspelled setting would otherwise be ignored silently.

use std::env;

use super::secret_files::SECRETS;
use crate::arith::Kernel;
use crate::text::guess::{PARAMETERS, Synonyms, guess};
use crate::text::quoted;

const PREFIX: &str = "PISERVE_";
const LOG_LEVEL: &str = "RUST_LOG";

/// Synonyms that only variables have. They come before those of the flags.
const SYNONYMS: &Synonyms = &[
    ("rust-log", "log log-level logging verbose debug"),
    ("admin-token", "token secret api-key"),
    ("admin-token-file", "token-file secret-file"),
    ("database-url", "db-url"),
    ("database-url-file", "db-url-file database-file"),
];

/// Logs each unknown variable, with the one that was probably meant. Values are left out, since they may be secrets.
pub fn report(program: &clap::Command) {
    let arguments = program.get_subcommands().flat_map(clap::Command::get_arguments);
    let of_flags = arguments.filter_map(|argument| Some(argument.get_env()?.to_str()?.to_owned()));
    let others = [Kernel::VARIABLE, LOG_LEVEL].map(str::to_owned);
    let known: Vec<_> = of_flags.chain(SECRETS.map(|secret| secret.file_variable())).chain(others).collect();
    for (name, value) in env::vars_os() {
        let name = name.to_string_lossy();
        let is_ours = name.to_uppercase().starts_with(PREFIX);
        if is_ours && !known.iter().any(|it| *it == name) && !is_service_link(&name, &value.to_string_lossy())
        {
            let advice =
                meant(&name, &known).map_or(String::new(), |meant| format!("; did you mean {meant}?"));
            tracing::warn!("the variable {} is unknown, and is ignored{advice}", quoted(&name));
        }
    }
}

fn meant<'a>(name: &str, known: &'a [String]) -> Option<&'a String> {
    let as_flag =
        |name: &str| name.to_uppercase().trim_start_matches(PREFIX).to_lowercase().replace('_', "-");
    let flags: Vec<_> = known.iter().map(|name| as_flag(name)).collect();
    let flags: Vec<_> = flags.iter().map(String::as_str).collect();
    let flag = guess(&as_flag(name), &flags, &[SYNONYMS, PARAMETERS].concat())?;
    known.iter().find(|name| as_flag(name) == flag)
}

/// Whether this is one of the variables that Kubernetes makes for each Service, such as `PISERVE_SERVICE_HOST`,
/// `PISERVE_PORT=tcp://…` or `PISERVE_DB_PORT_5432_TCP_ADDR`.
fn is_service_link(name: &str, value: &str) -> bool {
    const PROTOCOLS: [&str; 3] = ["TCP", "UDP", "SCTP"];
    let words: Vec<_> = name.split('_').collect();
    let scheme = value.split_once("://").unwrap_or_default().0.to_uppercase();
    words.windows(2).any(|pair| matches!(pair, ["SERVICE", "HOST" | "PORT"]))
        || words.windows(3).any(|three| three[0] == "PORT" && PROTOCOLS.contains(&three[2]))
        || (name.ends_with("_PORT") && PROTOCOLS.contains(&&*scheme))
}
