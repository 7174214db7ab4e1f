//! `GET /series/{id}/pi`

use axum::extract::State;
use axum::response::Response;

use super::series::SeriesId;
use crate::arith::Radix;
use crate::http::Shared;
use crate::http::extract::format::Accept;
use crate::http::extract::parameters::{Id, series_parameters};
use crate::http::response::problem::Problem;
use crate::http::response::reply;
use crate::report::Choice;
use crate::report::run::{self, FreshRun};
use crate::series::{Branch, Level};

series_parameters! {
    struct RunQuery {
        /// Digits after the point, up to the on-demand limit and the series' own.
        #[param(default = 100, example = 1000)]
        digits: u64,
        /// 10 or 16.
        #[param(value_type = Option<u32>, default = 10, example = 10)]
        radix: Radix,
    } branch, level, {
        /// `json`, or `text` for the digits alone.
        #[param(example = "json")]
        format: String,
    }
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
    let format = accept.choose(query.format.as_deref(), run::FORMATS)?;
    let series = Choice { branch: query.branch, level: query.level }.resolve(&id)?;
    let digits = query.digits.unwrap_or(run::DEFAULT_DIGITS);
    let radix = query.radix.unwrap_or_default();
    let finished = app.service.answers.fresh_run(series, digits, radix).await?;
    Ok(reply::typed(format.content_type(), run::render(series, radix, finished, format)))
}
