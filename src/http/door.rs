//! What happens to every request: its id, CORS, the rate limit, panics, compression, 304 and the log.

use std::convert::Infallible;
use std::net::IpAddr;
use std::panic::AssertUnwindSafe;
use std::time::Instant;

use axum::Router;
use axum::extract::Request;
use axum::http::{HeaderMap, HeaderName, HeaderValue, header};
use axum::response::{IntoResponse, Response};
use futures_util::FutureExt;
use tower::{Layer, Service};

use super::coding::Coding;
use super::etag::KnownTags;
use super::problem::{Cause, Problem};
use super::routes::jobs::{Accepted, prefers_async};
use super::{App, rate_limit};

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// Probes and scrapes are neither limited nor logged.
const PROBES: [&str; 3] = ["/healthz", "/readyz", "/metrics"];

/// It stands outside the router, where axum would box and clone it for every request.
pub async fn pass(app: &App, routes: &Router, peer: IpAddr, request: Request) -> Response {
    let began = Instant::now();
    let (headers, method, uri) = (request.headers(), request.method().clone(), request.uri().clone());
    let id = request_id(headers);
    let is_probe = PROBES.contains(&uri.path());
    let client = rate_limit::client(peer, headers, &app.settings.trusted_proxies);

    let limited_client = (!is_probe).then_some(client);
    let inside =
        tower::service_fn(|request| answer(app, routes, limited_client, request).map(Ok::<_, Infallible>));
    // Both services are always ready.
    let Ok(mut response) = app.cors.layer(inside).call(request).await;
    response.headers_mut().entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    response.headers_mut().insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));

    let (status, elapsed) = (response.status().as_u16(), began.elapsed());
    let request_id = id.to_str().unwrap_or_default();
    app.telemetry.record(uri.path(), status, elapsed.as_secs_f64());
    if let Some(Cause(cause)) = response.extensions().get() {
        tracing::error!(request_id, status, cause, "a request failed");
    }
    if !is_probe && app.telemetry.is_worth_logging(status) {
        // The query is left out: a search may be for somebody's birthday or phone number.
        let (method, path, client) = (method.as_str(), uri.path(), tracing::field::display(client));
        tracing::info!(
            request_id,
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

/// The reply to anything but a preflight.
async fn answer(app: &App, routes: &Router, limited_client: Option<IpAddr>, request: Request) -> Response {
    let (headers, method) = (request.headers(), request.method().clone());
    let (coding, known_tags) = (Coding::preferred(headers), KnownTags::of(headers));
    let prefers_async = prefers_async(headers);

    let limited = app.limiter.as_ref().zip(limited_client);
    let mut response = match limited.map_or(Ok(()), |(limiter, client)| limiter.admit(client)) {
        Err(refusal) => refusal.into_response(),
        Ok(()) => match AssertUnwindSafe(routes.clone().call(request)).catch_unwind().await {
            Ok(Ok(response)) => response,
            Err(_) => Problem::internal("the request's handler panicked").into_response(),
        },
    };
    if prefers_async && let Some(accepted) = response.extensions_mut().remove::<Accepted>() {
        response = accepted.into_response();
        response.headers_mut().insert("preference-applied", HeaderValue::from_static("respond-async"));
    }
    known_tags.revalidate(coding.apply(&method, response))
}

/// The client's id if it is short and plain, since it goes into logs. Otherwise a new one.
fn request_id(headers: &HeaderMap) -> HeaderValue {
    let is_plain = |id: &&HeaderValue| {
        (1..=128).contains(&id.len())
            && id.as_bytes().iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_.:".contains(byte))
    };
    let fresh = || format!("{:016x}", fastrand::u64(..)).try_into().expect("hex is a valid header");
    headers.get(REQUEST_ID).filter(is_plain).cloned().unwrap_or_else(fresh)
}
