//! The service's Prometheus metrics. Every label comes from a fixed set.

use std::sync::atomic::AtomicU64;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::info::Info;
use prometheus_client::registry::Registry;

use super::cache::Cache;
use super::memory::Budget;
use super::pool::{Lane, Pool};
use super::prefix::Prefix;
use crate::archive::Traffic;
use crate::arith::{Kernel, Radix};
use crate::series::Run;
use crate::store::{Damage, JobState};

type Label = [(&'static str, &'static str); 1];

/// The states in which an attempt at a job can end. An interrupted attempt ends as `queued`.
const ENDINGS: [JobState; 4] = [JobState::Done, JobState::Failed, JobState::Cancelled, JobState::Queued];
const PHASES: [&str; 5] = ["constants", "sum", "quotient", "witness", "conversion"];

#[derive(Default)]
pub struct Metrics {
    stored_digits: Family<[(&'static str, u32); 1], Gauge>,
    cache_bytes: Gauge,
    reserved_bytes: Gauge,
    client_bytes: Gauge,
    running: Family<Label, Gauge>,
    waiting: Family<Label, Gauge>,
    phase_seconds: Family<Label, Counter<f64, AtomicU64>>,
    pub(super) unclaimed_jobs: Gauge,
    pub(super) computations: Counter,
    pub(super) ended_jobs: Family<Label, Counter>,
    damaged_blocks: Counter,
    pub(super) damaged_segments: Counter,
    pub(super) built_segments: Counter,
}

impl Metrics {
    /// Creates the labelled counters at zero. A counter that first appears at 1 shows no increase, so an alert would
    /// miss its first event.
    fn start_at_zero(&self) {
        for state in ENDINGS {
            self.ended_jobs.get_or_create(&[("state", state.name())]).inc_by(0);
        }
        for phase in PHASES {
            self.phase_seconds.get_or_create(&[("phase", phase)]).inc_by(0.0);
        }
    }

    pub(super) fn record_phases(&self, run: &Run) {
        for (phase, seconds) in &run.seconds {
            self.phase_seconds.get_or_create(&[("phase", phase)]).inc_by(*seconds);
        }
    }

    pub(super) fn report_damage(&self, radix: Radix, number: u64, damage: Damage) {
        tracing::error!(
            radix = radix.base(),
            block = number,
            "a stored block {damage}, so it will be computed again"
        );
        self.damaged_blocks.inc();
    }

    pub(super) fn register(&self, registry: &mut Registry, cache: &Cache, traffic: &Traffic) {
        self.start_at_zero();
        let build = [("version", env!("CARGO_PKG_VERSION")), ("kernel", Kernel::active().name())];
        registry.register("build", "The release, and its arithmetic kernel", Info::new(build));
        registry.register("archive_calls", "Requests to the archives' URLs", traffic.calls.clone());
        registry.register("archive_bytes", "Bytes that those returned", traffic.bytes.clone());
        registry.register(
            "archive_failures",
            "Those that failed, even if a retry succeeded",
            traffic.failures.clone(),
        );
        registry.register("stored_digits", "Digits after the point in the store", self.stored_digits.clone());
        registry.register("cache_hits", "Lookups that the memory cache answered", cache.hits.clone());
        registry.register("cache_misses", "Lookups that it did not", cache.misses.clone());
        registry.register("cache_bytes", "The memory cache's size", self.cache_bytes.clone());
        registry.register("reserved_bytes", "Memory reserved for running work", self.reserved_bytes.clone());
        registry.register("client_bytes", "Memory reserved for connections", self.client_bytes.clone());
        registry.register("running_tasks", "Tasks on the blocking pool", self.running.clone());
        registry.register("queued_requests", "Requests waiting for the blocking pool", self.waiting.clone());
        registry.register("queued_jobs", "Jobs that no replica is running", self.unclaimed_jobs.clone());
        registry.register("ended_jobs", "Jobs that this process ended", self.ended_jobs.clone());
        registry.register("computations", "Computations that this process stored", self.computations.clone());
        registry.register("phase_seconds", "Time spent computing digits", self.phase_seconds.clone());
        registry.register(
            "built_index_segments",
            "Segments of the search index that this process built",
            self.built_segments.clone(),
        );
        registry.register(
            "damaged_index_segments",
            "Searches that found a part of the index missing or altered",
            self.damaged_segments.clone(),
        );
        registry.register(
            "damaged_blocks",
            "Reads that found a block missing or altered",
            self.damaged_blocks.clone(),
        );
    }

    /// Brings the gauges up to date, without touching the database.
    pub(super) fn sample(&self, prefix: &Prefix, pool: &Pool, memory: &Budget, cache: &Cache) {
        for radix in Radix::ALL {
            self.stored_digits.get_or_create(&[("radix", radix.base())]).set(prefix.digits(radix) as i64);
        }
        for lane in Lane::ALL {
            let (running, waiting) = pool.load(lane);
            self.running.get_or_create(&[("lane", lane.name())]).set(running as i64);
            self.waiting.get_or_create(&[("lane", lane.name())]).set(waiting as i64);
        }
        self.cache_bytes.set(cache.stats().bytes as i64);
        self.reserved_bytes.set(memory.task_bytes() as i64);
        self.client_bytes.set(memory.client_bytes() as i64);
    }
}
