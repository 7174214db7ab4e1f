//! The metrics that Prometheus's own clients give for any process, under their usual names.

use std::fmt;
use std::time::UNIX_EPOCH;

use prometheus_client::collector::Collector;
use prometheus_client::encoding::{DescriptorEncoder, EncodeMetric};
use prometheus_client::metrics::counter::ConstCounter;
use prometheus_client::metrics::gauge::ConstGauge;

use crate::system;

/// Reads the figures at each scrape. Where the system does not give them, they are left out.
#[derive(Debug)]
pub struct ProcessMetrics;

impl Collector for ProcessMetrics {
    fn encode(&self, mut encoder: DescriptorEncoder) -> fmt::Result {
        let Some(usage) = system::usage() else { return Ok(()) };
        let mut encode = |name: &str, help: &str, metric: &dyn EncodeMetric| {
            metric.encode(encoder.encode_descriptor(name, help, None, metric.metric_type())?)
        };
        let processor_time = ConstCounter::new(usage.processor_time.as_secs_f64());
        encode("process_cpu_seconds", "Processor time, in user and system mode.", &processor_time)?;
        let started = usage.started.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64();
        encode(
            "process_start_time_seconds",
            "When the process started, since 1970.",
            &ConstGauge::new(started),
        )?;
        for (name, help, value) in [
            ("process_resident_memory_bytes", "Memory in use.", usage.resident_bytes),
            ("process_virtual_memory_bytes", "Address space in use.", usage.virtual_bytes),
            ("process_threads", "Threads.", usage.threads),
            ("process_open_fds", "Open file descriptors.", usage.open_files),
            ("process_max_fds", "The limit on open file descriptors.", usage.max_open_files),
        ] {
            encode(name, help, &ConstGauge::new(value as f64))?;
        }
        Ok(())
    }
}
