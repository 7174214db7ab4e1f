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
use crate::service::{Answer, Cost};

#[derive(IntoParams)]
#[into_params(names("id"), parameter_in = Path)]
#[expect(dead_code, reason = "it only describes the path")]
pub struct SeriesId(
    /// A name from `/series`, or a whole number r up to 10¹².
    #[param(example = "campbell")]
    String,
);

/// Takes a report from the cache, or else renders it on the blocking pool.
pub async fn answer(app: &Shared, report: impl Report, format: Format) -> Result<Answer, Problem> {
    let key = format!("{report:?} {format:?}");
    let cost = cost_of(&report);
    Ok(app.service.answers.get(key, cost, move |control| report.render(format, control)).await?)
}

/// The reply with a report on one or more series.
pub async fn respond(app: &Shared, report: impl Report, format: Format) -> Result<Response, Problem> {
    Ok(reply::answer(format, answer(app, report, format).await?))
}

fn cost_of(report: &impl Report) -> Cost {
    Cost { size: report.size(), work: report.work() }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::Choice;
    use crate::report::convergence::ConvergenceReport;
    use crate::series::Level;
    use crate::service::Lane;

    /// The comment on each row is its measured processor time in milliseconds. The light lane is for up to about 120.
    #[test]
    fn slow_searches_for_the_terms_needed_leave_the_light_lane() {
        for (ids, level, digits, lane) in [
            (Some("7,7,7,7,7,7,7,7"), Level::Two, Some(1_000_000_000), Lane::Medium), // 3,000
            (Some("7,7,7,7,7,7,7,7"), Level::Two, Some(100), Lane::Medium),           // 860
            (Some("7"), Level::Two, Some(1_000_000_000), Lane::Medium),               // 320
            (Some("7,7,7,7,7,7,7,7"), Level::One, Some(1_000_000_000), Lane::Medium), // 240
            (None, Level::One, Some(1_000_000_000), Lane::Light),                     // 75
            (Some("7"), Level::One, Some(1_000_000_000), Lane::Light),                // 30
            (Some("7,7,7,7,7,7,7,7"), Level::Two, None, Lane::Light),                 // 6
        ] {
            let series = Choice { branch: None, level: Some(level) }.resolve_list(ids).unwrap();
            let report = ConvergenceReport::of_several(series, Some(1), digits).unwrap();
            assert_eq!(cost_of(&report).lane(), lane, "{report:?}");
        }
    }
}
