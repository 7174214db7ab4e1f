//! `POST /pi/check`

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use tokio::sync::mpsc::{self, Sender};
use utoipa::ToSchema;

use crate::base::Base;
use crate::checker::reader::Hints;
use crate::http::Shared;
use crate::http::extract::body::Upload;
use crate::http::extract::parameters::parameters;
use crate::http::extract::wait::Wait;
use crate::http::middleware::preconditions::{Current, Preconditions};
use crate::http::response::problem::Problem;
use crate::report::check::Verdict;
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

/// Any file, as it is.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
#[expect(dead_code, reason = "it only describes the body")]
struct File(Vec<u8>);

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
