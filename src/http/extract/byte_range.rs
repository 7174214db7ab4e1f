//! `Range` and `If-Range`: one span of a reply's bytes.

use std::ops::Range;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::response::Response;

use super::quality_values;
use crate::http::middleware::preconditions::{Current, Preconditions};
use crate::http::response::problem::{Code, Problem};

/// A `GET`'s `Range`, if it has one, with the conditions on it.
pub struct RangeRequest(Option<RangeHeaders>);

struct RangeHeaders {
    range: String,
    if_range: String,
    preconditions: Preconditions,
}

impl<S: Sync> FromRequestParts<S> for RangeRequest {
    type Rejection = Problem;

    async fn from_request_parts(Parts { method, headers, .. }: &mut Parts, _: &S) -> Result<Self, Problem> {
        Ok(Self((*method == Method::GET && headers.contains_key(header::RANGE)).then(|| RangeHeaders {
            range: quality_values::joined(headers, header::RANGE).into(),
            if_range: quality_values::joined(headers, header::IF_RANGE).into(),
            preconditions: Preconditions::of(headers),
        })))
    }
}

/// The bytes of a reply to send: one range of them, or all.
pub struct Selection {
    part: Option<Range<u64>>,
    length: u64,
    tag: HeaderValue,
}

impl RangeRequest {
    /// Applies the range to a reply of `length` bytes. `tag` becomes a strong ETag, so it must identify exactly those
    /// bytes, in every release.
    pub fn select(&self, length: u64, tag: &str) -> Result<Selection, Problem> {
        let tag: HeaderValue = format!("\"{tag}\"").try_into().expect("tags are plain ASCII");
        // A 412 or a 304 comes before any range. A weak tag or a date in `If-Range` never matches.
        let applies = |asked: &&RangeHeaders| {
            asked.preconditions.hold_for(Current::Tagged(&tag))
                && (asked.if_range.is_empty() || tag == asked.if_range)
        };
        let part = self.0.as_ref().filter(applies).and_then(|asked| parse(&asked.range, length));
        if part.as_ref().is_some_and(Range::is_empty) {
            let detail = format!("the Range holds none of this reply's bytes, which are 0 to {}", length - 1);
            return Err(Problem::new(Code::RangeNotSatisfiable, detail)
                .with_header(header::CONTENT_RANGE, &format!("bytes */{length}")));
        }
        Ok(Selection { part, length, tag })
    }
}

impl Selection {
    pub fn bytes(&self) -> Range<u64> {
        self.part.clone().unwrap_or(0..self.length)
    }

    /// Sets the status, the range headers and the strong ETag of a response that holds [`Self::bytes`].
    pub fn finish(self, mut response: Response) -> Response {
        response.headers_mut().insert(header::ACCEPT_RANGES, HeaderValue::from_static("bytes"));
        response.headers_mut().insert(header::ETAG, self.tag);
        if let Some(part) = self.part {
            let range = format!("bytes {}-{}/{}", part.start, part.end - 1, self.length);
            response
                .headers_mut()
                .insert(header::CONTENT_RANGE, range.try_into().expect("it is plain ASCII"));
            *response.status_mut() = StatusCode::PARTIAL_CONTENT;
        }
        response
    }
}

/// The bytes that a `Range` header selects from `length` bytes, which may be an empty range. Anything but one
/// well-formed byte range gives `None`, and the header is then ignored.
fn parse(range: &str, length: u64) -> Option<Range<u64>> {
    let offset = |text: &str| {
        let is_number = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        is_number.then(|| text.parse().unwrap_or(u64::MAX))
    };
    let (_, span) = range.split_once('=').filter(|(unit, _)| unit.trim().eq_ignore_ascii_case("bytes"))?;
    let (first, last) = match span.trim_matches([' ', '\t', ',']).split_once('-')? {
        ("", suffix) => (length.saturating_sub(offset(suffix)?), u64::MAX),
        (first, "") => (offset(first)?, u64::MAX),
        (first, last) => (offset(first)?, offset(last)?),
    };
    (first <= last).then(|| first.min(length)..last.saturating_add(1).min(length))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_range_is_cut_to_the_length_and_anything_else_is_ignored() {
        for (range, expected) in [
            ("bytes=0-0", 0..1),
            ("Bytes= 2-5", 2..6),
            ("bytes=7-", 7..10),
            ("bytes=-3", 7..10),
            ("bytes=-30", 0..10),
            ("bytes=9-99999999999999999999999", 9..10),
            ("bytes=10-", 10..10),
            ("bytes=99999999999999999999999-", 10..10),
            ("bytes=-0", 10..10),
        ] {
            assert_eq!(parse(range, 10), Some(expected), "{range}");
        }
        for range in
            ["", "bytes=", "bytes=-", "bytes=5-2", "bytes=0-1,4-5", "bytes=+1-2", "bytes=1k-", "digits=0-1"]
        {
            assert_eq!(parse(range, 10), None, "{range}");
        }
    }
}
