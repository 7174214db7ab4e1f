//! `GET /v1/pi`, which follows the conventions of Google's pi.delivery instead of this API's.

use axum::extract::{RawQuery, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::arith::Radix;
use crate::base::Base;
use crate::http::Shared;
use crate::http::extract::format::Format;
use crate::http::extract::wait::Wait;
use crate::http::response::problem::Problem;
use crate::http::response::reply;
use crate::service::Outcome;

const MAX_DIGITS: u64 = 1_000_000;

#[derive(Serialize, ToSchema)]
#[schema(example = json!({"content": "314"}))]
struct Content {
    content: &'static str,
}

/// Read digits as from pi.delivery
///
/// An empty value means the default, unknown parameters are ignored, and a range that runs past the
/// last position on offer is cut short. Digits from an archive are not proven, and have `X-Digit-Source`.
#[utoipa::path(get, path = "/v1/pi", tag = "Digits",
    params(
        ("start" = Option<i64>, Query, description = "The first position; 0 by default", example = 0),
        ("numberOfDigits" = Option<i64>, Query, description = "Up to 1,000,000; 100 by default", example = 50),
        ("radix" = Option<i64>, Query, description = "10 or 16", example = 10),
    ),
    responses(
        (status = 200, description = "The digits, with no point", body = Content,
            headers(("X-Digit-Source" = Option<String>, description = "`archive` if the digits come from one"))),
        (status = 400, description = "Why the request is refused", body = String, example = "start is negative"),
    ),
)]
pub async fn get_digits_v1(
    State(app): State<Shared>,
    wait: Wait,
    RawQuery(query): RawQuery,
) -> Result<Response, Problem> {
    let service = &app.service;
    let query = query.unwrap_or_default();
    let integer = |name: &str, default: i64| {
        let value =
            form_urlencoded::parse(query.as_bytes()).find(|(key, _)| key == name).map(|(_, value)| value);
        value
            .filter(|value| !value.is_empty())
            .map_or(Ok(default), |value| value.parse().map_err(|_| format!("invalid request: {name}")))
    };
    let natural =
        |name, default| u64::try_from(integer(name, default)?).map_err(|_| format!("{name} is negative"));
    let read = || -> Result<_, String> {
        let radix = u64::try_from(integer("radix", 10)?).ok().and_then(Radix::from_base);
        Ok((radix.ok_or("radix must be either 10 or 16")?, natural("start", 0)?))
    };
    let refuse = |reason: String| {
        Ok((StatusCode::BAD_REQUEST, [(header::CONTENT_TYPE, "text/plain")], reason).into_response())
    };

    let (radix, start) = match read() {
        Ok(values) => values,
        Err(reason) => return refuse(reason),
    };
    let count = natural("numberOfDigits", 100);
    let wanted = start + count.as_ref().unwrap_or(&1).saturating_sub(1);
    let (last, count) = match (service.digits.reach(radix, start, wanted).await?, count) {
        (None, _) => return refuse("start out of range".into()),
        (_, Err(reason)) => return refuse(reason),
        (_, Ok(count)) if count > MAX_DIGITS => return refuse("numberOfDigits is too big".into()),
        (Some(last), Ok(count)) => (last, count),
    };

    let positions = &(start..(start + count).min(last + 1));
    let source = &if positions.is_empty() {
        service.digits.stored_source(Base::Stored(radix))
    } else {
        match service.digits.source(Base::Stored(radix), positions, true, wait.deadline).await? {
            Outcome::Ready(found) => found,
            Outcome::Pending(pending) => return Ok(wait.reply(pending)),
        }
    };
    let respond = || async {
        let tag = reply::digits_tag(source, format_args!("v1-{}-{start}-{count}", radix.base()));
        let opening = reply::json_opening(&Content { content: "" });
        let response =
            reply::digits(source, Format::Json, opening, positions.clone(), reply::JSON_CLOSING).await?;
        // A reply that was cut short is not cacheable, because it will grow with the store.
        Ok(if start + count > last + 1 { response } else { reply::cacheable_digits(response, &tag) })
    };
    reply::with_current_tag(source, respond).await
}
