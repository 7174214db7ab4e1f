//! `POST /pi/check`

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use serde::Serialize;
use utoipa::ToSchema;

use crate::http::Shared;
use crate::http::body::Upload;
use crate::http::parameters::parameters;
use crate::http::problem::Problem;
use crate::service::{Base, Deadline, checker};
use crate::text::digit_file::{self, Hints};

parameters! {
    struct CheckQuery {
        /// The position of the body's first digit. Without it, the digits start where the body says,
        /// or else at the beginning.
        start: u64,
        /// 10, 16 or 2. Without it, the digits show which.
        #[param(value_type = Option<u32>, example = 10)]
        radix: Base,
    }
}

#[derive(Serialize, ToSchema)]
#[schema(example = json!({
    "match": false, "compared": 2, "rounded": false,
    "first_difference": {"position": 2, "expected": "4", "found": "7", "kind": "wrong", "before": "31", "after": ""},
    "differences": 1, "radix": 10, "start": 0, "from": {"line": 1, "column": 1}, "to": {"line": 1, "column": 4},
}))]
pub struct Verdict {
    r#match: bool,
    /// The body's digits after the point.
    compared: u64,
    /// The digits match once π is rounded, rather than truncated, at the last one.
    rounded: bool,
    first_difference: Option<Difference>,
    /// How many digits differ from π's at their position.
    differences: u64,
    /// Present if the body goes past the digits on offer: the last position that `differences` covers.
    #[serde(skip_serializing_if = "Option::is_none")]
    counted_until: Option<u64>,
    radix: u32,
    /// The position of the first digit that was read.
    start: u64,
    /// The first and the last digit of the part that was taken as the number.
    from: Place,
    to: Place,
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

impl From<checker::Verdict> for Verdict {
    fn from(verdict: checker::Verdict) -> Self {
        let checker::Verdict { compared, rounded, differences, counted_until, radix, start, .. } = verdict;
        let [from, to] =
            [verdict.from, verdict.to].map(|digit_file::Place { line, column }| Place { line, column });
        let first_difference = verdict.first_difference.map(|difference| Difference {
            position: difference.position,
            expected: difference.expected.into(),
            found: difference.found.into(),
            kind: difference.kind.name(),
            before: difference.before,
            after: difference.after,
        });
        let r#match = first_difference.is_none();
        Self {
            r#match,
            compared,
            rounded,
            first_difference,
            differences,
            counted_until,
            radix,
            start,
            from,
            to,
        }
    }
}

/// Find the first wrong digit in a file
///
/// The body may have any content type: text in UTF-8 or UTF-16, or a `.ycd` file of y-cruncher's. The
/// number is found by its digits, whatever surrounds, separates or labels them. A stray character among
/// them is refused with its line and column.
#[utoipa::path(post, path = "/pi/check", tag = "Digits", params(CheckQuery),
    request_body(content((String = "text/plain", example = "3.17"), (inline(File) = "application/octet-stream"))),
    responses((status = 200, description = "The verdict", body = Verdict)),
)]
pub async fn check_digits(
    State(app): State<Shared>,
    deadline: Deadline,
    query: CheckQuery,
    body: Body,
) -> Result<Json<Verdict>, Problem> {
    let mut upload = Upload::new(body, app.settings.max_body_bytes, app.settings.client_timeout)?;
    let hints = Hints { radix: query.radix.map(Base::number), start: query.start };
    let mut check = app.service.checker.start(hints, deadline).await?;
    while let Some(piece) = upload.next().await? {
        check.take(piece).await?;
    }
    Ok(Json(check.finish().await?.into()))
}
