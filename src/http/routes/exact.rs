//! `GET /series/{id}/exact`

use axum::extract::State;
use axum::response::Response;

use super::series::{SeriesId, respond};
use crate::http::Shared;
use crate::http::extract::format::Accept;
use crate::http::extract::parameters::{Id, series_parameters};
use crate::http::response::problem::Problem;
use crate::report::exact::{ExactForm, ExactReport};
use crate::report::{Choice, Report};
use crate::series::{Branch, Level};

series_parameters! {
    struct ExactQuery {} branch, level, {
        /// `json`, `latex`, or `gp`, `python` or `wolfram` for a script that sums the series from the polynomials.
        #[param(example = "json")]
        format: String,
        /// The significant digits that the script prints, up to 100,000.
        #[param(default = 50)]
        precision: u64,
    }
}

/// Get the two integer polynomials that define a series
///
/// A series whose degree is above 128 gets 422.
#[utoipa::path(get, path = "/series/{id}/exact", tag = "Series", params(SeriesId, ExactQuery), responses(
    (status = 200, description = "The polynomials",
        content((ExactForm = "application/json"), (String = "text/plain"), (String = "text/x-tex"))),
))]
pub async fn get_exact_form(
    State(app): State<Shared>,
    Id(id): Id,
    accept: Accept,
    query: ExactQuery,
) -> Result<Response, Problem> {
    let format = accept.choose(query.format.as_deref(), ExactReport::FORMATS)?;
    let series = Choice { branch: query.branch, level: query.level }.resolve(&id)?;
    let report = ExactReport::new(series, query.precision)?;
    respond(&app, report, format).await
}
