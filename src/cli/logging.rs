//! The server's log, on standard error.

use std::io::{IsTerminal, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tracing_subscriber::EnvFilter;

/// Lines are written in batches. A thread woken for each one cost an eighth of the throughput.
const BATCH_INTERVAL: Duration = Duration::from_millis(20);

/// Lines beyond this many bytes are dropped, so that a stalled log reader cannot stall the service.
const MOST_PENDING_BYTES: usize = 2 << 20;

static PENDING: Mutex<Vec<u8>> = Mutex::new(Vec::new());

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

/// Writes the last lines when it is dropped.
pub struct Guard {
    stop: Sender<()>,
    stopped: Receiver<()>,
}

/// `RUST_LOG` sets the level.
pub fn start(format: LogFormat) -> Guard {
    let wanted = std::env::var("RUST_LOG").ok().filter(|filter| !filter.is_empty());
    // sqlx would log the parts of a URL that it does not know, and those may be secrets.
    let filter = EnvFilter::new(format!(
        "{},sqlx_postgres::options=off",
        wanted.as_deref().unwrap_or("info,sqlx=error")
    ));
    let log = tracing_subscriber::fmt().with_env_filter(filter).with_writer(|| Batch).with_target(false);
    match format {
        LogFormat::Text => log.with_ansi(std::io::stderr().is_terminal()).init(),
        LogFormat::Json => log.json().flatten_event(true).init(),
    }
    std::panic::set_hook(Box::new(|panic| tracing::error!(panic = panic.to_string(), "a thread panicked")));

    let ((stop, told_to_stop), (running, stopped)) = (channel(), channel());
    std::thread::spawn(move || {
        while told_to_stop.recv_timeout(BATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            write_batch();
        }
        write_batch();
        drop(running);
    });
    Guard { stop, stopped }
}

impl Drop for Guard {
    fn drop(&mut self) {
        self.stop.send(()).ok();
        self.stopped.recv_timeout(Duration::from_secs(1)).ok();
    }
}

fn pending() -> MutexGuard<'static, Vec<u8>> {
    PENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

fn write_batch() {
    let lines = std::mem::take(&mut *pending());
    std::io::stderr().write_all(&lines).ok();
}

struct Batch;

impl Write for Batch {
    fn write(&mut self, line: &[u8]) -> std::io::Result<usize> {
        let mut pending = pending();
        if pending.len() < MOST_PENDING_BYTES {
            pending.extend_from_slice(line);
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
