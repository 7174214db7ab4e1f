//! `GET /series/{id}/convergence` and `GET /convergence`

use axum::extract::State;
use axum::response::Response;

use super::series::{SeriesId, respond};
use crate::http::Shared;
use crate::http::extract::format::Accept;
use crate::http::extract::parameters::{Id, series_parameters};
use crate::http::response::problem::Problem;
use crate::report::convergence::{Comparison, Convergence, ConvergenceReport};
use crate::report::{Choice, Report};
use crate::series::{Branch, Level};

series_parameters! {
    struct ConvergenceQuery {
        /// How many partial sums: up to 1,000, and fewer above 700 digits a term.
        #[param(default = 10)]
        terms: u64,
        /// Also find `terms_needed` for this many correct digits, up to 10⁹.
        #[param(example = 1_000_000)]
        digits: u64,
    } branch, level, {
        /// `json`, `csv` or `svg`.
        #[param(example = "json")]
        format: String,
    }
}

series_parameters! {
    struct ComparisonQuery {
        /// Up to eight names or numbers, with commas between. By default, every named series.
        #[param(example = "chudnovsky,campbell")]
        series: String,
        /// How many partial sums of each: up to 1,000, and fewer above 700 digits a term in all.
        #[param(default = 10)]
        terms: u64,
        /// Also find each one's `terms_needed` for this many correct digits, up to 10⁹.
        digits: u64,
    } branch, level, {
        /// `json`, `csv` or `svg`.
        #[param(example = "json")]
        format: String,
    }
}

/// Measure how a series converges
#[utoipa::path(get, path = "/series/{id}/convergence", tag = "Series", params(SeriesId, ConvergenceQuery), responses(
    (status = 200, description = "The errors of the partial sums",
        content((Convergence = "application/json"), (String = "text/csv"), (String = "image/svg+xml"))),
))]
pub async fn get_convergence(
    State(app): State<Shared>,
    Id(id): Id,
    accept: Accept,
    query: ConvergenceQuery,
) -> Result<Response, Problem> {
    let format = accept.choose(query.format.as_deref(), ConvergenceReport::FORMATS)?;
    let series = Choice { branch: query.branch, level: query.level }.resolve(&id)?;
    let report = ConvergenceReport::of_one(series, query.terms, query.digits)?;
    respond(&app, report, format).await
}

/// Compare how several series converge
#[utoipa::path(get, path = "/convergence", tag = "Series", params(ComparisonQuery), responses(
    (status = 200, description = "The errors of each series' partial sums",
        content((Comparison = "application/json"), (String = "text/csv"), (String = "image/svg+xml"))),
))]
pub async fn compare_convergence(
    State(app): State<Shared>,
    accept: Accept,
    query: ComparisonQuery,
) -> Result<Response, Problem> {
    let format = accept.choose(query.format.as_deref(), ConvergenceReport::FORMATS)?;
    let series = Choice { branch: query.branch, level: query.level }.resolve_list(query.series.as_deref());
    let series = series.map_err(|error| Problem::from(error).with_id_named("series"))?;
    let report = ConvergenceReport::of_several(series, query.terms, query.digits)?;
    respond(&app, report, format).await
}
