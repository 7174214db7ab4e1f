//! `GET /pi/search`

use axum::extract::State;
use axum::response::Response;
use serde::Serialize;
use utoipa::openapi::{ObjectBuilder, OneOfBuilder, Type};
use utoipa::{PartialSchema, ToSchema};

use crate::arith::Radix;
use crate::http::Shared;
use crate::http::extract::format::Format;
use crate::http::extract::parameters::parameters;
use crate::http::extract::wait::Wait;
use crate::http::response::problem::Problem;
use crate::http::response::reply;
use crate::service::search::{self, Pattern, Query, Within};
use crate::service::{Answer, Outcome};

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
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = Findings, example = json!({"query": "1414", "searched": 100, "matches": [], "next": null}))]
struct SearchReply {
    /// The digits that were searched for.
    query: String,
    /// The last position of the range that was searched.
    searched: u64,
    matches: Vec<Match>,
    /// The `from` of the next page, or null when this one is not full.
    next: Option<u64>,
    /// With `count=true`: every match in the range, overlapping ones too.
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<u64>,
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
    (status = 200, description = "The matches, in order", body = SearchReply),
))]
pub async fn search_digits(
    State(app): State<Shared>,
    wait: Wait,
    query: SearchQuery,
) -> Result<Response, Problem> {
    let SearchQuery { q, from, limit, radix, within, count } = query;
    let radix = radix.unwrap_or_default();
    let query = Query {
        pattern: Pattern::parse(&q.unwrap_or_default(), radix)?,
        radix,
        from: from.unwrap_or(1),
        within: within.unwrap_or(Within::Stored),
        limit: limit.unwrap_or(1),
        counts: count.unwrap_or(false),
    };
    let search::SearchResult { searched, matches, next, count } =
        match app.service.search.find(&query, wait.deadline).await? {
            Outcome::Ready(found) => found,
            Outcome::Pending(pending) => return Ok(wait.reply(pending)),
        };

    let matches = matches.into_iter().map(|search::Match { position, before, after }| Match {
        position,
        before,
        after,
    });
    let body = SearchReply {
        query: query.pattern.digits().into(),
        searched,
        matches: matches.collect(),
        next,
        count,
    };
    let answer = Answer::new(reply::json_bytes(&body));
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
