//! The metrics registry, and the metrics of requests.

use std::collections::HashMap;

use prometheus_client::encoding::EncodeLabelSet;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use super::spec;
use crate::service::Service;

/// The label of everything that is not in the OpenAPI document, so that no client can add labels.
const OTHER: &str = "other";

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct RequestLabels {
    route: &'static str,
    status: u16,
}

pub struct Telemetry {
    registry: Registry,
    requests: Family<RequestLabels, Counter>,
    latency: HashMap<&'static str, Histogram>,
}

impl Telemetry {
    pub fn new(service: &Service) -> Self {
        let mut registry = Registry::with_prefix("piserve");
        let requests = Family::default();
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
        Self { registry, requests, latency }
    }

    pub fn record(&self, route: &str, status: u16, seconds: f64) {
        let (route, latency) =
            self.latency.get_key_value(route).unwrap_or_else(|| (&OTHER, &self.latency[OTHER]));
        latency.observe(seconds);
        self.requests.get_or_create(&RequestLabels { route, status }).inc();
    }

    pub fn encode(&self) -> String {
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry)
            .expect("writing to a string succeeds");
        text
    }
}
