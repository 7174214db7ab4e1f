//! `GET /pi/stats`

use axum::extract::State;
use axum::response::Response;

use crate::arith::Radix;
use crate::http::Shared;
use crate::http::extract::format::{Accept, Format};
use crate::http::extract::parameters::{NonBlank, parameters};
use crate::http::extract::wait::Wait;
use crate::http::response::problem::Problem;
use crate::http::response::reply;
use crate::report::statistics::{DEFAULT_DIGITS, FORMATS, Stats};
use crate::service::{Answer, Outcome, Summary};

parameters! {
    struct StatsQuery {
        /// How many digits to count.
        #[param(value_type = Option<u64>, default = 1_000_000, example = 10_000)]
        digits: NonBlank,
        /// 10 or 16.
        #[param(value_type = Option<u32>, default = 10, example = 10)]
        radix: Radix,
        /// The first position, 1 by default.
        start: u64,
        /// Counts strings of this many digits, up to 4. It is 1 by default.
        length: u64,
        /// `json`, `csv` or `svg`.
        #[param(example = "json")]
        format: String,
    }
}

/// Count the digits of π
///
/// With `start` or `length`, the digits are all read, and the reply adds first occurrences and each digit's longest run.
#[utoipa::path(get, path = "/pi/stats", tag = "Digits", params(StatsQuery), responses(
    (status = 200, description = "The statistics", content((Stats = "application/json"), (String = "text/csv"), (String = "image/svg+xml"))),
))]
pub async fn get_stats(
    State(app): State<Shared>,
    accept: Accept,
    wait: Wait,
    query: StatsQuery,
) -> Result<Response, Problem> {
    let format = accept.choose(query.format.as_deref(), FORMATS)?;
    let radix = query.radix.unwrap_or_default();
    let digits = query.digits.map_or(DEFAULT_DIGITS, |count| count.0);
    let start = query.start.unwrap_or(1);
    let source = &app.service.digits;
    let mut scanned = None;
    if query.start.is_some() || query.length.is_some() || format != Format::Json {
        match Box::pin(source.statistics(radix, [start, digits, query.length.unwrap_or(1)], wait.deadline))
            .await?
        {
            Outcome::Ready(found) => scanned = Some(found),
            Outcome::Pending(pending) => return Ok(wait.reply(pending)),
        }
    }
    let mut summary = None;
    if start == 1 {
        match source.summary(radix, digits, wait.deadline).await? {
            Outcome::Ready(found) => summary = Some(found),
            Outcome::Pending(pending) => return Ok(wait.reply(pending)),
        }
    }
    let stats = match (scanned, summary) {
        (Some((task, found)), summary) => Stats::full(&task, found, summary.map(|it| it.sha256), false),
        (None, Some(Summary { counts, longest_run, sha256 })) => {
            Stats::brief(radix.base(), digits, counts, longest_run, Some(sha256))
        }
        (None, None) => unreachable!("a range with a start is scanned"),
    };
    let mut body = Vec::new();
    stats.write(format, &mut body).expect("writing to memory succeeds");
    Ok(reply::immutable_answer(format, Answer::new(body)))
}
