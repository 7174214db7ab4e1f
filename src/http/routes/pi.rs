//! `GET /pi`

use axum::extract::State;
use axum::response::Response;
use serde::Serialize;
use utoipa::ToSchema;

use super::jobs::JobView;
use crate::http::format::{Accept, Format};
use crate::http::parameters::{Stated, parameters};
use crate::http::problem::Problem;
use crate::http::{Shared, reply};
use crate::series;
use crate::service::{Base, Patience};

parameters! {
    struct PiQuery {
        /// How many digits. Without `start`, these follow the point.
        #[param(value_type = Option<u64>, default = 100, example = 50)]
        digits: Stated,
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
#[utoipa::path(get, path = "/pi", tag = "Digits", params(PiQuery), responses(
    (status = 200, description = "The digits", content((Digits = "application/json"), (String = "text/plain", example = "3.14\n"))),
    (status = 202, description = "The job that computes them", body = JobView),
    (status = 304, description = "The client's copy is right"),
))]
pub async fn get_digits(
    State(app): State<Shared>,
    accept: Accept,
    patience: Patience,
    query: PiQuery,
) -> Result<Response, Problem> {
    let format = accept.choose(query.format.as_deref(), &[Format::Text])?;
    let (digits, start) = (query.digits.map_or(100, |stated| stated.0), query.start);
    let base = query.radix.unwrap_or_default();
    if base == Base::Binary && start == Some(0) {
        let reason =
            "start is 0, but in radix 2 the whole part has two digits; use start=1 or more, or leave it out";
        return Err(series::Error::Impossible(reason.into()).into());
    }
    let positions = start.unwrap_or(1)..start.unwrap_or(1).saturating_add(digits);
    let name = if start.is_some() { "the last position, start + digits - 1," } else { "digits" };
    app.service.ensure_in(base, positions.end.saturating_sub(1), name, patience).await?;

    let (mut opening, closing) = match format {
        Format::Json => (
            reply::json_opening(&Digits { radix: base.number(), start, digits, value: "" }),
            reply::JSON_CLOSING,
        ),
        _ => (Vec::new(), "\n"),
    };
    if start.is_none() {
        opening.extend(base.whole_part(app.service.piece(Base::Stored(base.radix()), 0..1).await?[0]));
        opening.extend((digits > 0).then_some(b'.'));
    }
    let response = reply::digits(&app.service, format, opening, (base, positions.clone()), closing).await?;
    let kind = if start.is_some() { "range" } else { "prefix" };
    Ok(reply::immutable(
        response,
        format_args!("{kind}-{}-{}-{digits}-{}", base.number(), positions.start, format.name()),
    ))
}
