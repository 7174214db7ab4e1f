//! What pages on other origins may send and read.

use std::time::Duration;

use axum::http::{HeaderName, Method, header};
use tower_http::cors::{AllowOrigin, CorsLayer};

use super::Settings;
use super::door::REQUEST_ID;

pub fn layer(settings: &Settings) -> CorsLayer {
    let origins = match settings.cors_origins.as_slice() {
        origins if origins.is_empty() || origins.iter().any(|origin| origin == "*") => AllowOrigin::any(),
        origins => AllowOrigin::list(origins.iter().cloned()),
    };
    let preference_applied = HeaderName::from_static("preference-applied");
    CorsLayer::new()
        .allow_origin(origins)
        .allow_methods([Method::GET, Method::HEAD, Method::POST, Method::DELETE])
        // The wildcard does not cover `Authorization`.
        .allow_headers([header::AUTHORIZATION, HeaderName::from_static("*")])
        .expose_headers([
            header::ETAG,
            header::ACCEPT_RANGES,
            header::CONTENT_RANGE,
            header::RETRY_AFTER,
            header::LOCATION,
            header::LINK,
            REQUEST_ID,
            preference_applied,
        ])
        .max_age(Duration::from_secs(86_400))
}
