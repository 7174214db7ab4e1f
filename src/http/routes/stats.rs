//! `GET /pi/stats`

use axum::extract::State;
use axum::response::Response;
use serde::Serialize;
use utoipa::ToSchema;

use crate::arith::Radix;
use crate::http::Shared;
use crate::http::extract::format::Format;
use crate::http::extract::parameters::{NonBlank, parameters};
use crate::http::extract::wait::Wait;
use crate::http::response::problem::Problem;
use crate::http::response::reply;
use crate::service::{Answer, Outcome};

parameters! {
    struct StatsQuery {
        /// Count positions 1 to this.
        #[param(value_type = Option<u64>, default = 1_000_000, example = 10_000)]
        digits: NonBlank,
        /// 10 or 16.
        #[param(value_type = Option<u32>, default = 10, example = 10)]
        radix: Radix,
    }
}

#[derive(Serialize, ToSchema)]
struct Stats {
    radix: u32,
    digits: u64,
    /// How often each digit occurs, by its value.
    #[schema(example = json!([968, 1026, 1021, 974, 1012, 1046, 1021, 970, 948, 1014]))]
    counts: Vec<u64>,
    /// Pearson's statistic against equal frequencies.
    chi_square: f64,
    /// The chance that random digits would be at least this uneven.
    p_value: f64,
    longest_run: LongestRun,
    /// Of the text `3.14…`, with no newline.
    sha256: String,
}

/// The first of the longest runs of one digit.
#[derive(Serialize, ToSchema)]
#[schema(example = json!({"digit": "9", "length": 6, "position": 762}))]
struct LongestRun {
    digit: String,
    length: u64,
    position: u64,
}

/// Count the digits of π
#[utoipa::path(get, path = "/pi/stats", tag = "Digits", params(StatsQuery), responses(
    (status = 200, description = "The statistics", body = Stats),
))]
pub async fn get_stats(
    State(app): State<Shared>,
    wait: Wait,
    query: StatsQuery,
) -> Result<Response, Problem> {
    let radix = query.radix.unwrap_or_default();
    let digits = query.digits.map_or(1_000_000, |count| count.0);
    let found = match app.service.digits.stats(radix, digits, wait.deadline).await? {
        Outcome::Ready(found) => found,
        Outcome::Pending(pending) => return Ok(wait.reply(pending)),
    };
    let run = found.longest_run;
    let stats = Stats {
        radix: radix.base(),
        digits,
        counts: found.counts,
        chi_square: found.chi_square,
        p_value: found.p_value,
        longest_run: LongestRun {
            digit: char::from(run.digit as u8).into(),
            length: run.length,
            position: run.position,
        },
        sha256: found.sha256,
    };
    Ok(reply::immutable_answer(Format::Json, Answer::new(reply::json_bytes(&stats))))
}
