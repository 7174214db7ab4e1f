//! Suggestions for an unknown flag. clap suggests only flags that are spelled alike, and this module adds synonyms.

use clap::error::{ContextKind, ContextValue, ErrorKind};

use crate::text::guess::{PARAMETERS, guess};

pub fn with_guess(mut error: clap::Error, program: &clap::Command) -> clap::Error {
    let (ErrorKind::UnknownArgument, Some(ContextValue::String(flag))) =
        (error.kind(), error.get(ContextKind::InvalidArg))
    else {
        return error;
    };
    let command = std::env::args_os().nth(1).and_then(|name| program.find_subcommand(name));
    let known: Vec<_> =
        command.iter().flat_map(|command| command.get_arguments()).filter_map(clap::Arg::get_long).collect();
    if let Some(meant) = flag.strip_prefix("--").and_then(|flag| guess(flag, &known, PARAMETERS)) {
        error.insert(ContextKind::SuggestedArg, ContextValue::String(format!("--{meant}")));
        error.remove(ContextKind::Suggested);
        // The usage line may name clap's own guess.
        error.remove(ContextKind::Usage);
    }
    error
}
