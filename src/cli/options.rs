//! Flags that several commands share.

use std::sync::OnceLock;
use std::time::Duration;

use clap::Args;
use clap::builder::BoolishValueParser;
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use super::Result;
use super::secret_files::DATABASE_URL;
use crate::arith::{Control, Radix};
use crate::report::{Choice, ChoiceError};
use crate::series::{Branch, Engine, Level, Request, Run, Series};
use crate::system;
use crate::text::{ParseError, parse_count, parse_duration, parse_size, parse_word, show_size};

const MAX_THREADS: u64 = 1024;

#[derive(Args)]
pub struct Database {
    /// sqlite://FILE or postgres://USER:PASSWORD@HOST/DATABASE. PISERVE_DATABASE_URL_FILE may name a file that holds it
    #[arg(
        long = "database-url",
        env = DATABASE_URL.variable,
        default_value = "sqlite://piserve.db",
        hide_env_values = true
    )]
    pub url: String,
}

#[derive(Args)]
pub struct Indexing {
    /// Neither build nor use the search index, which takes three times the disk that the digits do
    #[arg(long, env = "PISERVE_NO_INDEX", value_parser = BoolishValueParser::new())]
    pub no_index: bool,
}

#[derive(Args)]
pub struct Computing {
    /// The source of digits: campbell, chudnovsky, borwein, berndt-chan, bagis-glasser, ramanujan, or a
    /// number r
    #[arg(long, env = "PISERVE_SERIES", default_value = "campbell")]
    series: String,
    /// negative or positive, for a series given by number [default: negative]
    #[arg(long, env = "PISERVE_BRANCH", value_parser = |text: &str| parse_word(text, &Branch::NAMES))]
    branch: Option<Branch>,
    /// 1, 2, 3 or 4, for a series given by number [default: 1]
    #[arg(long, env = "PISERVE_LEVEL", value_parser = |text: &str| parse_word(text, &Level::NAMES))]
    level: Option<Level>,
    #[command(flatten)]
    pub machine: Machine,
}

/// How much of the machine a computation may take.
#[derive(Args)]
pub struct Machine {
    /// Threads for one computation [default: all cores]
    #[arg(long, env = "PISERVE_THREADS", value_name = "N", value_parser = parse_threads)]
    threads: Option<usize>,
    /// Refuse work that would take the process past this size [default: what the host, the container and ulimit allow]
    #[arg(long, env = "PISERVE_MEMORY_LIMIT", value_name = "SIZE", value_parser = parse_size)]
    memory_limit: Option<u64>,
    #[arg(skip)]
    pool: OnceLock<ThreadPool>,
}

impl Computing {
    pub fn series(&self) -> Result<Series, ChoiceError> {
        let choice = Choice { branch: self.branch, level: self.level };
        parse_count(&self.series).map_or_else(|_| choice.named(&self.series), |r| choice.numbered(r))
    }

    /// Refuses a run that the series or the memory does not allow.
    pub fn admit(&self, digits: u64, radix: Radix) -> Result<()> {
        self.machine.admit(self.series()?, digits, radix)
    }

    pub fn run(&self, digits: u64, radix: Radix, witness: bool) -> Result<Run> {
        self.machine.run(Request { series: self.series()?, digits, radix, witness })
    }
}

impl Machine {
    pub fn threads(&self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    pub fn memory_bytes(&self) -> u64 {
        self.memory_limit.unwrap_or_else(system::memory_limit)
    }

    fn admit(&self, series: Series, digits: u64, radix: Radix) -> Result<()> {
        series.check_digits(digits, radix)?;
        let needed = series.peak_bytes(digits, radix, self.threads());
        let allowed = self.memory_bytes();
        if needed > allowed {
            let [needed, allowed] = [needed, allowed].map(show_size);
            return Err(format!("{digits} digits need about {needed} of memory, but the limit is {allowed}; see --memory-limit").into());
        }
        Ok(())
    }

    /// Computes in this process, with a progress bar.
    pub fn run(&self, request: Request) -> Result<Run> {
        self.admit(request.series, request.digits, request.radix)?;
        Ok(self.on_threads(|control| Engine::default().compute(request, control))??)
    }

    /// Runs `work` on the threads that were asked for, with a progress bar.
    pub fn on_threads<T: Send>(
        &self,
        work: impl FnOnce(&Control) -> T + Send,
    ) -> Result<T, ThreadPoolBuildError> {
        // The calling thread joins the pool, which spares a short run the cost of starting and waking another.
        let pool = match self.pool.get() {
            Some(pool) => pool,
            None => {
                let pool =
                    ThreadPoolBuilder::new().num_threads(self.threads()).use_current_thread().build()?;
                self.pool.get_or_init(|| pool)
            }
        };
        Ok(super::progress::with_bar(|control| pool.install(|| work(control))))
    }
}

pub fn parse_radix(text: &str) -> Result<Radix, ParseError> {
    parse_word(text, &Radix::NAMES)
}

fn parse_threads(text: &str) -> Result<usize, String> {
    parse_within(text, 1..=MAX_THREADS).map(|threads| threads as usize)
}

/// Parses a count that must lie in `range`.
pub fn parse_within(text: &str, range: std::ops::RangeInclusive<u64>) -> Result<u64, String> {
    Some(parse_count(text).map_err(|error| error.to_string())?)
        .filter(|count| range.contains(count))
        .ok_or_else(|| format!("it must be from {} to {}", range.start(), range.end()))
}

pub fn parse_timeout(text: &str) -> Result<Duration, String> {
    Some(parse_duration(text).map_err(|error| error.to_string())?)
        .filter(|timeout| !timeout.is_zero())
        .ok_or("nothing could meet a timeout of zero".into())
}
