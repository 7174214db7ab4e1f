//! `POST /pi/check`

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use serde::Serialize;
use tokio::sync::mpsc::{self, Sender};
use utoipa::ToSchema;

use crate::base::Base;
use crate::checker;
use crate::checker::reader::{self, Hints};
use crate::http::Shared;
use crate::http::extract::body::Upload;
use crate::http::extract::parameters::parameters;
use crate::http::extract::wait::Wait;
use crate::http::middleware::preconditions::{Current, Preconditions};
use crate::http::response::problem::Problem;
use crate::service::memory::Purpose;
use crate::service::{Busy, Error, Outcome};

/// Pieces of a body are joined up to this size, because each piece takes a turn on the thread pool.
const MIN_PIECE_BYTES: usize = 1024;

/// The memory that a check holds while it waits for more of its body.
const CHECK_BYTES: u64 = 512 << 10;

parameters! {
    struct CheckQuery {
        /// The position of the body's first digit. Without it, the digits start where the body says,
        /// or else at the beginning.
        start: u64,
        /// 10, 16 or 2. Without it, the digits show which.
        #[param(value_type = Option<u32>)]
        radix: Base,
        /// Guess nothing: take digits, one point and white space, and refuse all else.
        strict: bool,
    }
}

/// The fields before `number_count` describe the first number that differs, or else the longest.
#[derive(Serialize, ToSchema)]
#[schema(example = json!({
    "match": false, "compared": 2, "rounded": false,
    "first_difference": {"position": 2, "expected": "4", "found": "7", "kind": "wrong", "before": "31", "after": ""},
    "differences": 1, "radix": 10, "start": 0, "from": {"line": 1, "column": 1}, "to": {"line": 1, "column": 4},
    "number_count": 1,
    "numbers": [{"from": {"line": 1, "column": 1}, "to": {"line": 1, "column": 4}, "radix": 10, "start": 0, "compared": 2, "match": false}],
    "unread": null,
}))]
pub struct Verdict {
    /// Whether every number in the body matches.
    r#match: bool,
    /// The number's digits after the point.
    compared: u64,
    /// The digits match once π is rounded, rather than truncated, at the last one.
    rounded: bool,
    first_difference: Option<Difference>,
    /// How many digits differ from π's at their position.
    differences: u64,
    /// The last position that `differences` covers. It is present if the number goes past the digits on
    /// offer, or is long and nothing like π.
    #[serde(skip_serializing_if = "Option::is_none")]
    counted_until: Option<u64>,
    radix: u32,
    /// The position of the first digit that was read.
    start: u64,
    /// The first and the last digit of the part that was taken as the number.
    from: Place,
    to: Place,
    /// How many numbers were compared.
    number_count: u64,
    /// The first 100 of them.
    numbers: Vec<Number>,
    unread: Option<Unread>,
}

#[derive(Serialize, ToSchema)]
struct Number {
    from: Place,
    to: Place,
    radix: u32,
    start: u64,
    compared: u64,
    r#match: bool,
}

/// The digits that were not compared, labels aside.
#[derive(Serialize, ToSchema)]
struct Unread {
    digits: u64,
    longest: UnreadRun,
}

/// The length of the longest run of them, and where it starts.
#[derive(Serialize, ToSchema)]
struct UnreadRun {
    digits: u64,
    line: u64,
    column: u64,
}

#[derive(Serialize, ToSchema)]
struct Difference {
    position: u64,
    expected: String,
    found: String,
    /// `wrong`, or `missing` or `extra` where the digits after it match once shifted.
    kind: &'static str,
    /// Up to 20 of the body's digits on either side of `found`.
    before: String,
    after: String,
}

#[derive(Serialize, ToSchema)]
struct Place {
    line: u64,
    column: u64,
}

/// Any file, as it is.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
#[expect(dead_code, reason = "it only describes the body")]
struct File(Vec<u8>);

impl From<reader::Place> for Place {
    fn from(reader::Place { line, column }: reader::Place) -> Self {
        Self { line, column }
    }
}

impl From<&checker::Verdict> for Number {
    fn from(verdict: &checker::Verdict) -> Self {
        let checker::Verdict { from, to, radix, start, compared, .. } = *verdict;
        Self { from: from.into(), to: to.into(), radix, start, compared, r#match: verdict.is_match() }
    }
}

impl From<checker::Report> for Verdict {
    fn from(report: checker::Report) -> Self {
        let verdict = report.verdict();
        let Number { from, to, radix, start, compared, r#match } = verdict.into();
        let first_difference = verdict.first_difference.clone().map(|difference| Difference {
            position: difference.position,
            expected: difference.expected.into(),
            found: difference.found.into(),
            kind: difference.kind.name(),
            before: difference.before,
            after: difference.after,
        });
        let unread = report.unread.map(|reader::Unread { digits, longest }| Unread {
            digits,
            longest: UnreadRun {
                digits: longest.digits,
                line: longest.from.line,
                column: longest.from.column,
            },
        });
        Self {
            r#match,
            compared,
            rounded: verdict.rounded,
            first_difference,
            differences: verdict.differences,
            counted_until: verdict.counted_until,
            radix,
            start,
            from,
            to,
            number_count: report.number_count,
            numbers: report.numbers.iter().map(Number::from).collect(),
            unread,
        }
    }
}

/// Find the first wrong digit in a file
///
/// The body may have any content type: text in UTF-8 or UTF-16, or a `.ycd` file of y-cruncher's. Every
/// number that looks like π is compared, whatever surrounds, separates or labels its digits. Digits that
/// look like π's but cannot be placed, or a stray character among them, are refused with line and column.
#[utoipa::path(post, path = "/pi/check", tag = "Digits", params(CheckQuery),
    request_body(content((String = "text/plain", example = "3.17"), (inline(File) = "application/octet-stream"))),
    responses((status = 200, description = "The verdict", body = Verdict)),
)]
pub async fn check_digits(
    State(app): State<Shared>,
    wait: Wait,
    query: CheckQuery,
    preconditions: Preconditions,
    body: Body,
) -> Result<Response, Problem> {
    preconditions.allow_action(Current::Absent)?;
    let upload = Upload::new(body, app.settings.max_body_bytes, app.settings.client_timeout)?;
    let _memory =
        app.service.memory.try_reserve(Purpose::Buffer, CHECK_BYTES).ok_or(Error::Busy(Busy::NoMemory))?;
    let hints = Hints {
        radix: query.radix.map(Base::number),
        start: query.start,
        is_strict: query.strict == Some(true),
    };
    let (sender, pieces) = mpsc::channel(1);
    let outcome = tokio::select! {
        biased;
        // A body that breaks off fails here, before the check can take that for the end of the file.
        Err(problem) = forward_body(upload, sender) => return Err(problem),
        outcome = app.service.checker.check(pieces, hints, wait.deadline) => outcome?,
    };
    Ok(match outcome {
        Outcome::Ready(report) => Json(Verdict::from(report)).into_response(),
        Outcome::Pending(pending) => wait.reply(pending),
    })
}

/// Sends the body to the checker, until it ends or the checker stops reading.
async fn forward_body(mut upload: Upload, sender: Sender<Bytes>) -> Result<(), Problem> {
    let mut joined = Vec::new();
    while let Some(piece) = upload.next().await? {
        joined.extend_from_slice(&piece);
        if joined.len() >= MIN_PIECE_BYTES && sender.send(std::mem::take(&mut joined).into()).await.is_err() {
            return Ok(());
        }
    }
    sender.send(joined.into()).await.ok();
    Ok(())
}
