//! Building successful replies.

use std::fmt::{self, Write};
use std::ops::Range;

use axum::body::Body;
use axum::http::{HeaderName, HeaderValue, header};
use axum::response::Response;
use futures_util::{StreamExt, TryStreamExt, stream};
use serde::Serialize;

use super::problem::Problem;
use crate::arith::Radix;
use crate::base::Base;
use crate::http::extract::format::Format;
use crate::http::middleware::buffers::HasReservation;
use crate::http::middleware::compression::{ENCODER_BYTES, MostlyDigits};
pub use crate::report::{ARCHIVE, json_bytes};
use crate::service::memory::with_guard;
use crate::service::{Answer, SMALL_PIECE_DIGITS, Source};

/// This many digits are read before the head is sent, so that most failures still get a status.
const EAGER_DIGITS: u64 = 1 << 17;

const IMMUTABLE: HeaderValue = HeaderValue::from_static("public, max-age=31536000, immutable");
const DIGIT_SOURCE: HeaderName = HeaderName::from_static("x-digit-source");

/// A 200 reply with this content type.
pub fn typed(content_type: &'static str, body: impl Into<Body>) -> Response {
    let mut response = Response::new(body.into());
    // The middleware adds more headers, so room for them is reserved at once.
    response.headers_mut().reserve(12);
    response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static(content_type));
    response
}

/// Adds an ETag and the caching headers. The tag is weak, so that it holds for the compressed reply too.
fn tagged(mut response: Response, tag: &str, cache_control: HeaderValue) -> Response {
    let headers = response.headers_mut();
    let weak_tag = ["W/\"", tag, "\""].concat();
    headers.insert(header::ETAG, weak_tag.try_into().expect("tags are plain ASCII"));
    headers.insert(header::CACHE_CONTROL, cache_control);
    headers.insert(header::VARY, const { HeaderValue::from_static("accept, accept-encoding") });
    response
}

/// The reply for an [`Answer`], whose hash is its ETag.
fn cached(content_type: &'static str, answer: Answer, cache_control: HeaderValue) -> Response {
    tagged(typed(content_type, answer.body), &format!("{:016x}", answer.tag), cache_control)
}

/// The ETag's text for a reply of digits. An archive's tag includes its version, and never equals that of proven
/// digits.
pub fn digits_tag(source: &Source, tag: fmt::Arguments) -> String {
    // `format!` would start small and reallocate several times, on every read.
    let mut text = String::with_capacity(96);
    match source.archive_version() {
        Some(version) => write!(text, "{ARCHIVE}-{version:016x}-{tag}"),
        None => text.write_fmt(tag),
    }
    .expect("writing to a string succeeds");
    text
}

/// Adds the caching headers to a reply of digits. Proven digits are immutable. An archive's are cached for a day,
/// because they may be corrected or come to be proven.
pub fn cacheable_digits(response: Response, tag: &str) -> Response {
    if response.headers().contains_key(DIGIT_SOURCE) {
        return tagged(response, tag, const { HeaderValue::from_static("public, max-age=86400") });
    }
    tagged(response, tag, IMMUTABLE)
}

/// Builds a reply, and builds it again if the archive's version changed meanwhile. Reading may show that a file has
/// been replaced, and the reply then needs the new ETag.
pub async fn with_current_tag<F>(source: &Source, reply: impl Fn() -> F) -> Result<Response, Problem>
where
    F: Future<Output = Result<Response, Problem>>,
{
    let version = source.archive_version();
    let response = reply().await?;
    if source.archive_version() == version { Ok(response) } else { reply().await }
}

/// A reply that caches may keep for ever, for a result that depends on the digits alone.
pub fn immutable_answer(format: Format, answer: Answer) -> Response {
    cached(format.content_type(), answer, IMMUTABLE)
}

/// A reply that was worked out from an archive's digits, marked and cached as those are.
pub fn archived_answer(format: Format, answer: Answer) -> Response {
    let mut response = typed(format.content_type(), answer.body);
    response.headers_mut().insert(DIGIT_SOURCE, const { HeaderValue::from_static(ARCHIVE) });
    cacheable_digits(response, &format!("{ARCHIVE}-{:016x}", answer.tag))
}

/// The reply for a report on a series. A later release may add to it, so caches keep it for only an hour.
pub fn answer(format: Format, answer: Answer) -> Response {
    cached(format.content_type(), answer, const { HeaderValue::from_static("public, max-age=3600") })
}

/// A reply that caches must revalidate, for what may change with the next release or the next stored block.
pub fn revalidated(content_type: &'static str, answer: Answer) -> Response {
    cached(content_type, answer, const { HeaderValue::from_static("no-cache") })
}

/// A reply of `opening`, the digits at `positions` and `closing`. A long range is streamed.
pub async fn digits(
    source: &Source,
    format: Format,
    mut opening: Vec<u8>,
    positions: Range<u64>,
    closing: &'static str,
) -> Result<Response, Problem> {
    let length = opening.len() as u64 + (positions.end - positions.start) + closing.len() as u64;
    let mut eager = EAGER_DIGITS.min(positions.end - positions.start);
    let reservation = if eager > SMALL_PIECE_DIGITS { source.reserve_piece(eager) } else { None };
    if reservation.is_none() {
        eager = eager.min(SMALL_PIECE_DIGITS);
    }
    let rest = positions.start + eager..positions.end;
    opening.reserve(eager as usize + closing.len());
    source.read_into(positions.start..rest.start, &mut opening).await?;
    // Binary digits compress better with the general encoder, but that takes memory. The decimal code takes none.
    let is_long_binary = source.base == Base::Binary && positions.end - positions.start > SMALL_PIECE_DIGITS;
    let encoder = if is_long_binary { source.reserve_piece(ENCODER_BYTES / 2) } else { None };
    let fixed_code = match source.base {
        Base::Stored(radix) => Some(radix),
        Base::Binary => (is_long_binary && encoder.is_none()).then_some(Radix::Decimal),
    };
    let with_body = |body: Body| {
        let mut response = typed(format.content_type(), body);
        if let Some(radix) = fixed_code {
            response.extensions_mut().insert(MostlyDigits(radix));
        }
        if source.archive_version().is_some() {
            response.headers_mut().insert(DIGIT_SOURCE, const { HeaderValue::from_static(ARCHIVE) });
        }
        response
    };
    if rest.is_empty() {
        opening.extend_from_slice(closing.as_bytes());
        if reservation.is_none() {
            return Ok(with_body(opening.into()));
        }
        let mut response = with_body(with_guard(opening, (reservation, encoder)).into());
        response.extensions_mut().insert(HasReservation);
        return Ok(response);
    }

    // An error closes the connection before `Content-Length` is reached, so no client takes the reply for complete.
    let rest =
        source.clone().pieces(rest).inspect_err(|error| tracing::error!(%error, "a reply was cut short"));
    let closing = stream::iter([Ok(with_guard(closing, encoder))]);
    let pieces = stream::iter([Ok(with_guard(opening, reservation))]).chain(rest).chain(closing);
    let mut response = with_body(Body::from_stream(pieces));
    response.headers_mut().insert(header::CONTENT_LENGTH, length.into());
    Ok(response)
}

/// The JSON of `value` up to the inside of its last field, which must be an empty string.
pub fn json_opening(value: &impl Serialize) -> Vec<u8> {
    let mut json = json_bytes(value);
    json.truncate(json.len() - JSON_CLOSING.len());
    json
}

/// The end of the JSON that [`json_opening`] leaves open.
pub const JSON_CLOSING: &str = "\"}";
