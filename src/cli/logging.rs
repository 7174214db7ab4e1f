//! The server's log, on standard error.

use std::io::IsTerminal;

use tracing_appender::non_blocking::{NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::EnvFilter;

/// Lines beyond this many are dropped, so that a stalled log reader cannot stall the service.
const BUFFERED_LINES: usize = 16_384;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

/// Logs until the guard is dropped. `RUST_LOG` sets the level.
pub fn start(format: LogFormat) -> WorkerGuard {
    let (writer, guard) =
        NonBlockingBuilder::default().buffered_lines_limit(BUFFERED_LINES).finish(std::io::stderr());
    let wanted = std::env::var("RUST_LOG").ok().filter(|filter| !filter.is_empty());
    // sqlx would log the parts of a URL that it does not know, and those may be secrets.
    let filter = EnvFilter::new(format!(
        "{},sqlx_postgres::options=off",
        wanted.as_deref().unwrap_or("info,sqlx=error")
    ));
    let log = tracing_subscriber::fmt().with_env_filter(filter).with_writer(writer).with_target(false);
    match format {
        LogFormat::Text => log.with_ansi(std::io::stderr().is_terminal()).init(),
        LogFormat::Json => log.json().flatten_event(true).init(),
    }
    std::panic::set_hook(Box::new(|panic| tracing::error!(panic = panic.to_string(), "a thread panicked")));
    guard
}
