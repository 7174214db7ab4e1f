//! `GET /pi`

use std::ops::Range;

use axum::extract::State;
use axum::response::Response;
use serde::Serialize;
use utoipa::ToSchema;

use crate::base::Base;
use crate::http::Shared;
use crate::http::extract::byte_range::RangeRequest;
use crate::http::extract::format::{Accept, Format};
use crate::http::extract::parameters::{NonBlank, parameters};
use crate::http::extract::wait::Wait;
use crate::http::response::job::JobView;
use crate::http::response::problem::{Details, Problem};
use crate::http::response::reply;
use crate::service::{Outcome, Source};

parameters! {
    struct PiQuery {
        /// How many digits. Without `start`, these follow the point.
        #[param(value_type = Option<u64>, default = 100, example = 50)]
        digits: NonBlank,
        /// The first position. With it, the reply has no point.
        start: u64,
        /// 10, 16 or 2.
        #[param(value_type = Option<u32>, default = 10, example = 10)]
        radix: Base,
        /// `json` or `text`.
        #[param(example = "json")]
        format: String,
    }
}

#[derive(Serialize, ToSchema)]
#[schema(example = json!({"radix": 10, "digits": 2, "value": "3.14"}))]
struct Digits {
    radix: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    start: Option<u64>,
    digits: u64,
    /// `archive` if the digits come from one, and so are not proven. Otherwise absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<&'static str>,
    value: &'static str,
}

/// Read digits of π
///
/// Stored digits are always served, and others are computed on demand. If they are not ready in
/// time the reply is 503 and the work goes on. With `Prefer: respond-async` it is 202 at once.
///
/// Beyond those, up to 32 digits in radix 16, or 128 in radix 2, are extracted without the earlier ones.
/// Anything further comes from an archive, if the server has one that holds it. Those digits are not proven.
///
/// As text, the reply honours one byte `Range`, and `If-Range`.
#[utoipa::path(get, path = "/pi", tag = "Digits", params(PiQuery), responses(
    (status = 200, description = "The digits", content((Digits = "application/json"), (String = "text/plain", example = "3.14\n")),
        headers(("X-Digit-Source" = Option<String>, description = "`archive` if the digits come from one"))),
    (status = 202, description = "The job that computes them", body = JobView),
    (status = 206, description = "The bytes of the text that `Range` names", body = String, content_type = "text/plain"),
    (status = 304, description = "The client's copy is right"),
    (status = 412, description = "`If-Match` does not name this reply", body = Details, content_type = "application/problem+json"),
    (status = 416, description = "`Range` starts past the end of the text", body = Details, content_type = "application/problem+json"),
))]
pub async fn get_digits(
    State(app): State<Shared>,
    accept: Accept,
    wait: Wait,
    range: RangeRequest,
    query: PiQuery,
) -> Result<Response, Problem> {
    let format = accept.choose(query.format.as_deref(), &[Format::Text])?;
    let digits = query.digits.map_or(100, |count| count.0);
    let start = query.start;
    let base = query.radix.unwrap_or_default();
    base.check_start(start)?;
    let positions = start.unwrap_or(1)..start.unwrap_or(1).saturating_add(digits);
    let source = &match app.service.digits.source(base, &positions, start.is_some(), wait.deadline).await? {
        Outcome::Ready(found) => found,
        Outcome::Pending(pending) => return Ok(wait.reply(pending)),
    };
    let text = &Text { source, has_whole_part: start.is_none(), positions };

    let respond = || async {
        let kind = if start.is_some() { "range" } else { "prefix" };
        let first = text.positions.start;
        let radix = base.number();
        let name = format.name();
        let tag = reply::digits_tag(source, format_args!("{kind}-{radix}-{first}-{digits}-{name}"));
        if format == Format::Text {
            let selection = range.select(text.length(), &tag)?;
            let response = text.reply(selection.bytes()).await?;
            return Ok(selection.finish(reply::cacheable_digits(response, &tag)));
        }
        let origin = source.archive_version().map(|_| reply::ARCHIVE);
        let mut opening = reply::json_opening(&Digits { radix, start, digits, source: origin, value: "" });
        opening.extend(text.opening().await?);
        let response =
            reply::digits(source, format, opening, text.positions.clone(), reply::JSON_CLOSING).await?;
        Ok(reply::cacheable_digits(response, &tag))
    };
    reply::with_current_tag(source, respond).await
}

/// The plain text of a reply: an opening such as `3.`, if any, then the digits at `positions`, then a newline.
struct Text<'a> {
    source: &'a Source,
    has_whole_part: bool,
    positions: Range<u64>,
}

impl Text<'_> {
    fn opening_length(&self) -> u64 {
        if self.has_whole_part {
            self.source.base.whole_digits() + u64::from(!self.positions.is_empty())
        } else {
            0
        }
    }

    fn length(&self) -> u64 {
        self.opening_length() + (self.positions.end - self.positions.start) + 1
    }

    async fn opening(&self) -> Result<Vec<u8>, Problem> {
        if !self.has_whole_part {
            return Ok(Vec::new());
        }
        let mut opening = self.source.base.whole_part(self.source.whole_digit().await?);
        opening.extend((!self.positions.is_empty()).then_some(b'.'));
        Ok(opening)
    }

    /// The reply with these `bytes` of the text. It reads only the blocks that hold them.
    async fn reply(&self, bytes: Range<u64>) -> Result<Response, Problem> {
        let skipped = self.opening_length();
        let opening = if bytes.start < skipped {
            self.opening().await?[bytes.start as usize..bytes.end.min(skipped) as usize].to_vec()
        } else {
            Vec::new()
        };
        let position =
            |byte: u64| self.positions.end.min(self.positions.start + byte.saturating_sub(skipped));
        let closing = if bytes.end == self.length() { "\n" } else { "" };
        let digits = position(bytes.start)..position(bytes.end);
        reply::digits(self.source, Format::Text, opening, digits, closing).await
    }
}
