//! `piserve serve`

use std::ffi::OsString;
use std::net::IpAddr;
use std::num::NonZeroU32;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use axum::http::HeaderValue;
use ipnet::IpNet;

use crate::archive::{Access, Location, LocationError};
use crate::arith::Kernel;
use crate::cli::listen::Listen;
use crate::cli::logging::{self, LogFormat};
use crate::cli::options::{Computing, Database, Indexing, parse_timeout, parse_within};
use crate::cli::secret_files::{self, ADMIN_TOKEN, ARCHIVE};
use crate::cli::{Result, block_on, signals, unknown_variables};
use crate::series::Series;
use crate::series::compute::far_digits::MAX_POSITION;
use crate::service::{self, Role, Service};
use crate::text::{parse_count, parse_duration, parse_size, parse_word};
use crate::{http, system};

/// How long a shutdown waits for work under way. Orchestrators commonly kill a process ten seconds after asking it to
/// stop.
const SHUTDOWN_TIMEOUT: Duration = Duration::from_secs(8);

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    listen: Listen,
    #[command(flatten)]
    pub database: Database,
    #[command(flatten)]
    indexing: Indexing,
    /// Digits to have ready at start-up
    #[arg(long, env = "PISERVE_WARM_DIGITS", value_name = "N", default_value = "100k", value_parser = parse_count)]
    warm_digits: u64,
    /// The most digits that anybody's request may have computed
    #[arg(long, env = "PISERVE_ON_DEMAND_DIGITS", value_name = "N", default_value = "10M", value_parser = parse_count)]
    on_demand_digits: u64,
    /// How far anybody's request may reach for up to 32 hex digits, which need no earlier ones
    #[arg(long, env = "PISERVE_ON_DEMAND_POSITION", value_name = "N", default_value = "200M", value_parser = |text: &str| parse_within(text, 0..=MAX_POSITION))]
    on_demand_position: u64,
    /// The most digits that any job may compute
    #[arg(long, env = "PISERVE_MAX_DIGITS", value_name = "N", default_value = "1e9", value_parser = parse_count)]
    max_digits: u64,
    /// Serve deeper digits, marked as not proven, from y-cruncher's .ycd files or a text file of bare digits: a folder,
    /// a file, s3://bucket/prefix, gs://bucket/prefix or a web server's file. May be repeated, and its variable has
    /// colons between. PISERVE_ARCHIVE_FILE may name a file that holds such a list
    #[arg(long, env = ARCHIVE.variable, hide_env_values = true, value_name = "PATH|URL", value_parser = clap::builder::OsStringValueParser::new())]
    archive: Vec<OsString>,
    #[arg(skip)]
    archives_in_file: Option<String>,
    /// How long a request waits for an archive before it gets 503
    #[arg(long, env = "PISERVE_ARCHIVE_TIMEOUT", value_name = "TIME", default_value = "10s", value_parser = parse_timeout)]
    archive_timeout: Duration,
    /// The most digits of the archive that one request searches; 0 allows none
    #[arg(long, env = "PISERVE_ARCHIVE_SEARCH_DIGITS", value_name = "N", default_value = "100M", value_parser = parse_count)]
    archive_search_digits: u64,
    /// Ask the host's metadata service for a bucket's credentials, if the environment has none
    #[arg(long, env = "PISERVE_INSTANCE_CREDENTIALS", value_parser = clap::builder::BoolishValueParser::new())]
    instance_credentials: bool,
    /// How long a request waits for digits before it is told to come back
    #[arg(long, env = "PISERVE_WAIT", value_name = "TIME", default_value = "30s", value_parser = parse_duration)]
    wait: Duration,
    #[command(flatten)]
    computing: Computing,
    /// The memory cache's bound [default: 256MiB, or a quarter of the memory limit if that is less]
    #[arg(long, env = "PISERVE_CACHE_SIZE", value_name = "SIZE", value_parser = parse_size)]
    cache_size: Option<u64>,
    /// compute: answer requests and run jobs. serve: leave jobs to other replicas
    #[arg(long, env = "PISERVE_ROLE", default_value = "compute", value_parser = |text: &str| parse_word(text, &Role::NAMES))]
    role: Role,
    /// Requests a second for each client; 0 is no limit
    #[arg(long, env = "PISERVE_RATE_LIMIT", value_name = "N", default_value = "0", value_parser = |text: &str| parse_within(text, 0..=1_000_000))]
    rate_limit: u64,
    /// Addresses or networks whose X-Forwarded-For counts, with commas between
    #[arg(long, env = "PISERVE_TRUSTED_PROXY", value_name = "CIDR", value_delimiter = ',', value_parser = parse_network)]
    trusted_proxy: Vec<IpNet>,
    /// The path under which a proxy, which strips it, shows the service. Links then start with it
    #[arg(long, env = "PISERVE_BASE_PATH", value_name = "PATH", value_parser = http::BasePath::parse)]
    base_path: Option<http::BasePath>,
    /// Origins that browsers may call from, with commas between [default: any]
    #[arg(long, env = "PISERVE_CORS_ORIGIN", value_name = "ORIGIN", value_delimiter = ',', value_parser = |text: &str| HeaderValue::from_str(text.trim().trim_end_matches('/')))]
    cors_origin: Vec<HeaderValue>,
    /// Turns on POST /jobs and DELETE /jobs/{id}. PISERVE_ADMIN_TOKEN_FILE may name a file that holds it
    #[arg(
        long,
        env = ADMIN_TOKEN.variable,
        value_name = "TOKEN",
        hide_env_values = true,
        allow_hyphen_values = true
    )]
    admin_token: Option<String>,
    /// How long a client may stall while it sends or reads
    #[arg(long, env = "PISERVE_CLIENT_TIMEOUT", value_name = "TIME", default_value = "10s", value_parser = parse_timeout)]
    client_timeout: Duration,
    /// How long a connection is kept between requests, if longer than --client-timeout
    #[arg(long, env = "PISERVE_IDLE_TIMEOUT", value_name = "TIME", default_value = "75s", value_parser = parse_timeout)]
    idle_timeout: Duration,
    /// The largest body for POST /pi/check
    #[arg(long, env = "PISERVE_MAX_BODY_SIZE", value_name = "SIZE", default_value = "128MiB", value_parser = parse_size)]
    max_body_size: u64,
    /// Connections beyond this many wait to be accepted
    #[arg(long, env = "PISERVE_MAX_CONNECTIONS", value_name = "N", default_value = "4096", value_parser = |text: &str| parse_within(text, 1..=1_000_000))]
    max_connections: u64,
    /// The format of the log on standard error
    #[arg(
        long,
        env = "PISERVE_LOG_FORMAT",
        value_name = "FORMAT",
        default_value = "text",
        ignore_case = true
    )]
    log_format: LogFormat,
}

pub fn run(options: Options, program: &clap::Command) -> Result<ExitCode> {
    let address = options.listen.address()?;
    let series = options.computing.series()?;
    let settings = options.service_settings(series)?;
    let http_settings = options.http_settings();
    let _log = logging::start(options.log_format, http_settings.dropped_log_lines.because("output"));
    unknown_variables::report(program);
    system::raise_open_file_limit();
    block_on(async {
        let mut termination = std::pin::pin!(signals::termination()?);
        let listener = address.bind().await?;
        let service = tokio::select! {
            service = Service::open(settings, &options.database.url) => service?,
            () = &mut termination => return Ok(ExitCode::SUCCESS),
        };
        service.start()?;
        let series = service.settings.series.to_string();
        let role = service.settings.role.name();
        tracing::info!(
            series,
            role,
            kernel = Kernel::active().name(),
            "listening on http://{}",
            listener.local_addr()?
        );

        let server = tokio::spawn(http::serve(listener, Arc::clone(&service), http_settings));
        termination.await;
        tracing::info!("draining");
        service.stopping.cancel();
        let drain = async {
            server.await.ok();
            service.stop().await;
        };
        if tokio::time::timeout(SHUTDOWN_TIMEOUT, drain).await.is_err() {
            tracing::warn!("stopping without waiting any longer for slow clients or the database");
        }
        Ok(ExitCode::SUCCESS)
    })
}

impl Options {
    pub fn read_secret_files(&mut self, matches: &clap::ArgMatches) -> Result<(), secret_files::Error> {
        self.admin_token = ADMIN_TOKEN.read(matches)?.or(self.admin_token.take());
        self.archives_in_file = ARCHIVE.read(matches)?;
        Ok(())
    }

    fn service_settings(&self, series: Series) -> Result<service::Settings> {
        let memory_bytes = self.computing.machine.memory_bytes();
        Ok(service::Settings {
            series,
            role: self.role,
            threads: self.computing.machine.threads(),
            has_index: !self.indexing.no_index,
            warm_digits: self.warm_digits,
            on_demand_digits: self.on_demand_digits,
            on_demand_position: self.on_demand_position,
            max_digits: self.max_digits,
            wait: self.wait,
            archives: self.archives().map_err(|error| format!("--archive: {error}"))?,
            archive_access: Access {
                timeout: self.archive_timeout,
                has_instance_credentials: self.instance_credentials,
                reads_disks_directly: false,
                traffic: Default::default(),
            },
            archive_search_digits: self.archive_search_digits,
            cache_bytes: self.cache_size.unwrap_or(service::Settings::default_cache(memory_bytes)),
            memory_bytes,
        })
    }

    /// Only the variable and its file are split at colons, because a flag's path may contain one.
    fn archives(&self) -> Result<Vec<Location>, LocationError> {
        let in_variable = std::env::var_os(ARCHIVE.variable).filter(|list| self.archive == [list.clone()]);
        match self.archives_in_file.clone().map(OsString::from).or(in_variable) {
            Some(list) => Location::parse_list(&list),
            None => self.archive.iter().map(|text| Location::parse(text)).collect(),
        }
    }

    fn http_settings(&self) -> http::Settings {
        http::Settings {
            base_path: self.base_path.clone().unwrap_or_default(),
            // A secret read from a file often ends in a newline, and an empty one must admit nobody.
            admin_token: self
                .admin_token
                .as_deref()
                .map(str::trim)
                .filter(|token| !token.is_empty())
                .map(str::to_owned),
            rate_limit: NonZeroU32::new(self.rate_limit as u32),
            trusted_proxies: self.trusted_proxy.clone(),
            cors_origins: self.cors_origin.iter().filter(|origin| !origin.is_empty()).cloned().collect(),
            client_timeout: self.client_timeout,
            idle_timeout: self.idle_timeout,
            max_body_bytes: self.max_body_size,
            max_connections: self.max_connections as usize,
            dropped_log_lines: http::DroppedLines::default(),
        }
    }
}

fn parse_network(text: &str) -> Result<IpNet, &'static str> {
    let text = text.trim();
    text.parse()
        .or_else(|_| text.parse::<IpAddr>().map(IpNet::from))
        .map_err(|_| "write it like 192.0.2.1 or 192.0.2.0/24")
}
