//! How each error of the layers below is worded at a terminal. Only here do their messages name flags and commands.

use std::error::Error;
use std::fmt::Display;

use crate::checker::reader::Unreadable;
use crate::limit::Exceeded;
use crate::report::ChoiceError;
use crate::series::ErrorKind;
use crate::service::{self, Bound};

/// The message for `error`, with advice on the flags or commands that would help.
pub fn describe(error: &(dyn Error + 'static)) -> String {
    if let Some(error) = error.downcast_ref() {
        describe_service(error)
    } else if let Some(ChoiceError::Series(error)) = error.downcast_ref() {
        describe_series(error)
    } else if let Some(error) = error.downcast_ref() {
        describe_series(error)
    } else if let Some(Unreadable { cause, .. }) = error.downcast_ref() {
        format!("{error}{}", cause.advice().map_or(String::new(), |advice| advice.describe("--")))
    } else {
        error.to_string()
    }
}

fn describe_service(error: &service::Error) -> String {
    use service::Error::*;
    match error {
        Series(error) => describe_series(error),
        Pattern(error) => format!("DIGITS: {error}"),
        ZeroMatches | ZeroDigits | ZeroLength | NoWholeString { .. } => format!("--{error}"),
        TooLarge { exceeded, .. } => match exceeded.bound {
            Bound::Memory(_) => describe_limit(exceeded) + "; see --memory-limit",
            Bound::MaxDigits => describe_limit(exceeded) + "; see --max-digits",
            _ => describe_limit(exceeded),
        },
        SeriesTooSlow(slow) => {
            format!("--series {slow}. `piserve digits` prints fewer digits with any series")
        }
        MemoryTooSmall { .. } => format!("{error}; raise --memory-limit or lower --cache-size"),
        _ => error.to_string(),
    }
}

fn describe_series(error: &ErrorKind) -> String {
    match error {
        ErrorKind::TooLarge(exceeded) => describe_limit(exceeded),
        ErrorKind::NoRadicals(series) if series.check_closed_form().is_ok() => {
            format!("{error}; use --derivation modular, or the view `radicals` to derive some")
        }
        ErrorKind::NoRadicals(_) => format!("{error}; use --derivation modular"),
        ErrorKind::NoClosedForm { .. } => {
            format!("{error}; `piserve series records` marks the fastest series that have them")
        }
        ErrorKind::Formula { .. } | ErrorKind::VagueRatio | ErrorKind::Zero { .. } => format!("--{error}"),
        ErrorKind::DegreeTooHigh { is_for_digits: true, .. } => {
            format!("{error}; `piserve series records` lists fast series of low degree")
        }
        _ => error.to_string(),
    }
}

fn describe_limit(exceeded: &Exceeded<impl Display>) -> String {
    exceeded.describe(&match exceeded.quantity.parameter().unwrap_or_default() {
        // These are positional arguments, so they get no dashes.
        name @ ("digits" | "r" | "series") => name.into(),
        "q" => "DIGITS".into(),
        name => format!("--{name}"),
    })
}
