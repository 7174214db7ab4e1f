//! `GET /pi`

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use serde::Serialize;
use utoipa::ToSchema;

use crate::http::byte_range::RangeRequest;
use crate::http::format::{Accept, Format};
use crate::http::job::JobView;
use crate::http::parameters::{NonBlank, parameters};
use crate::http::problem::{Details, Problem};
use crate::http::{Shared, reply};
use crate::service::{self, Base, Deadline};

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
    value: &'static str,
}

/// Read digits of π
///
/// Stored digits are always served, and others are computed on demand. If they are not ready in
/// time the reply is 503 and the work goes on. With `Prefer: respond-async` it is 202 at once.
///
/// Beyond those, up to 32 digits in radix 16, or 128 in radix 2, are extracted without the earlier ones.
///
/// As text, the reply honours one byte `Range`, and `If-Range`.
#[utoipa::path(get, path = "/pi", tag = "Digits", params(PiQuery), responses(
    (status = 200, description = "The digits", content((Digits = "application/json"), (String = "text/plain", example = "3.14\n"))),
    (status = 202, description = "The job that computes them", body = JobView),
    (status = 206, description = "The bytes of the text that `Range` names", body = String, content_type = "text/plain"),
    (status = 304, description = "The client's copy is right"),
    (status = 412, description = "`If-Match` does not name this reply", body = Details, content_type = "application/problem+json"),
    (status = 416, description = "`Range` starts past the end of the text", body = Details, content_type = "application/problem+json"),
))]
pub async fn get_digits(
    State(app): State<Shared>,
    accept: Accept,
    deadline: Deadline,
    range: RangeRequest,
    query: PiQuery,
) -> Result<Response, Problem> {
    let format = accept.choose(query.format.as_deref(), &[Format::Text])?;
    let (digits, start) = (query.digits.map_or(100, |count| count.0), query.start);
    let base = query.radix.unwrap_or_default();
    base.check_start(start)?;
    let positions = start.unwrap_or(1)..start.unwrap_or(1).saturating_add(digits);
    let name = if start.is_some() { "the last position, start + digits - 1," } else { "digits" };
    let far = match start {
        // Boxed, or every cached read would carry its large future.
        Some(_) if base != Base::default() => {
            Box::pin(app.service.digits.far(base, positions.clone(), name)).await?
        }
        _ => None,
    };
    if far.is_none() {
        app.service.digits.ensure_in(base, positions.end.saturating_sub(1), name, deadline).await?;
    }

    let kind = if start.is_some() { "range" } else { "prefix" };
    let first = positions.start;
    let tag = fmt::from_fn(|f| write!(f, "{kind}-{}-{first}-{digits}-{}", base.number(), format.name()));
    let text = Text { base, has_whole_part: start.is_none(), positions };
    if format == Format::Text {
        let selection = range.select(text.length(), &tag.to_string())?;
        let bytes = selection.bytes();
        let response = match far {
            Some(far) => reply::typed(
                format.content_type(),
                [&far[..], b"\n"].concat()[bytes.start as usize..bytes.end as usize].to_vec(),
            ),
            None => text.reply(&app.service.digits, bytes).await?,
        };
        return Ok(selection.label(reply::immutable(response, tag)));
    }
    let mut opening = reply::json_opening(&Digits { radix: base.number(), start, digits, value: "" });
    opening.extend(text.opening(&app.service.digits).await?);
    let response = match far {
        Some(far) => {
            reply::typed(format.content_type(), [&opening, &far, reply::JSON_CLOSING.as_bytes()].concat())
        }
        None => {
            reply::digits(&app.service.digits, format, opening, (base, text.positions), reply::JSON_CLOSING)
                .await?
        }
    };
    Ok(reply::immutable(response, tag))
}

/// An opening such as `3.`, if any, then the digits at `positions`, then a newline.
struct Text {
    base: Base,
    has_whole_part: bool,
    positions: Range<u64>,
}

impl Text {
    fn opening_length(&self) -> u64 {
        if self.has_whole_part { self.base.whole_digits() + u64::from(!self.positions.is_empty()) } else { 0 }
    }

    fn length(&self) -> u64 {
        self.opening_length() + (self.positions.end - self.positions.start) + 1
    }

    async fn opening(&self, source: &Arc<service::Digits>) -> Result<Vec<u8>, Problem> {
        if !self.has_whole_part {
            return Ok(Vec::new());
        }
        let mut opening = self.base.whole_part(source.whole_digit(self.base.radix()).await?);
        opening.extend((!self.positions.is_empty()).then_some(b'.'));
        Ok(opening)
    }

    /// Reads only the blocks that hold `bytes`.
    async fn reply(&self, source: &Arc<service::Digits>, bytes: Range<u64>) -> Result<Response, Problem> {
        let skipped = self.opening_length();
        let opening = if bytes.start < skipped {
            self.opening(source).await?[bytes.start as usize..bytes.end.min(skipped) as usize].to_vec()
        } else {
            Vec::new()
        };
        let position =
            |byte: u64| self.positions.end.min(self.positions.start + byte.saturating_sub(skipped));
        let closing = if bytes.end == self.length() { "\n" } else { "" };
        let digits = (self.base, position(bytes.start)..position(bytes.end));
        reply::digits(source, Format::Text, opening, digits, closing).await
    }
}
