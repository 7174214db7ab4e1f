//! `GET /series/{id}`

use axum::extract::State;
use axum::response::Response;

use super::series::{SeriesId, respond};
use crate::http::Shared;
use crate::http::extract::format::Accept;
use crate::http::extract::parameters::{Id, series_parameters};
use crate::http::response::problem::Problem;
use crate::report::constants::{Constants, ConstantsReport};
use crate::report::{Choice, Report};
use crate::series::{Branch, Derivation, Level};

series_parameters! {
    struct ConstantsQuery {
        /// Significant digits, up to 100,000.
        #[param(default = 50)]
        precision: u64,
    } branch, level, {
        /// `modular` takes that route even where radicals are known, as a check on them.
        #[param(value_type = Option<String>)]
        derivation: Derivation,
        /// `json`, `latex`, or `gp`, `python` or `wolfram` for a script that derives and sums the series.
        #[param(example = "json")]
        format: String,
    }
}

/// Derive a series' constants
#[utoipa::path(get, path = "/series/{id}", tag = "Series", params(SeriesId, ConstantsQuery), responses(
    (status = 200, description = "The constants, or the script", content((Constants = "application/json"), (String = "text/plain"), (String = "text/x-tex"))),
))]
pub async fn get_series(
    State(app): State<Shared>,
    Id(id): Id,
    accept: Accept,
    query: ConstantsQuery,
) -> Result<Response, Problem> {
    let format = accept.choose(query.format.as_deref(), ConstantsReport::FORMATS)?;
    let series = Choice { branch: query.branch, level: query.level }.resolve(&id)?;
    let report = ConstantsReport::new(series, query.derivation, query.precision)?;
    respond(&app, report, format).await
}
