//! A job as clients see it. Any route may answer with one, when its digits are not ready.

use std::time::{Duration, UNIX_EPOCH};

use axum::Json;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use super::links;
use super::problem::{Code, Problem};
use crate::service::Pending;
use crate::store::{BLOCK_DIGITS, Job};

/// A computation that extends or repairs the store.
#[derive(Serialize, ToSchema)]
#[schema(as = Job, example = json!({
    "id": 7, "radix": 10, "digits": 100007936, "state": "running", "phase": "sum", "progress": 0.62,
    "error": null, "attempts": 1, "created_at": "2026-03-14T15:09:26Z",
}))]
pub struct JobView {
    id: i64,
    radix: u32,
    /// What will be stored: the request, rounded up to whole blocks.
    digits: u64,
    /// `queued`, `running`, `done`, `failed` or `cancelled`.
    state: &'static str,
    /// While it runs: `verifying`, `constants`, `sum`, `quotient`, `witness`, `conversion` or `storing`.
    phase: Option<String>,
    /// The share of the work that is done, from 0 to 1.
    progress: f64,
    error: Option<String>,
    /// How often it has been started.
    attempts: i64,
    created_at: String,
}

impl From<Job> for JobView {
    fn from(job: Job) -> Self {
        let created = UNIX_EPOCH + Duration::from_millis(job.created_at as u64);
        let attempts = job.starts();
        Self {
            id: job.id,
            radix: job.radix,
            digits: job.blocks.saturating_mul(BLOCK_DIGITS),
            state: job.state.name(),
            phase: job.phase().map(str::to_owned),
            progress: (job.progress * 1e4).floor() / 1e4,
            error: job.error,
            attempts,
            created_at: humantime::format_rfc3339_seconds(created).to_string(),
        }
    }
}

/// The 202 reply, which describes a job and links to it.
pub struct Accepted(pub Job);

impl IntoResponse for Accepted {
    fn into_response(self) -> Response {
        (StatusCode::ACCEPTED, [(header::LOCATION, links::to_job(self.0.id))], Json(JobView::from(self.0)))
            .into_response()
    }
}

/// The reply for digits that are not ready: 202 for a client that has asked for that, and otherwise 503.
pub fn pending(Pending { job, retry_after }: Pending, prefers_async: bool) -> Response {
    if prefers_async {
        return ([("preference-applied", "respond-async")], Accepted(*job)).into_response();
    }
    let detail = format!(
        "these digits are still being computed by job {}; ask again, or follow {}",
        job.id,
        links::to_job(job.id)
    );
    Problem::new(Code::JobPending, detail).retry_after(retry_after).about_job(job.id).into_response()
}
