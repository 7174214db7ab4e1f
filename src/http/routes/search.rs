//! `GET /pi/search`

use axum::extract::State;
use axum::response::Response;
use serde::Serialize;
use utoipa::ToSchema;

use crate::arith::Radix;
use crate::http::format::Format;
use crate::http::parameters::parameters;
use crate::http::problem::Problem;
use crate::http::{Shared, reply};
use crate::service::search::{Pattern, Query};
use crate::service::{Answer, Deadline};

parameters! {
    struct SearchQuery {
        /// The digits to find. The separators of a date or a phone number are dropped.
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
        /// Search this many digits, computing them if need be, instead of those stored.
        within: u64,
    }
}

#[derive(Serialize, ToSchema)]
#[schema(example = json!({"query": "1414", "searched": 100, "matches": [], "next": null}))]
struct Findings {
    /// The digits that were searched for.
    query: String,
    /// The last position of the range that was searched.
    searched: u64,
    matches: Vec<Match>,
    /// The `from` of the next page, or null when the range has no more.
    next: Option<u64>,
}

#[derive(Serialize, ToSchema)]
struct Match {
    position: u64,
    /// Up to 20 digits on either side.
    before: String,
    after: String,
}

/// Find digits in π
///
/// Matches may overlap. No match is 200 with an empty list.
#[utoipa::path(get, path = "/pi/search", tag = "Digits", params(SearchQuery), responses(
    (status = 200, description = "The matches, in order", body = Findings),
))]
pub async fn search_digits(
    State(app): State<Shared>,
    deadline: Deadline,
    query: SearchQuery,
) -> Result<Response, Problem> {
    let SearchQuery { q, from, limit, radix, within } = query;
    let radix = radix.unwrap_or_default();
    let pattern = Pattern::parse(&q.unwrap_or_default(), radix)?;
    let search = Query { pattern, radix, from: from.unwrap_or(1), limit: limit.unwrap_or(1), within };
    let found = app.service.search.find(&search, deadline).await?;

    let matches = found
        .matches
        .into_iter()
        .map(|(position, [before, after])| Match { position, before, after })
        .collect();
    let findings = Findings { query: search.pattern.0, searched: found.searched, matches, next: found.next };
    let answer = Answer::new(reply::json_bytes(&findings));
    Ok(if within.is_some() {
        reply::answer(Format::Json, answer)
    } else {
        reply::revalidated(Format::Json.content_type(), answer)
    })
}
