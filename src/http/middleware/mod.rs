//! What happens to every request: its id and span, CORS, the rate limit, panics, compression, preconditions and the log.

pub mod buffers;
pub mod compression;
pub mod cors;
pub mod head;
pub mod host;
pub mod preconditions;
pub mod rate_limit;
pub mod telemetry;
mod trace;

use std::borrow::Cow;
use std::convert::Infallible;
use std::net::IpAddr;
use std::panic::AssertUnwindSafe;
use std::pin::pin;
use std::time::Instant;

use axum::Router;
use axum::extract::Request;
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, header};
use axum::response::{IntoResponse, Response};
use futures_util::FutureExt;
use tower::{Layer, Service};
use tracing::Instrument;

use self::compression::Coding;
use self::preconditions::Preconditions;
use self::trace::Trace;
use super::App;
use crate::http::response::problem::{Cause, Problem};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// The most of a method or a path that is logged, so that a client cannot fill the log with a few requests.
const MAX_LOGGED_BYTES: usize = 200;

/// Probes and scrapes are not limited, logged or traced.
const PROBES: [&str; 3] = ["/healthz", "/readyz", "/metrics"];

/// Answers one request. This is a plain function around the router, because axum would box and clone a layer for
/// every request.
pub async fn handle(app: &App, routes: &Router, peer: IpAddr, request: Request) -> Response {
    let began = Instant::now();
    let headers = request.headers();
    let method = request.method().clone();
    let uri = request.uri().clone();
    let id = request_id(headers);
    let is_probe = PROBES.contains(&uri.path());
    let client = rate_limit::client(peer, headers, &app.settings.trusted_proxies);
    let request_id = id.to_str().unwrap_or_default();
    let trace =
        if is_probe { Trace::none() } else { Trace::start(&request, &app.telemetry, client, request_id) };

    let limited_client = (!is_probe).then_some(client);
    let mut response = if let Err(refusal) =
        head::check_size(&request).and_then(|()| host::check(request.version(), headers))
    {
        refusal.into_response()
    } else if app.cors.is_fixed_for(&method) {
        // The future is large, and pinning it here saves copying it into the span's wrapper.
        let responding = pin!(respond(app, routes, limited_client, request));
        let mut response = responding.instrument(trace.span.clone()).await;
        cors::allow_any(response.headers_mut());
        response
    } else {
        let inside =
            |request| Box::pin(respond(app, routes, limited_client, request)).map(Ok::<_, Infallible>);
        // Both services are always ready.
        let Ok(response) = app
            .cors
            .layer
            .layer(tower::service_fn(inside))
            .call(request)
            .instrument(trace.span.clone())
            .await;
        response
    };
    let headers = response.headers_mut();
    headers.entry(header::CACHE_CONTROL).or_insert(const { HeaderValue::from_static("no-store") });
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, const { HeaderValue::from_static("nosniff") });

    let status = response.status().as_u16();
    let elapsed = began.elapsed();
    let trace_id = trace.id.map(tracing::field::display);
    trace.end(status);
    app.telemetry.record(uri.path(), status, elapsed.as_secs_f64());
    if let Some(Cause(cause)) = response.extensions().get() {
        tracing::error!(request_id, trace_id, status, cause, "a request failed");
    }
    if !is_probe && app.telemetry.is_worth_logging(status) {
        // The query is left out: a search may be for somebody's birthday or phone number.
        let method = &*shortened(method.as_str());
        let path = &*shortened(uri.path());
        let client = tracing::field::display(client);
        tracing::info!(
            request_id,
            trace_id,
            client,
            method,
            path,
            status,
            microseconds = elapsed.as_micros() as u64,
            "request"
        );
    }
    response.headers_mut().insert(REQUEST_ID, id);
    response
}

/// Answers any request but a CORS preflight. `limited_client` is `None` if the rate limit does not apply.
async fn respond(app: &App, routes: &Router, limited_client: Option<IpAddr>, request: Request) -> Response {
    let headers = request.headers();
    let method = request.method().clone();
    let preconditions = Preconditions::of(headers);
    let coding = if preconditions.needs_strong_tag() { Coding::Identity } else { Coding::preferred(headers) };

    let limited = app.limiter.as_ref().zip(limited_client);
    let response = match limited.map_or(Ok(()), |(limiter, client)| limiter.admit(client)) {
        Err(refusal) => refusal.into_response(),
        Ok(()) => route(routes, request).await,
    };
    let response = if buffers::needs_reservation(&response) {
        buffers::reserve(&app.service.memory, coding, response).await
    } else {
        response
    };
    let response = coding.apply(&method, response);
    // A route with side effects checks the preconditions itself, before it acts.
    if matches!(method, Method::GET | Method::HEAD) { preconditions.apply(response) } else { response }
}

/// Calls the router, and turns a handler's panic into a 500.
async fn route(routes: &Router, request: Request) -> Response {
    match AssertUnwindSafe(routes.clone().call(request)).catch_unwind().await {
        Ok(Ok(response)) => response,
        _ => Problem::internal("the request's handler panicked").into_response(),
    }
}

/// The client's `X-Request-Id` if it is short and plain enough for the log, or else a random one.
fn request_id(headers: &HeaderMap) -> HeaderValue {
    let is_plain = |id: &&HeaderValue| {
        (1..=128).contains(&id.len())
            && id.as_bytes().iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_.:".contains(byte))
    };
    let fresh = || {
        let id = fastrand::u64(..);
        let hex: [u8; 16] =
            std::array::from_fn(|digit| b"0123456789abcdef"[(id >> (4 * digit)) as usize % 16]);
        HeaderValue::from_bytes(&hex).expect("hex is a valid header")
    };
    headers.get(REQUEST_ID).filter(is_plain).cloned().unwrap_or_else(fresh)
}

fn shortened(text: &str) -> Cow<'_, str> {
    if text.len() <= MAX_LOGGED_BYTES {
        return text.into();
    }
    format!("{}…", &text[..text.floor_char_boundary(MAX_LOGGED_BYTES)]).into()
}
