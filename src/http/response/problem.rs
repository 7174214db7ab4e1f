//! Errors as RFC 9457 problem details.

use std::time::Duration;

use axum::Json;
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

pub use super::code::Code;
use super::links;
use crate::archive::Span;

pub const CONTENT_TYPE: &str = "application/problem+json";

/// Why a request was refused or failed.
#[derive(Default, Serialize, ToSchema)]
#[schema(as = Problem, example = json!({
    "type": "about:blank", "title": "Bad Request", "status": 400,
    "detail": "unknown parameter \"digit\"; did you mean \"digits\"?",
    "code": "unknown_parameter", "parameter": "digit", "suggestion": "digits",
}))]
pub struct Details {
    r#type: &'static str,
    title: &'static str,
    status: u16,
    /// What is wrong, and what would work.
    detail: String,
    #[schema(schema_with = Code::schema)]
    code: &'static str,
    /// The parameter at fault. It is `id` for a series or a job in the path, and `body` for too large a body.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parameter: Option<String>,
    /// The name or the route that was probably meant.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub suggestion: Option<String>,
    /// The largest value allowed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<u64>,
    /// The smallest value allowed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub minimum: Option<u64>,
    /// The archive's range that comes closest to the digits that were asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nearest: Option<ArchivedRange>,
    /// The path of the job that is computing the answer, or that failed to.
    #[serde(skip_serializing_if = "Option::is_none")]
    job: Option<String>,
    /// Where an uploaded file could not be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<u64>,
    /// What is wrong at that place, without any advice on parameters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
}

/// Consecutive positions, both ends included.
#[derive(Serialize, ToSchema)]
#[schema(example = json!({"radix": 10, "first": 1, "last": 100_000_000_000_000_u64}))]
pub struct ArchivedRange {
    radix: u32,
    first: u64,
    last: u64,
}

impl From<Span> for ArchivedRange {
    fn from(Span { radix, first, last }: Span) -> Self {
        Self { radix: radix.base(), first, last }
    }
}

/// The internal cause of a failure. The response carries it to the log as an extension, and it is never sent.
#[derive(Clone)]
pub struct Cause(pub String);

/// An error reply: its JSON body, and its status and headers. It is boxed to keep results small.
pub struct Problem(Box<(Details, Response<()>)>);

impl Problem {
    pub fn new(code: Code, detail: impl ToString) -> Self {
        let details = Details {
            r#type: "about:blank",
            detail: detail.to_string(),
            code: code.name(),
            ..Details::default()
        };
        Self(Box::new((details, Response::new(()))))
            .with_status(code.status())
            .with_header(header::CONTENT_TYPE, CONTENT_TYPE)
    }

    /// A problem that should pass in about `seconds`, which `Retry-After` says.
    pub fn temporary(code: Code, detail: impl ToString, seconds: u64) -> Self {
        Self::new(code, detail).retry_after(Duration::from_secs(seconds))
    }

    /// A 500 whose cause goes only to the log.
    pub fn internal(cause: impl ToString) -> Self {
        let detail = "the service failed; its log has the cause under this reply's X-Request-Id";
        Self::new(Code::InternalError, detail).caused_by(cause)
    }

    pub fn with_status(mut self, status: StatusCode) -> Self {
        *self.0.1.status_mut() = status;
        self.0.0.status = status.as_u16();
        self.0.0.title = status.canonical_reason().unwrap_or_default();
        self
    }

    /// Sets any of the optional fields.
    pub fn with(mut self, set: impl FnOnce(&mut Details)) -> Self {
        set(&mut self.0.0);
        self
    }

    /// Names the parameter at fault.
    pub fn about(self, parameter: &str) -> Self {
        self.with(|details| details.parameter = Some(parameter.into()))
    }

    pub fn suggesting(self, name: Option<impl Into<String>>) -> Self {
        self.with(|details| details.suggestion = name.map(Into::into))
    }

    pub fn with_limit(self, limit: u64) -> Self {
        self.with(|details| details.limit = Some(limit))
    }

    pub fn retry_after(self, wait: Duration) -> Self {
        self.with_header(header::RETRY_AFTER, &wait.as_secs_f64().ceil().max(1.0).to_string())
    }

    pub fn with_header(mut self, name: HeaderName, value: &str) -> Self {
        self.0.1.headers_mut().insert(name, HeaderValue::from_str(value).expect("the service's own text"));
        self
    }

    pub(super) fn caused_by(mut self, cause: impl ToString) -> Self {
        self.0.1.extensions_mut().insert(Cause(cause.to_string()));
        self
    }

    pub(super) fn about_job(mut self, id: i64) -> Self {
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
