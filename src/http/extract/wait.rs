//! How long a request waits for a job.

use std::time::Duration;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName};
use axum::response::Response;

use crate::http::Shared;
use crate::http::response::job;
use crate::http::response::problem::Problem;
use crate::service::{Deadline, Pending};

/// A request's deadline for digits that need a job. With `Prefer: respond-async` it does not wait at all.
pub struct Wait {
    pub deadline: Deadline,
    prefers_async: bool,
}

impl Wait {
    /// The reply for a job that is still pending at the deadline.
    pub fn reply(&self, pending: Pending) -> Response {
        job::pending(pending, self.prefers_async)
    }
}

impl FromRequestParts<Shared> for Wait {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &Shared) -> Result<Self, Problem> {
        let prefers_async = prefers_async(&parts.headers);
        let wait = if prefers_async { Duration::ZERO } else { app.service.settings.wait };
        Ok(Self { deadline: Deadline::after(wait), prefers_async })
    }
}

pub fn prefers_async(headers: &HeaderMap) -> bool {
    let lists = headers.get_all(const { HeaderName::from_static("prefer") }).into_iter();
    let mut preferences = lists.filter_map(|list| list.to_str().ok()).flat_map(|list| list.split([',', ';']));
    preferences.any(|preference| preference.trim().eq_ignore_ascii_case("respond-async"))
}
