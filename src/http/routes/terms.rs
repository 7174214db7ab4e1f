//! `GET /series/{id}/terms`

use axum::extract::State;
use axum::response::Response;

use super::series::{SeriesId, respond};
use crate::http::Shared;
use crate::http::extract::format::Accept;
use crate::http::extract::parameters::{Id, series_parameters};
use crate::http::response::problem::Problem;
use crate::report::terms::{Terms, TermsReport};
use crate::report::{Choice, Report};
use crate::series::{Branch, Level};

series_parameters! {
    struct TermsQuery {
        /// The first n, up to 10,000.
        #[param(default = 0)]
        from: u64,
        /// How many terms: up to 1,000, and fewer where the reply would pass 10 MB.
        #[param(default = 10)]
        count: u64,
        /// Significant digits of each value, up to 100,000.
        #[param(default = 50)]
        precision: u64,
    } branch, level, {
        /// `json` or `csv`.
        #[param(example = "json")]
        format: String,
    }
}

/// List a series' terms
#[utoipa::path(get, path = "/series/{id}/terms", tag = "Series", params(SeriesId, TermsQuery), responses(
    (status = 200, description = "The terms", content((Terms = "application/json"), (String = "text/csv"))),
))]
pub async fn get_terms(
    State(app): State<Shared>,
    Id(id): Id,
    accept: Accept,
    query: TermsQuery,
) -> Result<Response, Problem> {
    let format = accept.choose(query.format.as_deref(), TermsReport::FORMATS)?;
    let series = Choice { branch: query.branch, level: query.level }.resolve(&id)?;
    let report = TermsReport::new(series, query.from, query.count, query.precision)?;
    respond(&app, report, format).await
}
