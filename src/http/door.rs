//! What happens to every request: its id, the rate limit, panics, conditional replies and the log.

use std::panic::AssertUnwindSafe;
use std::time::Instant;

use axum::body::Body;
use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use futures_util::FutureExt;

use super::problem::{Cause, Problem};
use super::routes::jobs::{Accepted, prefers_async};
use super::server::Peer;
use super::{Shared, rate_limit};

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// Probes and scrapes are neither limited nor logged unless they fail.
const PROBES: [&str; 3] = ["/healthz", "/readyz", "/metrics"];

pub async fn pass(State(app): State<Shared>, request: Request, next: Next) -> Response {
    let began = Instant::now();
    let (headers, method, uri) = (request.headers(), request.method().clone(), request.uri().clone());
    let id = request_id(headers);
    let matched = request.extensions().get::<MatchedPath>().cloned();
    let route = matched.as_ref().map_or("unmatched", MatchedPath::as_str);
    let is_probe = PROBES.contains(&route);
    let peer = request.extensions().get::<Peer>();
    let client = peer.map(|peer| rate_limit::client(peer.0, headers, &app.settings.trusted_proxies));
    let known_tags: Vec<_> = headers.get_all(header::IF_NONE_MATCH).iter().cloned().collect();
    let prefers_async = prefers_async(headers);

    let limited = app.limiter.as_ref().zip(client).filter(|_| !is_probe);
    let mut response = match limited.map_or(Ok(()), |(limiter, client)| limiter.admit(client)) {
        Err(refusal) => refusal.into_response(),
        Ok(()) => match AssertUnwindSafe(next.run(request)).catch_unwind().await {
            Ok(response) => response,
            Err(_) => Problem::internal("the request's handler panicked").into_response(),
        },
    };
    if prefers_async && let Some(accepted) = response.extensions_mut().remove::<Accepted>() {
        response = accepted.into_response();
        response.headers_mut().insert("preference-applied", HeaderValue::from_static("respond-async"));
    }
    if response.headers().get(header::ETAG).is_some_and(|tag| is_known(tag, &known_tags)) {
        response = not_modified(response);
    }
    response.headers_mut().entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    response.headers_mut().insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));

    let (status, seconds) = (response.status().as_u16(), began.elapsed().as_secs_f64());
    let request_id = id.to_str().unwrap_or_default();
    app.telemetry.record(route, status, seconds);
    if let Some(Cause(cause)) = response.extensions().get() {
        tracing::error!(request_id, status, cause, "a request failed");
    }
    if !is_probe {
        // The query is left out: a search may be for somebody's birthday or phone number.
        let (method, path, client) = (method.as_str(), uri.path(), client.map(tracing::field::display));
        tracing::info!(request_id, client, method, path, status, seconds, "request");
    }
    response.headers_mut().insert(REQUEST_ID, id);
    response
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

/// The weak comparison of RFC 9110.
fn is_known(tag: &HeaderValue, known: &[HeaderValue]) -> bool {
    let opaque = |tag: &str| tag.trim().trim_start_matches("W/").to_owned();
    let mut known = known.iter().filter_map(|list| list.to_str().ok()).flat_map(|list| list.split(','));
    known.any(|known| known.trim() == "*" || tag.to_str().is_ok_and(|tag| opaque(tag) == opaque(known)))
}

fn not_modified(response: Response) -> Response {
    let (mut head, _) = response.into_parts();
    head.status = StatusCode::NOT_MODIFIED;
    head.headers.remove(header::CONTENT_LENGTH);
    head.headers.remove(header::CONTENT_TYPE);
    Response::from_parts(head, Body::empty())
}
