//! `GET /series/{id}/pi`

use std::collections::BTreeMap;

use axum::extract::State;
use axum::response::Response;
use serde::Serialize;
use utoipa::ToSchema;

use super::series::{SeriesId, resolve};
use crate::arith::Radix;
use crate::http::format::{Accept, Format};
use crate::http::parameters::{Id, parameters};
use crate::http::problem::Problem;
use crate::http::{Shared, reply};
use crate::series::Branch;

parameters! {
    struct RunQuery {
        /// Digits after the point, up to the on-demand limit and the series' own.
        #[param(default = 100, example = 1000)]
        digits: u64,
        /// 10 or 16.
        #[param(value_type = Option<u32>, default = 10, example = 10)]
        radix: Radix,
        /// `negative` or `positive`, for a series given by number.
        #[param(value_type = Option<String>, example = "negative")]
        branch: Branch,
        /// `json`, or `text` for the digits alone.
        #[param(example = "json")]
        format: String,
    }
}

#[derive(Serialize, ToSchema)]
#[schema(example = json!({
    "id": "campbell", "r": 13260, "radix": 10, "digits": 2, "terms": 1, "witness": "chudnovsky",
    "seconds": {"constants": 0.0002, "sum": 0.00003, "total": 0.0003}, "value": "3.14",
}))]
struct FreshRun {
    id: String,
    /// Where the ladder stopped.
    r: u64,
    radix: u32,
    digits: u64,
    terms: u64,
    /// The formula that confirmed the digits: `chudnovsky` or `bbp`.
    witness: &'static str,
    /// By phase, and their `total`.
    seconds: BTreeMap<&'static str, f64>,
    value: &'static str,
}

/// Compute π afresh with one series
///
/// Nothing is cached, not even the constants. A series without radicals takes its constants from its
/// polynomials, and gets 422 if its degree is above 128.
#[utoipa::path(get, path = "/series/{id}/pi", tag = "Series", params(SeriesId, RunQuery), responses(
    (status = 200, description = "The digits and what they took", content((FreshRun = "application/json"), (String = "text/plain"))),
))]
pub async fn run_series(
    State(app): State<Shared>,
    Id(id): Id,
    accept: Accept,
    query: RunQuery,
) -> Result<Response, Problem> {
    let format = accept.choose(query.format.as_deref(), &[Format::Text])?;
    let (series, digits, radix) =
        (resolve(&id, query.branch)?, query.digits.unwrap_or(100), query.radix.unwrap_or_default());
    let run = app.service.answers.fresh_run(series, digits, radix).await?;

    let seconds = run.seconds.iter().copied().chain([("total", run.total_seconds())]).collect();
    let witness = run.witness.unwrap_or_default();
    let facts = FreshRun {
        id: series.to_string(),
        r: run.r,
        radix: radix.base(),
        digits,
        terms: run.terms,
        witness,
        seconds,
        value: "",
    };
    let (opening, closing) = if format == Format::Json {
        (reply::json_opening(&facts), reply::JSON_CLOSING)
    } else {
        (Vec::new(), "\n")
    };
    Ok(reply::typed(
        format.content_type(),
        [&opening, run.into_text().as_bytes(), closing.as_bytes()].concat(),
    ))
}
