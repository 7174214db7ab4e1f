//! Query and path parameters. A name that is unknown or repeated is refused, never ignored.

use axum::extract::{FromRequestParts, Path};
use axum::http::request::Parts;

use crate::arith::Radix;
use crate::base::Base;
use crate::http::response::problem::{Code, Problem};
use crate::series::{Branch, Derivation, Level};
use crate::service::search::Within;
use crate::text::guess::{PARAMETERS, guess};
use crate::text::{ParseError, parse_count, parse_word, quoted};

/// The most of an unknown parameter's name that a problem's `parameter` field repeats.
const MAX_ECHOED_BYTES: usize = 100;

/// A type that a parameter's text can be parsed into.
pub trait FromText: Sized {
    /// Whether an empty value, as a form sends for a blank field, counts as no value.
    const BLANK_IS_ABSENT: bool = true;

    fn from_text(text: &str) -> Result<Self, ParseError>;
}

impl FromText for u64 {
    fn from_text(text: &str) -> Result<Self, ParseError> {
        parse_count(text)
    }
}

/// A count for which a blank is an error and not the default, because `digits=$UNSET` is a mistake.
#[derive(Clone, Copy)]
pub struct NonBlank(pub u64);

impl FromText for NonBlank {
    const BLANK_IS_ABSENT: bool = false;

    fn from_text(text: &str) -> Result<Self, ParseError> {
        parse_count(text).map(Self)
    }
}

impl FromText for bool {
    fn from_text(text: &str) -> Result<Self, ParseError> {
        parse_word(text, &[("true", true), ("false", false), ("1", true), ("0", false)])
    }
}

impl FromText for Within {
    fn from_text(text: &str) -> Result<Self, ParseError> {
        Self::parse(text)
    }
}

impl FromText for String {
    fn from_text(text: &str) -> Result<Self, ParseError> {
        Ok(text.to_owned())
    }
}

macro_rules! words {
    ($($type:ty),*) => {$(
        impl FromText for $type {
            fn from_text(text: &str) -> Result<Self, ParseError> {
                parse_word(text, &Self::NAMES)
            }
        }
    )*};
}
words!(Base, Radix, Branch, Derivation, Level);

/// Declares a route's parameters once, for its extractor and for the OpenAPI document.
macro_rules! parameters {
    (struct $name:ident { $($(#[$($attribute:tt)*])* $field:ident: $type:ident,)* }) => {
        #[derive(Default, utoipa::IntoParams)]
        #[into_params(parameter_in = Query)]
        pub struct $name {
            $($(#[$($attribute)*])* $field: Option<$type>,)*
        }

        impl<S: Sync> axum::extract::FromRequestParts<S> for $name {
            type Rejection = $crate::http::response::problem::Problem;

            async fn from_request_parts(parts: &mut axum::http::request::Parts, _: &S) -> Result<Self, Self::Rejection> {
                let mut query = Self::default();
                $crate::http::extract::parameters::each_pair(parts, &[$(stringify!($field)),*], |name, value| {
                    match name {
                        $(stringify!($field) => query.$field = $crate::http::extract::parameters::value(value)?,)*
                        _ => unreachable!("only known names are passed"),
                    }
                    Ok(())
                })?;
                Ok(query)
            }
        }
    };
}
pub(in crate::http) use parameters;

/// Like [`parameters`], but inserts `branch` and `level`, which choose among numbered series, between two groups of
/// fields.
macro_rules! series_parameters {
    (struct $name:ident { $($before:tt)* } branch, level, { $($after:tt)* }) => {
        $crate::http::extract::parameters::parameters! {
            struct $name {
                $($before)*
                /// `negative` or `positive`, for a series given by number.
                #[param(value_type = Option<String>)]
                branch: Branch,
                /// 1, 2, 3 or 4, for a series given by number. It is 1 if left out.
                #[param(value_type = Option<u32>)]
                level: Level,
                $($after)*
            }
        }
    };
}
pub(in crate::http) use series_parameters;

/// Parses a parameter's value. A blank one gives `None` if its type allows that.
pub fn value<T: FromText>(text: &str) -> Result<Option<T>, ParseError> {
    if T::BLANK_IS_ABSENT && text.trim().is_empty() { Ok(None) } else { T::from_text(text).map(Some) }
}

/// Passes each query parameter to `set`, with its name spelled as in `known`. An unknown or repeated name is refused.
pub fn each_pair(
    parts: &Parts,
    known: &[&str],
    mut set: impl FnMut(&str, &str) -> Result<(), ParseError>,
) -> Result<(), Problem> {
    let mut seen = 0u32;
    for (name, value) in form_urlencoded::parse(parts.uri.query().unwrap_or_default().as_bytes()) {
        let Some(index) = known.iter().position(|known| known.eq_ignore_ascii_case(name.trim())) else {
            // Clients add `_` to defeat caches, and may ask for JSON even on a route that has no other format.
            if name == "_" || (name == "format" && value.eq_ignore_ascii_case("json")) {
                continue;
            }
            return Err(unknown("parameter", &name, known));
        };
        let name = known[index];
        if seen & 1 << index != 0 {
            return Err(Problem::new(
                Code::RepeatedParameter,
                format!("the parameter \"{name}\" is repeated; give it once"),
            )
            .about(name));
        }
        seen |= 1 << index;
        set(name, &value).map_err(|error| Problem::malformed_value(name, &error))?;
    }
    Ok(())
}

/// The problem for an unknown name, with a guess at the one that was meant. `kind` is `parameter` or `field`.
pub fn unknown(kind: &str, name: &str, known: &[&str]) -> Problem {
    let list = if known.is_empty() { "none".into() } else { known.join(", ") };
    let suggestion = guess(name, known, PARAMETERS);
    let lead = suggestion.map_or("this".into(), |meant| format!("did you mean \"{meant}\"? This"));
    let detail = format!("unknown {kind} {}; {lead} route takes {list}", quoted(name));
    Problem::new(Code::UnknownParameter, detail)
        .about(&name[..name.floor_char_boundary(MAX_ECHOED_BYTES)])
        .suggesting(suggestion)
}

/// The extractor for a route without query parameters, which refuses unknown ones.
pub struct NoParameters;

impl<S: Sync> FromRequestParts<S> for NoParameters {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        each_pair(parts, &[], |_, _| Ok(())).map(|()| Self)
    }
}

/// The one variable part of a path.
pub struct Id(pub String);

impl<S: Send + Sync> FromRequestParts<S> for Id {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Problem> {
        let path = Path::from_request_parts(parts, state).await;
        path.map(|Path(id)| Self(id))
            .map_err(|_| Problem::new(Code::MalformedRequest, "the path is not valid UTF-8"))
    }
}
