//! The server's log, on standard error.

use std::io::{IsTerminal, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use parking_lot::Mutex;
use prometheus_client::metrics::counter::Counter;
use tracing_subscriber::Layer;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

use super::log_filter;
use super::traces::Exporter;

/// The time between batches of log lines. Waking a thread for each line costs an eighth of the throughput.
const BATCH_INTERVAL: Duration = Duration::from_millis(20);

/// The most unwritten log that is held. Further lines are dropped, so that a stalled log reader cannot stall the
/// service.
const MAX_PENDING_BYTES: usize = 2 << 20;

static PENDING: Mutex<Pending> = Mutex::new(Pending { lines: Vec::new(), dropped: 0 });

#[derive(Default)]
struct Pending {
    lines: Vec<u8>,
    dropped: u64,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum LogFormat {
    #[value(aliases = ["txt", "plain"])]
    Text,
    Json,
}

/// Flushes the traces and then the log when it is dropped, waiting for at most a second for each.
pub struct Guard {
    exporter: Option<Exporter>,
    stop: Sender<()>,
    stopped: Receiver<()>,
}

/// Starts logging at the level that `RUST_LOG` sets, and exporting any traces. `dropped` counts the lines that
/// standard error does not take.
pub fn start(format: LogFormat, dropped: Counter) -> Guard {
    let (filter, faults) =
        log_filter::parse(&std::env::var_os("RUST_LOG").unwrap_or_default().to_string_lossy());
    let batch = Batch { dropped: dropped.clone() };
    let log = tracing_subscriber::fmt::layer().with_writer(move || batch.clone()).with_target(false);
    let log = match format {
        LogFormat::Text => log.with_ansi(std::io::stderr().is_terminal()).boxed(),
        LogFormat::Json => log.json().flatten_event(true).boxed(),
    };
    let exporter = Exporter::from_environment();
    let mut layers = vec![log.with_filter(filter).boxed()];
    layers.extend(exporter.iter().flatten().map(Exporter::layer));
    tracing_subscriber::registry().with(layers).init();
    let exporter =
        exporter.inspect_err(|error| tracing::warn!("traces are off, because {error}")).ok().flatten();
    faults.iter().for_each(|fault| log_filter::report(fault));
    std::panic::set_hook(Box::new(|panic| tracing::error!(panic = panic.to_string(), "a thread panicked")));

    let (stop, told_to_stop) = channel();
    let (running, stopped) = channel();
    std::thread::spawn(move || {
        while told_to_stop.recv_timeout(BATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            write_batch(&dropped);
        }
        write_batch(&dropped);
        drop(running);
    });
    Guard { exporter, stop, stopped }
}

impl Drop for Guard {
    fn drop(&mut self) {
        drop(self.exporter.take());
        self.stop.send(()).ok();
        self.stopped.recv_timeout(Duration::from_secs(1)).ok();
    }
}

fn write_batch(all_dropped: &Counter) {
    let Pending { lines, dropped } = std::mem::take(&mut *PENDING.lock());
    if dropped > 0 {
        tracing::warn!(lines = dropped, "log lines were dropped, because the log was read too slowly");
    }
    if std::io::stderr().write_all(&lines).is_err() {
        all_dropped.inc_by(memchr::memchr_iter(b'\n', &lines).count() as u64);
    }
}

/// The subscriber's writer, which adds each line to the pending batch.
#[derive(Clone)]
struct Batch {
    dropped: Counter,
}

impl Write for Batch {
    fn write(&mut self, line: &[u8]) -> std::io::Result<usize> {
        let mut pending = PENDING.lock();
        if pending.lines.len() < MAX_PENDING_BYTES {
            append_escaped(line, &mut pending.lines);
        } else {
            pending.dropped += 1;
            self.dropped.inc();
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Appends `line`, escaping the characters that JSON allows raw but that a terminal obeys, or that reorder or break a
/// line. In JSON they can occur only inside a string, where a `\u` escape means the same.
fn append_escaped(line: &[u8], out: &mut Vec<u8>) {
    use GeneralCategory::{Control, Format, LineSeparator, ParagraphSeparator};
    if line.iter().fold(true, |all, byte| all & (*byte < 0x7f)) {
        return out.extend_from_slice(line);
    }
    for character in String::from_utf8_lossy(line).chars() {
        let is_hidden =
            matches!(character.general_category(), Control | Format | LineSeparator | ParagraphSeparator);
        if character >= '\x7f' && is_hidden {
            character
                .encode_utf16(&mut [0; 2])
                .iter()
                .for_each(|unit| out.extend(format!("\\u{unit:04x}").bytes()));
        } else {
            out.extend(character.encode_utf8(&mut [0; 4]).bytes());
        }
    }
}
