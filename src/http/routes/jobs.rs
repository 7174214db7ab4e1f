//! `/jobs`

use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::sse::{Event, KeepAlive, Sse};
use axum::response::{IntoResponse, Response};
use futures_util::StreamExt;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::{IntoParams, ToSchema};

use crate::arith::Radix;
use crate::http::Shared;
use crate::http::extract::admin::Admin;
use crate::http::extract::body::Upload;
use crate::http::extract::parameters::{FromText, Id, NoParameters, unknown};
use crate::http::extract::quality_values;
use crate::http::middleware::preconditions::{Current, Preconditions};
use crate::http::response::job::{Accepted, JobView};
use crate::http::response::links;
use crate::http::response::problem::{Code, Problem};
use crate::text::quoted;

/// The limit on the body of `POST /jobs`.
const MAX_ORDER_BYTES: u64 = 4096;

/// The id of a job's last event.
const LAST_EVENT: &str = "end";

#[derive(IntoParams)]
#[into_params(names("id"), parameter_in = Path)]
pub struct JobId(#[param(example = 1)] i64);

impl TryFrom<Id> for JobId {
    type Error = Problem;

    fn try_from(Id(id): Id) -> Result<Self, Problem> {
        id.parse().map(Self).map_err(|_| Problem::unknown_job(quoted(&id)))
    }
}

#[derive(Serialize, ToSchema)]
pub struct JobList {
    jobs: Vec<JobView>,
}

/// List the active jobs, then the latest
#[utoipa::path(get, path = "/jobs", tag = "Operations", responses((status = 200, description = "Up to 100 jobs", body = JobList)))]
pub async fn list_jobs(State(app): State<Shared>, _: NoParameters) -> Result<Json<JobList>, Problem> {
    Ok(Json(JobList { jobs: app.service.jobs.list().await?.into_iter().map(JobView::from).collect() }))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"digits": 100_000, "radix": 10}))]
struct Order {
    /// Digits after the point. A string such as "100M" works too.
    #[schema(value_type = u64)]
    digits: Value,
    /// 10, the default, or 16.
    #[schema(value_type = Option<u32>)]
    radix: Option<Value>,
}

/// Parses a JSON field, whether string or number, as a query parameter would be parsed.
fn field<T: FromText>(name: &str, value: &Value) -> Result<T, Problem> {
    let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    T::from_text(&text).map_err(|error| Problem::malformed_value(name, &error))
}

/// Start a long computation
#[utoipa::path(post, path = "/jobs", tag = "Operations", security(("admin" = [])), request_body = Order, responses(
    (status = 202, description = "The new job, or an active one that covers it", body = JobView),
))]
pub async fn start_job(
    State(app): State<Shared>,
    _: Admin,
    _: NoParameters,
    preconditions: Preconditions,
    body: Body,
) -> Result<Accepted, Problem> {
    preconditions.allow_action(Current::Untagged)?;
    let body = Upload::new(body, MAX_ORDER_BYTES, app.settings.client_timeout)?.read_to_end().await?;
    const FIELDS: [&str; 2] = ["digits", "radix"];
    let fields: serde_json::Map<_, _> = serde_json::from_slice(&body).unwrap_or_default();
    if let Some(name) = fields.keys().find(|name| !FIELDS.contains(&name.as_str())) {
        return Err(unknown("field", name, &FIELDS));
    }
    let order: Order = serde_json::from_slice(&body).map_err(|error| {
        Problem::new(
            Code::MalformedRequest,
            format!("the body should look like {{\"digits\":\"100M\",\"radix\":10}}: {error}"),
        )
    })?;
    let radix: Option<Radix> = order.radix.map(|radix| field("radix", &radix)).transpose()?;
    Ok(Accepted(app.service.jobs.start(radix.unwrap_or_default(), field("digits", &order.digits)?).await?))
}

/// Read a job
#[utoipa::path(get, path = "/jobs/{id}", tag = "Operations", params(JobId), responses((status = 200, description = "The job", body = JobView)))]
pub async fn get_job(State(app): State<Shared>, id: Id, _: NoParameters) -> Result<Json<JobView>, Problem> {
    Ok(Json(app.service.jobs.get(JobId::try_from(id)?.0).await?.into()))
}

/// Cancel a job
///
/// A job that has ended stays as it is.
#[utoipa::path(delete, path = "/jobs/{id}", tag = "Operations", security(("admin" = [])), params(JobId), responses(
    (status = 200, description = "The job as it is now", body = JobView),
))]
pub async fn cancel_job(
    State(app): State<Shared>,
    _: Admin,
    id: Id,
    _: NoParameters,
    preconditions: Preconditions,
) -> Result<Json<JobView>, Problem> {
    let job = app.service.jobs.get(JobId::try_from(id)?.0).await?;
    preconditions.allow_action(Current::Untagged)?;
    Ok(Json(app.service.jobs.cancel(job.id).await?.into()))
}

/// Follow a job
///
/// Each server-sent event holds the job as JSON. The stream ends when the job does. With
/// `Accept: text/event-stream` the last event has the id `end`.
#[utoipa::path(get, path = "/jobs/{id}/events", tag = "Operations", params(JobId), responses(
    // Some tools take this schema for the whole text and others for each event, so it admits both.
    (status = 200, description = "The events", body = Value, content_type = "text/event-stream"),
    (status = 204, description = "`Last-Event-ID` is `end`, so the client has seen the last event"),
))]
pub async fn follow_job(
    State(app): State<Shared>,
    id: Id,
    _: NoParameters,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let job = app.service.jobs.get(JobId::try_from(id)?.0).await?;
    // An `EventSource` reconnects after every stream, until it gets a 204.
    if !job.state.is_active() && headers.get("last-event-id").is_some_and(|id| id == LAST_EVENT) {
        return Ok(StatusCode::NO_CONTENT.into_response());
    }
    // Scripts that read the stream with a plain HTTP client expect only `data` lines.
    let takes_ids = quality_values::parse(&quality_values::joined(&headers, header::ACCEPT))
        .any(|(media, _)| media.eq_ignore_ascii_case("text/event-stream"));
    let permit = Arc::clone(&app.event_streams).try_acquire_owned();
    let permit = permit.map_err(|_| {
        Problem::temporary(
            Code::Busy,
            format!("too many event streams are open; poll {} instead", links::to_job(job.id)),
            5,
        )
    })?;
    let events = Arc::clone(&app.service.jobs).changes(job).map(move |job| {
        let _held_with_the_stream = &permit;
        let is_last = takes_ids && !job.state.is_active();
        let event = Event::default().json_data(JobView::from(job));
        event.map(|event| if is_last { event.id(LAST_EVENT) } else { event })
    });
    // Without this header, nginx would buffer the events.
    Ok(([("x-accel-buffering", "no")], Sse::new(events).keep_alive(KeepAlive::default())).into_response())
}
