//! `GET /pi/search`

use axum::extract::State;
use axum::response::Response;
use utoipa::PartialSchema;
use utoipa::openapi::{ObjectBuilder, OneOfBuilder, Type};

use crate::arith::Radix;
use crate::http::Shared;
use crate::http::extract::format::Format;
use crate::http::extract::parameters::{FromText, parameters};
use crate::http::extract::wait::Wait;
use crate::http::response::problem::Problem;
use crate::http::response::reply;
use crate::report::search::SearchReply;
use crate::scan::search;
use crate::service::search::{Pattern, Query, Within};
use crate::service::{Answer, Outcome};
use crate::text::{ParseError, parse_word};

parameters! {
    struct SearchQuery {
        /// The digits to find, in any script, or a date such as `July 4 1976`. Separators are dropped, and a
        /// month's English name becomes its number.
        #[param(required = true, value_type = String, example = "999999")]
        q: String,
        /// The first position at which a match may start.
        #[param(default = 1)]
        from: u64,
        /// How many matches, up to 1,000.
        #[param(default = 1)]
        limit: u64,
        /// 10 or 16.
        #[param(value_type = Option<u32>, default = 10, example = 10)]
        radix: Radix,
        #[param(schema_with = within_schema)]
        within: Within,
        /// Also count every match from `from` to `searched`.
        #[param(default = false)]
        count: bool,
        /// `archive` searches the archive's digits, which are not proven, a stretch at a time. Go on from `next`.
        #[param(value_type = Option<String>)]
        source: Source,
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Store,
    Archive,
}

impl FromText for Source {
    fn from_text(text: &str) -> Result<Self, ParseError> {
        parse_word(text, &[("store", Self::Store), (reply::ARCHIVE, Self::Archive)])
    }
}

/// Find digits in π
///
/// Matches may overlap. No match is 200 with an empty list.
#[utoipa::path(get, path = "/pi/search", tag = "Digits", params(SearchQuery), responses(
    (status = 200, description = "The matches, in order", body = SearchReply,
        headers(("X-Digit-Source" = Option<String>, description = "`archive` if the digits come from one"))),
))]
pub async fn search_digits(
    State(app): State<Shared>,
    wait: Wait,
    query: SearchQuery,
) -> Result<Response, Problem> {
    let SearchQuery { q, from, limit, radix, within, count, source } = query;
    let radix = radix.unwrap_or_default();
    let query = Query {
        pattern: Pattern::parse(&q.unwrap_or_default(), radix)?,
        radix,
        from: from.unwrap_or(1),
        within: within.unwrap_or(Within::Stored),
        limit: limit.unwrap_or(1),
        counts: count.unwrap_or(false),
    };
    let is_archived = source == Some(Source::Archive);
    let result = match is_archived {
        true => Box::pin(app.service.search.find_in_archive(&query)).await?,
        false => match app.service.search.find(&query, wait.deadline).await? {
            Outcome::Ready(found) => found,
            Outcome::Pending(pending) => return Ok(wait.reply(pending)),
        },
    };
    let asked = search::Query { digits: query.pattern.digits().into(), line: None };
    let answer = Answer::new(reply::json_bytes(&SearchReply::new(asked, result, is_archived)));
    if is_archived {
        return Ok(reply::archived_answer(Format::Json, answer));
    }
    // Only a search of a fixed number of digits is immutable. Any other range grows with the store.
    Ok(if matches!(query.within, Within::First(_)) {
        reply::immutable_answer(Format::Json, answer)
    } else {
        reply::revalidated(Format::Json.content_type(), answer)
    })
}

/// The schema of `within`. It includes the description, because utoipa drops the doc comment of a parameter that has
/// its own schema.
fn within_schema() -> OneOfBuilder {
    let all = ObjectBuilder::new().schema_type(Type::String).enum_values(Some(["all"]));
    let description = "Search this many digits, computing them if need be, instead of those stored. \
        `all` is every digit that is stored or on demand.";
    OneOfBuilder::new().item(u64::schema()).item(all).description(Some(description))
}
