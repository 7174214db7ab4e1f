//! The metrics registry, and the metrics of requests.

use std::num::NonZeroU32;

use governor::{DefaultDirectRateLimiter, Quota};
use prometheus_client::encoding::EncodeLabelSet;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use crate::service::{ProcessMetrics, Service};

/// The route label of every path that is not in the OpenAPI document, so that no client can add labels.
const OTHER: &str = "other";

/// The statuses that alerts watch. Their counters start at 0 on every route, so that the first occurrence shows as an
/// increase.
const WATCHED_STATUSES: [u16; 4] = [200, 429, 500, 503];

/// The most successful requests that are logged in a second.
const SUCCESS_LINES: NonZeroU32 = NonZeroU32::new(1000).unwrap();

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct RequestLabels {
    route: &'static str,
    status: u16,
}

/// The counters of dropped log lines, labelled by the reason.
#[derive(Clone, Default)]
pub struct DroppedLines(Family<[(&'static str, &'static str); 1], Counter>);

pub struct Telemetry {
    registry: Registry,
    success_lines: DefaultDirectRateLimiter,
    skipped_lines: Counter,
    requests: Family<RequestLabels, Counter>,
    /// The metrics of each route. [`OTHER`] comes last, because it matches any path.
    routes: Vec<RouteMetrics>,
}

/// A route's metrics, kept here so that a request need not look them up by label.
struct RouteMetrics {
    label: &'static str,
    /// The path before and after `{id}`, if it has one.
    around_id: Option<(&'static str, &'static str)>,
    latency: Histogram,
    successes: Counter,
}

impl DroppedLines {
    pub fn because(&self, reason: &'static str) -> Counter {
        self.0.get_or_create(&[("reason", reason)]).clone()
    }
}

impl Telemetry {
    pub fn new(
        service: &Service,
        dropped: &DroppedLines,
        paths: impl Iterator<Item = &'static str> + Clone,
    ) -> Self {
        let mut root = Registry::default();
        root.register_collector(Box::new(ProcessMetrics));
        let registry = root.sub_registry_with_prefix("piserve");
        let requests = Family::<_, Counter>::default();
        for route in paths.clone().chain([OTHER]) {
            for status in WATCHED_STATUSES {
                requests.get_or_create(&RequestLabels { route, status }).inc_by(0);
            }
        }
        registry.register("http_requests", "Requests answered", requests.clone());
        let family = Family::<[(&str, &str); 1], _>::new_with_constructor(|| {
            Histogram::new(exponential_buckets(0.0001, 4.0, 10))
        });
        let route = |label: &'static str| RouteMetrics {
            label,
            around_id: label.split_once("{id}"),
            latency: family.get_or_create(&[("route", label)]).clone(),
            successes: requests.get_or_create(&RequestLabels { route: label, status: 200 }).clone(),
        };
        let routes = paths.chain([OTHER]).map(route).collect();
        registry.register("http_request_duration_seconds", "Time until a reply's head is ready", family);
        registry.register("dropped_log_lines", "Lines that were not logged", dropped.0.clone());
        service.register_metrics(registry);
        Self {
            registry: root,
            success_lines: DefaultDirectRateLimiter::direct(Quota::per_second(SUCCESS_LINES)),
            skipped_lines: dropped.because("rate"),
            requests,
            routes,
        }
    }

    /// The path of the OpenAPI document that `path` fits, if there is one.
    pub fn route(&self, path: &str) -> Option<&'static str> {
        Some(self.metrics_of(path).label).filter(|label| *label != OTHER)
    }

    fn metrics_of(&self, path: &str) -> &RouteMetrics {
        self.routes.iter().find(|route| route.matches(path)).expect("the last one fits anything")
    }

    pub fn record(&self, path: &str, status: u16, seconds: f64) {
        let route = self.metrics_of(path);
        route.latency.observe(seconds);
        match status {
            200 => route.successes.inc(),
            _ => self.requests.get_or_create(&RequestLabels { route: route.label, status }).inc(),
        };
    }

    /// Whether to log a request. Errors always are. Successes are limited in rate, because under a flood they would
    /// fill the disk; the metrics still count them all.
    pub fn is_worth_logging(&self, status: u16) -> bool {
        status >= 400 || self.success_lines.check().inspect_err(|_| _ = self.skipped_lines.inc()).is_ok()
    }

    pub fn encode(&self) -> String {
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry)
            .expect("writing to a string succeeds");
        text
    }
}

impl RouteMetrics {
    fn matches(&self, path: &str) -> bool {
        match self.around_id {
            Some((before, after)) => path
                .strip_prefix(before)
                .and_then(|rest| rest.strip_suffix(after))
                .is_some_and(|id| !id.contains('/')),
            None => path == self.label || self.label == OTHER,
        }
    }
}
