//! `GET /series/{id}/radicals`

use axum::extract::State;
use axum::response::Response;

use super::series::{SeriesId, respond};
use crate::http::Shared;
use crate::http::extract::format::Accept;
use crate::http::extract::parameters::{Id, series_parameters};
use crate::http::response::problem::Problem;
use crate::report::radicals::{Radicals, RadicalsReport};
use crate::report::{Choice, Report};
use crate::series::{Branch, Level};

series_parameters! {
    struct RadicalsQuery {} branch, level, {
        /// `json`, `latex`, or `gp`, `python` or `wolfram` for a script that evaluates the form and sums the series.
        #[param(example = "json")]
        format: String,
        /// The significant digits that a script prints, up to 100,000.
        #[param(default = 50)]
        precision: u64,
    }
}

/// Get a series' constants in real radicals
///
/// Unless its radicals are built in, a series gets 422 if its degree is above 64 or has a prime factor above 5.
#[utoipa::path(get, path = "/series/{id}/radicals", tag = "Series", params(SeriesId, RadicalsQuery), responses(
    (status = 200, description = "The closed form",
        content((Radicals = "application/json"), (String = "text/plain"), (String = "text/x-tex"))),
))]
pub async fn get_radicals(
    State(app): State<Shared>,
    Id(id): Id,
    accept: Accept,
    query: RadicalsQuery,
) -> Result<Response, Problem> {
    let format = accept.choose(query.format.as_deref(), RadicalsReport::FORMATS)?;
    let series = Choice { branch: query.branch, level: query.level }.resolve(&id)?;
    respond(&app, RadicalsReport::new(series, query.precision)?, format).await
}
