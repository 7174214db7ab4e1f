//! `GET /series`, and what the other series routes share.

use std::sync::LazyLock;

use axum::response::Response;
use utoipa::IntoParams;

use crate::arith::Control;
use crate::http::Shared;
use crate::http::extract::format::Format;
use crate::http::extract::parameters::NoParameters;
use crate::http::response::problem::Problem;
use crate::http::response::reply;
use crate::report::Report;
use crate::report::list::{ListReport, SeriesList};
use crate::service::Answer;

#[derive(IntoParams)]
#[into_params(names("id"), parameter_in = Path)]
#[expect(dead_code, reason = "it only describes the path")]
pub struct SeriesId(
    /// A name from `/series`, or a whole number r up to 10¹².
    #[param(example = "campbell")]
    String,
);

/// The report from the cache, or else from the blocking pool.
pub async fn answer(app: &Shared, report: impl Report, format: Format) -> Result<Answer, Problem> {
    let (key, size) = (format!("{report:?} {format:?}"), report.size());
    Ok(app.service.answers.get(key, size, move |control| report.render(format, control)).await?)
}

/// List the named series
#[utoipa::path(get, path = "/series", tag = "Series", responses(
    (status = 200, description = "Those of level 1, slowest first, and then the others", body = SeriesList),
))]
pub async fn list_series(_: NoParameters) -> Response {
    static LIST: LazyLock<Answer> = LazyLock::new(|| {
        Answer::new(ListReport.render(Format::Json, &Control::default()).expect("nothing in it can fail"))
    });
    // A later release may know more series.
    reply::revalidated(Format::Json.content_type(), LIST.clone())
}
