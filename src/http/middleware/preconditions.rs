//! `If-Match` and `If-None-Match`, as in section 13 of RFC 9110. No reply has a date of modification, so
//! the conditions on dates are ignored, as that section requires.

use std::convert::Infallible;

use axum::body::Body;
use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};

use crate::http::extract::quality_values;
use crate::http::response::problem::{Code, Problem};

pub struct Preconditions {
    if_match: Option<String>,
    if_none_match: String,
}

/// The resource's current representation: none, one without an ETag, or one with this ETag.
#[derive(Clone, Copy)]
pub enum Current<'a> {
    Absent,
    Untagged,
    Tagged(&'a HeaderValue),
}

impl Preconditions {
    pub fn of(headers: &HeaderMap) -> Self {
        let list = |name| quality_values::joined(headers, name).into_owned();
        Self {
            if_match: headers.contains_key(header::IF_MATCH).then(|| list(header::IF_MATCH)),
            if_none_match: list(header::IF_NONE_MATCH),
        }
    }

    /// Whether `If-Match` lists ETags. Only an uncompressed reply has a strong tag that can match them.
    pub fn needs_strong_tag(&self) -> bool {
        self.if_match.as_ref().is_some_and(|list| list != "*")
    }

    /// Whether the request may go ahead, with neither a 412 nor a 304.
    pub fn hold_for(&self, current: Current) -> bool {
        self.passes_if_match(current) && !self.is_unmodified(current)
    }

    /// Checks the preconditions of a `POST` or a `DELETE`. Call it after the checks whose refusals take precedence,
    /// and before acting.
    pub fn allow_action(&self, current: Current) -> Result<(), Problem> {
        let detail = "If-Match or If-None-Match does not hold, so nothing was done; this route has no ETag";
        if self.hold_for(current) { Ok(()) } else { Err(Problem::new(Code::PreconditionFailed, detail)) }
    }

    /// Turns a successful reply to a `GET` or a `HEAD` into a 412 or a 304 where the preconditions call for one.
    pub fn apply(&self, response: Response) -> Response {
        let is_conditional = self.if_match.is_some() || !self.if_none_match.is_empty();
        if !is_conditional || !matches!(response.status(), StatusCode::OK | StatusCode::PARTIAL_CONTENT) {
            return response;
        }
        let current = response.headers().get(header::ETAG).map_or(Current::Untagged, Current::Tagged);
        if !self.passes_if_match(current) {
            let detail = "If-Match does not name this reply; it takes a strong ETag, and only the \
                          uncompressed text of /pi has one";
            return Problem::new(Code::PreconditionFailed, detail).into_response();
        }
        if !self.is_unmodified(current) {
            return response;
        }
        let (mut head, _) = response.into_parts();
        head.status = StatusCode::NOT_MODIFIED;
        for name in [header::CONTENT_LENGTH, header::CONTENT_TYPE, header::CONTENT_ENCODING] {
            head.headers.remove(name);
        }
        Response::from_parts(head, Body::empty())
    }

    /// Whether `If-Match` is absent or matches, by the strong comparison.
    fn passes_if_match(&self, current: Current) -> bool {
        let is_same = |listed: &str, tag: &str| listed == tag && !tag.starts_with("W/");
        self.if_match.as_ref().is_none_or(|list| list_matches(list, current, is_same))
    }

    /// Whether `If-None-Match` matches, by the weak comparison, which ignores a `W/` on either tag.
    fn is_unmodified(&self, current: Current) -> bool {
        let is_same =
            |listed: &str, tag: &str| listed.trim_start_matches("W/") == tag.trim_start_matches("W/");
        list_matches(&self.if_none_match, current, is_same)
    }
}

/// Whether a list of ETags, or `*`, matches `current`. No tag of this service has a comma, so it does no harm to
/// split a foreign tag at one.
fn list_matches(list: &str, current: Current, is_same: impl Fn(&str, &str) -> bool) -> bool {
    match current {
        Current::Absent => false,
        _ if list == "*" => true,
        Current::Untagged => false,
        Current::Tagged(tag) => {
            tag.to_str().is_ok_and(|tag| list.split(',').any(|listed| is_same(listed.trim(), tag)))
        }
    }
}

impl<S: Sync> FromRequestParts<S> for Preconditions {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        Ok(Self::of(&parts.headers))
    }
}
