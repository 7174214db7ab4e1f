//! `POST /pi/check`

use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use serde::Serialize;
use utoipa::ToSchema;

use crate::arith::Radix;
use crate::http::Shared;
use crate::http::body::Upload;
use crate::http::parameters::parameters;
use crate::http::problem::Problem;
use crate::service::Patience;

parameters! {
    struct CheckQuery {
        /// The position of the body's first digit. Without it, the digits start at the beginning.
        start: u64,
        /// 10 or 16.
        #[param(value_type = Option<u32>, default = 10, example = 10)]
        radix: Radix,
    }
}

#[derive(Serialize, ToSchema)]
#[schema(example = json!({
    "match": false, "compared": 2, "rounded": false, "first_difference": {"position": 2, "expected": "4", "found": "7"},
}))]
pub struct Verdict {
    r#match: bool,
    /// The body's digits after the point.
    compared: u64,
    /// The digits match once π is rounded, rather than truncated, at the last one.
    rounded: bool,
    first_difference: Option<Difference>,
}

#[derive(Serialize, ToSchema)]
struct Difference {
    position: u64,
    expected: String,
    found: String,
}

/// Find the first wrong digit in a file
///
/// The body may have any content type. It is read as people and programs save digits: grouped,
/// wrapped, titled, labelled, in UTF-8 or UTF-16. What would need a guess is refused with its
/// line and column.
#[utoipa::path(post, path = "/pi/check", tag = "Digits", params(CheckQuery),
    request_body(content = String, content_type = "text/plain", example = "3.17"),
    responses((status = 200, description = "The verdict", body = Verdict)),
)]
pub async fn check_digits(
    State(app): State<Shared>,
    patience: Patience,
    query: CheckQuery,
    body: Body,
) -> Result<Json<Verdict>, Problem> {
    let mut upload = Upload::new(body, app.settings.max_body_bytes, app.settings.client_timeout)?;
    let mut check = Arc::clone(&app.service).check(query.radix.unwrap_or_default(), query.start, patience);
    while let Some(piece) = upload.next().await? {
        check.take(piece).await?;
    }
    let verdict = check.finish().await?;
    let first_difference = verdict.first_difference.map(|difference| Difference {
        position: difference.position,
        expected: difference.expected.into(),
        found: difference.found.into(),
    });
    Ok(Json(Verdict {
        r#match: first_difference.is_none(),
        compared: verdict.compared,
        rounded: verdict.rounded,
        first_difference,
    }))
}
