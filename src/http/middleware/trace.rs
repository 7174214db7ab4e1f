//! A request's span, by OpenTelemetry's conventions for HTTP servers. It holds no query and no credential.

use std::net::IpAddr;

use axum::extract::Request;
use axum::http::{HeaderName, Version};
use opentelemetry::Context;
use opentelemetry::trace::{TraceContextExt, TraceId};
use tracing::Span;
use tracing::field::Empty;
use tracing_opentelemetry::OpenTelemetrySpanExt;

use super::shortened;
use super::telemetry::Telemetry;
use crate::service::spans::{self, TRACEPARENT, TRACESTATE};

/// Any other method is recorded as `_OTHER`, so that no client can invent names of spans.
const METHODS: [&str; 9] = ["CONNECT", "DELETE", "GET", "HEAD", "OPTIONS", "PATCH", "POST", "PUT", "TRACE"];

/// A longer `tracestate` is dropped, as its standard allows, since each span that waits for export holds a copy.
const MAX_TRACESTATE_BYTES: usize = 512;

pub struct Trace {
    pub span: Span,
    /// The trace's id. A caller's `traceparent` gives one even while nothing is exported.
    pub id: Option<TraceId>,
}

impl Trace {
    pub fn none() -> Self {
        Self { span: Span::none(), id: None }
    }

    pub fn start(request: &Request, telemetry: &Telemetry, client: IpAddr, request_id: &str) -> Self {
        let path = request.uri().path();
        let method = || METHODS.into_iter().find(|known| *known == request.method().as_str());
        let name = || {
            let method = method().unwrap_or("HTTP");
            telemetry.route(path).map_or(method.to_owned(), |route| format!("{method} {route}"))
        };
        // The fields are worked out only if the span is enabled.
        let span = tracing::info_span!(
            target: spans::TARGET,
            parent: None,
            "request",
            otel.name = name(),
            otel.kind = "server",
            otel.status_code = Empty,
            http.request.method = method().unwrap_or("_OTHER"),
            http.route = telemetry.route(path),
            http.response.status_code = Empty,
            url.path = &*shortened(path),
            url.scheme = "http",
            network.protocol.version = if request.version() == Version::HTTP_10 { "1.0" } else { "1.1" },
            client.address = %client,
            piserve.request.id = request_id,
        );
        let mut context = caller(request);
        if !span.is_disabled() {
            span.set_parent(context.unwrap_or_default()).ok();
            context = Some(span.context());
        }
        let id = context.map(|context| context.span().span_context().trace_id());
        Self { span, id: id.filter(|id| *id != TraceId::INVALID) }
    }

    pub fn end(self, status: u16) {
        if self.span.is_disabled() {
            return;
        }
        self.span.record("http.response.status_code", i64::from(status));
        if status >= 500 {
            self.span.record("otel.status_code", "error").set_attribute("error.type", status.to_string());
        }
    }
}

fn caller(request: &Request) -> Option<Context> {
    let header = |name: HeaderName| request.headers().get(name)?.to_str().ok();
    let traceparent = header(const { HeaderName::from_static(TRACEPARENT) })?;
    let tracestate = header(const { HeaderName::from_static(TRACESTATE) })
        .filter(|state| state.len() <= MAX_TRACESTATE_BYTES);
    Some(spans::remote_context(traceparent, tracestate.unwrap_or_default()))
}
