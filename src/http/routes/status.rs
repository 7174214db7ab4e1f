//! `GET /status`

use std::collections::BTreeMap;

use axum::Json;
use axum::extract::State;
use serde::Serialize;
use utoipa::ToSchema;

use crate::arith::{Kernel, Radix};
use crate::http::Shared;
use crate::http::extract::parameters::NoParameters;
use crate::http::response::problem::{ArchivedRange, Problem};
use crate::series::analysis::Precision;
use crate::service::search::{IndexState, Search};
use crate::store;

#[derive(Serialize, ToSchema)]
pub struct Status {
    version: &'static str,
    ready: bool,
    /// `compute` or `serve`.
    role: &'static str,
    /// The source of new digits.
    series: String,
    /// That series' level.
    level: u32,
    /// `ifma`, `avx2`, `neon` or `gmp`.
    kernel: &'static str,
    threads: usize,
    /// `sqlite` or `postgres`.
    database: &'static str,
    /// Whether this process cannot write to the store now, as on a standby.
    read_only: bool,
    /// Digits after the point, by radix.
    #[schema(example = json!({"10": 131072, "16": 0}))]
    stored: BTreeMap<String, u64>,
    /// What the archives offer. Those digits are not proven.
    archives: Vec<ArchivedRange>,
    index: Index,
    limits: Limits,
    cache: Cache,
    /// The last hundred, oldest first.
    computations: Vec<Computation>,
}

/// The search index. Searches read the digits that it does not cover.
#[derive(Serialize, ToSchema)]
struct Index {
    /// `ready`, `incomplete` while more of it is due, `no_room` if the disk is needed for digits, or `off`.
    state: &'static str,
    /// The digits that it covers, by radix.
    #[schema(example = json!({"10": 131072, "16": 0}))]
    digits: BTreeMap<String, u64>,
}

/// The limits on digits are for radix 10, and are lowered to what memory allows.
#[derive(Serialize, ToSchema)]
struct Limits {
    on_demand_digits: u64,
    /// The last position for up to 32 digits in radix 16.
    on_demand_position: u64,
    max_digits: u64,
    /// The most digits of an archive that one request searches. With 0, archives are not searched.
    archive_search_digits: u64,
    precision: u64,
    wait_seconds: f64,
    memory_bytes: u64,
    body_bytes: u64,
    /// Requests a second for each client, or null.
    rate_limit: Option<u32>,
}

#[derive(Serialize, ToSchema)]
struct Cache {
    capacity_bytes: u64,
    bytes: u64,
    entries: u64,
    hits: u64,
    misses: u64,
}

#[derive(Serialize, ToSchema)]
#[schema(example = json!({
    "series": "campbell", "r": 13260, "terms": 853, "digits": 131072, "radix": 10, "witness": "bbp", "seconds": 0.03,
}))]
struct Computation {
    series: String,
    r: i64,
    terms: i64,
    digits: i64,
    radix: i64,
    witness: String,
    seconds: f64,
}

impl Index {
    async fn of(search: &Search) -> Result<Self, Problem> {
        let mut state = IndexState::Ready;
        let mut digits = BTreeMap::new();
        for radix in Radix::ALL {
            state = state.max(search.index_state(radix).await?);
            digits.insert(radix.base().to_string(), search.indexed_digits(radix).await);
        }
        Ok(Self { state: state.name(), digits })
    }
}

impl From<store::Computation> for Computation {
    fn from(
        store::Computation { series, r, terms, digits, radix, witness, seconds }: store::Computation,
    ) -> Self {
        Self { series, r, terms, digits, radix, witness, seconds }
    }
}

/// Read what is stored, the limits and where the digits came from
#[utoipa::path(get, path = "/status", tag = "Operations", responses((status = 200, description = "The status", body = Status)))]
pub async fn get_status(State(app): State<Shared>, _: NoParameters) -> Result<Json<Status>, Problem> {
    let service = &app.service;
    let settings = &app.service.settings;
    service.prefix.refresh().await?;
    let cache = service.cache_stats();
    Ok(Json(Status {
        version: env!("CARGO_PKG_VERSION"),
        ready: service.is_ready(),
        role: settings.role.name(),
        series: settings.series.id(),
        level: settings.series.level().number(),
        kernel: Kernel::active().name(),
        threads: settings.threads,
        database: service.database_engine(),
        read_only: service.is_read_only().await?,
        stored: Radix::ALL.map(|radix| (radix.base().to_string(), service.prefix.digits(radix))).into(),
        archives: service.archived().into_iter().map(ArchivedRange::from).collect(),
        index: Index::of(&service.search).await?,
        limits: Limits {
            on_demand_digits: service.prefix.on_demand_limit(Radix::Decimal).digits,
            on_demand_position: settings.on_demand_position,
            max_digits: service.prefix.job_limit(Radix::Decimal).digits,
            archive_search_digits: settings.archive_search_digits,
            precision: Precision::MAX,
            wait_seconds: settings.wait.as_secs_f64(),
            memory_bytes: settings.memory_bytes,
            body_bytes: app.settings.max_body_bytes,
            rate_limit: app.settings.rate_limit.map(u32::from),
        },
        cache: Cache {
            capacity_bytes: settings.cache_bytes,
            bytes: cache.bytes,
            entries: cache.entries,
            hits: cache.hits,
            misses: cache.misses,
        },
        computations: service.jobs.computations().await?.into_iter().map(Computation::from).collect(),
    }))
}
