//! The metrics registry, and the metrics of requests.

use std::num::NonZeroU32;

use governor::{DefaultDirectRateLimiter, Quota};
use prometheus_client::encoding::EncodeLabelSet;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use super::spec;
use crate::service::Service;

/// The label of everything that is not in the OpenAPI document, so that no client can add labels.
const OTHER: &str = "other";

/// The statuses that alerts watch. They start at 0 on every route, so that the first one is an increase.
const WATCHED_STATUSES: [u16; 4] = [200, 429, 500, 503];

/// The most successful requests that are logged in a second.
const SUCCESS_LINES: NonZeroU32 = NonZeroU32::new(1000).unwrap();

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct RequestLabels {
    route: &'static str,
    status: u16,
}

pub struct Telemetry {
    registry: Registry,
    success_lines: DefaultDirectRateLimiter,
    requests: Family<RequestLabels, Counter>,
    /// By route, with [`OTHER`] last.
    latency: Vec<(&'static str, Histogram)>,
}

impl Telemetry {
    pub fn new(service: &Service) -> Self {
        let mut registry = Registry::with_prefix("piserve");
        let requests = Family::<_, Counter>::default();
        for route in spec::paths().chain([OTHER]) {
            for status in WATCHED_STATUSES {
                requests.get_or_create(&RequestLabels { route, status }).inc_by(0);
            }
        }
        registry.register("http_requests", "Requests answered", requests.clone());
        let family = Family::<[(&str, &str); 1], _>::new_with_constructor(|| {
            Histogram::new(exponential_buckets(0.0001, 4.0, 10))
        });
        let latency = spec::paths()
            .chain([OTHER])
            .map(|route| (route, family.get_or_create(&[("route", route)]).clone()));
        let latency = latency.collect();
        registry.register("http_request_duration_seconds", "Time until a reply's head is ready", family);
        service.register_metrics(&mut registry);
        Self {
            registry,
            success_lines: DefaultDirectRateLimiter::direct(Quota::per_second(SUCCESS_LINES)),
            requests,
            latency,
        }
    }

    pub fn record(&self, path: &str, status: u16, seconds: f64) {
        let found = self.latency.iter().find(|(route, _)| *route == OTHER || fits(path, route));
        let (route, latency) = found.expect("the last one fits anything");
        latency.observe(seconds);
        self.requests.get_or_create(&RequestLabels { route, status }).inc();
    }

    /// Under a flood, a line for each success would only fill the disk. The metrics still count them all.
    pub fn is_worth_logging(&self, status: u16) -> bool {
        status >= 400 || self.success_lines.check().is_ok()
    }

    pub fn encode(&self) -> String {
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry)
            .expect("writing to a string succeeds");
        text
    }
}

fn fits(path: &str, route: &str) -> bool {
    match route.split_once("{id}") {
        Some((before, after)) => path
            .strip_prefix(before)
            .and_then(|rest| rest.strip_suffix(after))
            .is_some_and(|id| !id.contains('/')),
        None => path == route,
    }
}
