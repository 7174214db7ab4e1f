//! What pages on other origins may send and read.

use std::time::Duration;

use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, header};
use tower_http::cors::{AllowOrigin, CorsLayer};

const EXPOSED: &str = "etag,accept-ranges,content-range,retry-after,location,link,x-request-id,preference-applied,x-digit-source";

pub struct Cors {
    pub layer: CorsLayer,
    allows_any: bool,
}

impl Cors {
    /// Allows calls from `origins`, or from any origin if the list is empty.
    pub fn new(origins: &[HeaderValue]) -> Self {
        let allows_any = origins.is_empty() || origins.iter().any(|origin| origin == "*");
        let layer = CorsLayer::new()
            .allow_origin(if allows_any {
                AllowOrigin::any()
            } else {
                AllowOrigin::list(origins.iter().cloned())
            })
            .allow_methods([Method::GET, Method::HEAD, Method::POST, Method::DELETE])
            // The wildcard does not cover `Authorization`.
            .allow_headers([header::AUTHORIZATION, HeaderName::from_static("*")])
            .expose_headers(EXPOSED.split(',').map(HeaderName::from_static).collect::<Vec<_>>())
            .max_age(Duration::from_secs(86_400));
        Self { layer, allows_any }
    }

    /// Whether the layer would add only the headers that [`allow_any`] adds. Calling that directly is far quicker.
    pub fn is_fixed_for(&self, method: &Method) -> bool {
        self.allows_any && method != Method::OPTIONS
    }
}

pub fn allow_any(headers: &mut HeaderMap) {
    headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, const { HeaderValue::from_static(EXPOSED) });
    headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, const { HeaderValue::from_static("*") });
}
