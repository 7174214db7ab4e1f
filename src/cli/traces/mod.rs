//! Exporting traces by OTLP, as the standard `OTEL_*` variables say.
//!
//! Those variables are often set for a whole host or cluster, so a mistake in them does not stop the server.

mod collector;

use std::time::Duration;

use opentelemetry::trace::TracerProvider;
use opentelemetry::{Key, KeyValue};
use opentelemetry_otlp::{ExporterBuildError, SpanExporter, WithHttpConfig};
use opentelemetry_sdk::Resource;
use opentelemetry_sdk::resource::{EnvResourceDetector, ResourceDetector};
use opentelemetry_sdk::trace::SdkTracerProvider;
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::{Layer, Registry};

use self::collector::Collector;
use crate::service::spans;
use crate::text::quoted;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

/// How long the exit waits for the last spans to be sent.
const FLUSH_TIMEOUT: Duration = Duration::from_secs(1);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The endpoint is not shown, since it may hold a secret.
    #[error("the OTLP endpoint must be a URL that starts with http:// or https://")]
    Endpoint,
    #[error("the OTLP protocol is {}, but only http/protobuf is supported", quoted(.0))]
    Protocol(String),
    #[error(transparent)]
    Exporter(#[from] ExporterBuildError),
    #[error(transparent)]
    Runtime(#[from] std::io::Error),
}

/// Sends spans in batches from a thread of its own, and drops them while its queue is full. It flushes when dropped.
pub struct Exporter(SdkTracerProvider);

impl Exporter {
    /// The exporter that the variables ask for, if any.
    pub fn from_environment() -> Result<Option<Self>, Error> {
        let is_off = variable("OTEL_SDK_DISABLED").is_some_and(|value| value.eq_ignore_ascii_case("true"))
            || variable("OTEL_TRACES_EXPORTER")
                .is_some_and(|list| !list.split(',').any(|name| name.trim().eq_ignore_ascii_case("otlp")));
        let Some(endpoint) = otlp_setting("ENDPOINT").filter(|_| !is_off) else { return Ok(None) };
        let endpoint = endpoint.parse::<axum::http::Uri>().map_err(|_| Error::Endpoint)?;
        if !matches!(endpoint.scheme_str(), Some("http" | "https")) {
            return Err(Error::Endpoint);
        }
        if let Some(protocol) =
            otlp_setting("PROTOCOL").filter(|it| !it.eq_ignore_ascii_case("http/protobuf"))
        {
            return Err(Error::Protocol(protocol));
        }
        let milliseconds = otlp_setting("TIMEOUT").and_then(|text| text.parse().ok()).filter(|it| *it > 0);
        let collector = Collector::new(milliseconds.map_or(DEFAULT_TIMEOUT, Duration::from_millis))?;
        // The crates read the other variables themselves: headers, compression, the sampler and the batches.
        let exporter = SpanExporter::builder().with_http().with_http_client(collector).build()?;
        Ok(Some(Self(
            SdkTracerProvider::builder().with_resource(resource()).with_batch_exporter(exporter).build(),
        )))
    }

    /// The layer that hands it the spans. Log lines are left out, so only the spans' own fields are exported.
    pub fn layer(&self) -> Box<dyn Layer<Registry> + Send + Sync> {
        let layer = tracing_opentelemetry::layer()
            .with_tracer(self.0.tracer("piserve"))
            .with_location(false)
            .with_target(false)
            .with_threads(false)
            .with_tracked_inactivity(false);
        layer.with_filter(filter_fn(|metadata| metadata.target() == spans::TARGET)).boxed()
    }
}

impl Drop for Exporter {
    fn drop(&mut self) {
        if self.0.shutdown_with_timeout(FLUSH_TIMEOUT).is_err() {
            tracing::warn!("stopping without the collector having taken the last spans");
        }
    }
}

/// What every span says about this process. The variables override the name and the version.
fn resource() -> Resource {
    let given = |key: &'static str| EnvResourceDetector::new().detect().get(&Key::new(key));
    let name = variable("OTEL_SERVICE_NAME").map(Into::into).or_else(|| given("service.name"));
    let version = given("service.version").unwrap_or(env!("CARGO_PKG_VERSION").into());
    let name = name.unwrap_or("piserve".into());
    Resource::builder()
        .with_service_name(name)
        .with_attribute(KeyValue::new("service.version", version))
        .build()
}

/// A setting of the exporter. The variable for traces comes before the general one.
fn otlp_setting(name: &str) -> Option<String> {
    variable(&format!("OTEL_EXPORTER_OTLP_TRACES_{name}"))
        .or_else(|| variable(&format!("OTEL_EXPORTER_OTLP_{name}")))
}

/// An empty variable counts as unset.
fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.trim().is_empty())
}
