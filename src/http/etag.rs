//! Entity tags, and the 304 for a client that has the reply already.

use axum::body::Body;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::Response;

use super::weights;

/// The tags of a request's `If-None-Match`.
pub struct KnownTags(String);

impl KnownTags {
    pub fn of(headers: &HeaderMap) -> Self {
        Self(weights::joined(headers, header::IF_NONE_MATCH).into())
    }

    /// The weak comparison of RFC 9110, so a tag matches whether it was given out weak or strong.
    pub fn include(&self, tag: &HeaderValue) -> bool {
        let tag = tag.to_str().unwrap_or_default().trim_start_matches("W/");
        self.0.split(',').map(str::trim).any(|known| known == "*" || known.trim_start_matches("W/") == tag)
    }

    pub fn revalidate(&self, response: Response) -> Response {
        if self.0.is_empty() || !response.headers().get(header::ETAG).is_some_and(|tag| self.include(tag)) {
            return response;
        }
        let (mut head, _) = response.into_parts();
        head.status = StatusCode::NOT_MODIFIED;
        for name in [header::CONTENT_LENGTH, header::CONTENT_TYPE, header::CONTENT_ENCODING] {
            head.headers.remove(name);
        }
        Response::from_parts(head, Body::empty())
    }
}

pub fn weaken(headers: &mut HeaderMap) {
    if let Some(tag) = headers.get_mut(header::ETAG).filter(|tag| !tag.as_bytes().starts_with(b"W/")) {
        *tag = HeaderValue::from_bytes(&[b"W/", tag.as_bytes()].concat()).expect("it was a valid header");
    }
}
