//! `GET /series/records`

use axum::extract::State;
use axum::response::Response;

use super::series::answer;
use crate::http::Shared;
use crate::http::extract::format::Accept;
use crate::http::extract::parameters::parameters;
use crate::http::response::problem::Problem;
use crate::http::response::reply;
use crate::report::Report;
use crate::report::records::{Records, RecordsReport};

parameters! {
    struct RecordsQuery {
        /// `json`, `csv` or `svg`.
        #[param(example = "json")]
        format: String,
        /// Lists the series of this degree instead, the fastest first. It can be up to 64.
        degree: u64,
        /// The most rows, up to 1,000.
        #[param(default = 100)]
        limit: u64,
    }
}

/// List the fastest series of each degree
#[utoipa::path(get, path = "/series/records", tag = "Series", params(RecordsQuery), responses(
    (status = 200, description = "The records", content((Records = "application/json"), (String = "text/csv"), (String = "image/svg+xml"))),
))]
pub async fn list_records(
    State(app): State<Shared>,
    accept: Accept,
    query: RecordsQuery,
) -> Result<Response, Problem> {
    let format = accept.choose(query.format.as_deref(), RecordsReport::FORMATS)?;
    let report = RecordsReport::new(query.degree, query.limit)?;
    // A later release may list more.
    Ok(reply::revalidated(format.content_type(), answer(&app, report, format).await?))
}
