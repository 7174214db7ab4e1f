//! The spans that are exported as traces, and the W3C headers that tie them together.
//!
//! While no collector is named, every span is disabled, and these functions do next to nothing.

use std::collections::HashMap;

use opentelemetry::Context;
use opentelemetry::propagation::TextMapPropagator;
use opentelemetry::trace::TraceContextExt;
use opentelemetry_sdk::propagation::TraceContextPropagator;
use tracing::Span;
use tracing::field::Empty;
use tracing_opentelemetry::OpenTelemetrySpanExt;

use crate::store::{BLOCK_DIGITS, Job, JobState};

/// Only spans with this target are exported, and the log shows none of them.
pub const TARGET: &str = "piserve::spans";

pub const TRACEPARENT: &str = "traceparent";
pub const TRACESTATE: &str = "tracestate";

/// The caller's place in its trace. Headers that are not valid give an empty context.
pub fn remote_context(traceparent: &str, tracestate: &str) -> Context {
    let headers = [(TRACEPARENT, traceparent), (TRACESTATE, tracestate)];
    let headers = HashMap::from(headers.map(|(name, value)| (name.to_owned(), value.to_owned())));
    TraceContextPropagator::new().extract_with_context(&Context::new(), &headers)
}

/// The `traceparent` that names the span which this task is in, if there is one.
pub fn current_traceparent() -> Option<String> {
    let mut headers = HashMap::new();
    TraceContextPropagator::new().inject_context(&Span::current().context(), &mut headers);
    headers.remove(TRACEPARENT)
}

/// The span of one attempt at `job`. It starts a trace of its own, because a job may outlive the request that queued
/// it and may serve many others. A link leads to that request.
pub fn job(job: &Job) -> Span {
    let span = tracing::info_span!(
        target: TARGET,
        parent: None,
        "job",
        piserve.job.id = job.id,
        piserve.job.radix = i64::from(job.radix),
        piserve.job.digits = job.blocks.saturating_mul(BLOCK_DIGITS) as i64,
        piserve.job.state = Empty,
        otel.status_description = Empty,
    );
    if let Some(traceparent) = job.traceparent() {
        span.add_link(remote_context(traceparent, "").span().span_context().clone());
    }
    span
}

/// Ends a job's span. An `error` gives it the status of a failure.
pub fn end_job(span: Span, state: JobState, error: Option<&str>) {
    span.record("piserve.job.state", state.name()).record("otel.status_description", error);
}

pub fn phase(job: &Span, name: &str) -> Span {
    tracing::info_span!(target: TARGET, parent: job, "phase", otel.name = name)
}
