//! Errors as RFC 9457 problem details, and the one mapping from causes to statuses.

use std::time::Duration;

use axum::Json;
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use super::job::Accepted;
use super::links;
use crate::report::Refusal;
use crate::text::digit_file;
use crate::{archive, series, service, store};

pub const CONTENT_TYPE: &str = "application/problem+json";

/// Why a request was refused or failed.
#[derive(Serialize, ToSchema)]
#[schema(as = Problem, example = json!({
    "type": "about:blank", "title": "Bad Request", "status": 400,
    "detail": "unknown parameter \"digit\"; did you mean \"digits\"?",
}))]
pub struct Details {
    r#type: &'static str,
    title: &'static str,
    status: u16,
    /// What is wrong, and what would work.
    detail: String,
    /// The largest value allowed.
    #[serde(skip_serializing_if = "Option::is_none")]
    limit: Option<u64>,
    /// The path of the job that is computing the answer, or that failed to.
    #[serde(skip_serializing_if = "Option::is_none")]
    job: Option<String>,
    /// Where an uploaded file could not be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<u64>,
}

/// What went wrong inside. It rides on the response to the log, and is never sent.
#[derive(Clone)]
pub struct Cause(pub String);

pub struct Problem(Box<(Details, Response<()>)>);

impl Problem {
    pub fn new(status: StatusCode, detail: impl Into<String>) -> Self {
        let title = status.canonical_reason().unwrap_or_default();
        let (detail, mut head) = (detail.into(), Response::new(()));
        *head.status_mut() = status;
        let status = status.as_u16();
        let details = Details {
            r#type: "about:blank",
            title,
            status,
            detail,
            limit: None,
            job: None,
            line: None,
            column: None,
        };
        Self(Box::new((details, head))).with_header(header::CONTENT_TYPE, CONTENT_TYPE)
    }

    pub fn malformed(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, detail)
    }

    pub fn unavailable(detail: impl Into<String>, seconds: u64) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, detail).retry_after(Duration::from_secs(seconds))
    }

    pub fn internal(cause: impl ToString) -> Self {
        let detail = "the service failed; its log has the cause under this reply's X-Request-Id";
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, detail).caused_by(cause)
    }

    pub fn with_limit(mut self, limit: u64) -> Self {
        self.0.0.limit = Some(limit);
        self
    }

    pub fn retry_after(self, wait: Duration) -> Self {
        self.with_header(header::RETRY_AFTER, &wait.as_secs_f64().ceil().max(1.0).to_string())
    }

    pub fn with_header(mut self, name: HeaderName, value: &str) -> Self {
        self.0.1.headers_mut().insert(name, HeaderValue::from_str(value).expect("the service's own text"));
        self
    }

    fn caused_by(mut self, cause: impl ToString) -> Self {
        self.0.1.extensions_mut().insert(Cause(cause.to_string()));
        self
    }

    fn about_job(mut self, id: i64) -> Self {
        self.0.0.job = Some(links::to_job(id));
        self.with_header(header::LINK, &format!("<{}>; rel=\"monitor\"", links::to_job(id)))
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let (details, head) = *self.0;
        (head, Json(details)).into_response()
    }
}

impl From<series::Error> for Problem {
    fn from(error: series::Error) -> Self {
        use series::Error::*;
        let detail = error.to_string();
        match error {
            Unknown(_) => Self::new(StatusCode::NOT_FOUND, detail),
            Impossible(_) => Self::new(StatusCode::UNPROCESSABLE_ENTITY, detail),
            TooLarge { limit, .. } => Self::new(StatusCode::UNPROCESSABLE_ENTITY, detail).with_limit(limit),
            Disagreement(_) => Self::internal(detail),
            Cancelled(_) => Self::unavailable(detail, 1),
        }
    }
}

impl From<Refusal> for Problem {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Malformed(_) => Self::malformed(refusal.to_string()),
            Refusal::Series(error) => error.into(),
        }
    }
}

impl From<service::Error> for Problem {
    fn from(error: service::Error) -> Self {
        use service::Error::*;
        let detail = error.public_message();
        match error {
            Malformed(_) => Self::malformed(detail),
            NotFound(_) => Self::new(StatusCode::NOT_FOUND, detail),
            Unreadable(digit_file::Unreadable { place, .. }) => {
                let mut problem = Self::malformed(detail);
                (problem.0.0.line, problem.0.0.column) = (Some(place.line), Some(place.column));
                problem
            }
            Series(error) => error.into(),
            Store(cause @ store::Error::Unavailable(_)) => Self::unavailable(detail, 2).caused_by(cause),
            Store(cause) => {
                Self::unavailable(detail + "; digits that are stored are still served", 60).caused_by(cause)
            }
            Archive(cause) if cause.fault != archive::Fault::Unavailable => {
                Self::new(StatusCode::INTERNAL_SERVER_ERROR, detail).caused_by(cause)
            }
            Archive(_) | ArchiveStalled(_) => {
                Self::unavailable(detail + "; proven digits are still served", 10).caused_by(error)
            }
            Pending { job, retry_after } => {
                let detail = format!("{detail}; ask again, or follow {}", links::to_job(job.id));
                let mut problem = Self::unavailable(detail, retry_after.as_secs()).about_job(job.id);
                problem.0.1.extensions_mut().insert(Accepted(*job));
                problem
            }
            JobEnded(job) => Self::unavailable(detail, 30).about_job(job.id),
            Busy(_) => Self::unavailable(detail + "; try again shortly", 2),
            JobKeepsDying { .. } | Panicked => Self::internal(detail),
        }
    }
}
