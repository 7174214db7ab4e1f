//! The progress bar. It goes to standard error, and only on a terminal.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::arith::Control;

const STEPS: u64 = 1000;

pub struct Bar(ProgressBar);

impl Bar {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{msg:10} {wide_bar} {percent:>3}% {elapsed_precise}")
            .expect("a valid template");
        Self(ProgressBar::new(STEPS).with_style(style).with_finish(ProgressFinish::AndClear))
    }

    /// Hides the bar while `print` writes a line of output.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        self.0.suspend(print)
    }

    pub fn show(&self, phase: &str, fraction: f64) {
        self.0.set_message(phase.to_owned());
        self.0.set_position((fraction * STEPS as f64) as u64);
    }
}

/// Runs `work` with a progress bar. Work that ends within 100 ms shows no progress.
pub fn with_bar<T>(work: impl FnOnce(&Control) -> T) -> T {
    let control = &Control::default();
    if !std::io::stderr().is_terminal() {
        return work(control);
    }
    std::thread::scope(|scope| {
        let (_running, ended) = channel::<()>();
        scope.spawn(move || {
            let bar = Bar::new();
            while ended.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
                bar.show(control.phase().unwrap_or_default(), control.fraction());
            }
        });
        work(control)
    })
}
