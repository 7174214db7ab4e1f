//! The HTTP interface. A request passes through `server`, `middleware`, `extract`, `routes` and `response`.

mod extract;
#[cfg(any(test, fuzzing))]
mod fuzzing;
mod middleware;
mod response;
mod routes;
mod server;
#[cfg(test)]
mod tests;

use std::num::NonZeroU32;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use ipnet::IpNet;
use tokio::sync::Semaphore;

#[cfg(any(test, fuzzing))]
pub use self::fuzzing::read_request;
pub use self::middleware::telemetry::DroppedLines;
use self::middleware::{cors, rate_limit, telemetry};
pub use self::response::links::BasePath;
pub use self::server::serve;
use crate::service::{Answer, Service};

/// The limit on open event streams, each of which polls the store.
const MAX_EVENT_STREAMS: usize = 256;

/// How the service treats its clients. It has no `Debug`, so the token cannot reach a log.
pub struct Settings {
    pub base_path: BasePath,
    pub admin_token: Option<String>,
    /// The requests that each client may make in a second.
    pub rate_limit: Option<NonZeroU32>,
    pub trusted_proxies: Vec<IpNet>,
    /// The origins that browsers may call from. An empty list allows any.
    pub cors_origins: Vec<axum::http::HeaderValue>,
    pub client_timeout: Duration,
    pub idle_timeout: Duration,
    pub max_body_bytes: u64,
    pub max_connections: usize,
    pub dropped_log_lines: DroppedLines,
}

/// The state that all connections and handlers share.
struct App {
    service: Arc<Service>,
    settings: Settings,
    cors: cors::Cors,
    limiter: Option<rate_limit::Limiter>,
    telemetry: telemetry::Telemetry,
    /// The OpenAPI document as YAML and as JSON, each rendered on its first request.
    documents: [OnceLock<Answer>; 2],
    event_streams: Arc<Semaphore>,
    connection_permits: Arc<Semaphore>,
}

type Shared = Arc<App>;

impl App {
    fn new(service: Arc<Service>, settings: Settings) -> Shared {
        Arc::new(Self {
            cors: cors::Cors::new(&settings.cors_origins),
            limiter: settings.rate_limit.map(rate_limit::Limiter::new),
            telemetry: telemetry::Telemetry::new(&service, &settings.dropped_log_lines, routes::SPEC.paths()),
            documents: Default::default(),
            event_streams: Arc::new(Semaphore::new(MAX_EVENT_STREAMS)),
            connection_permits: Arc::new(Semaphore::new(settings.max_connections)),
            service,
            settings,
        })
    }
}
