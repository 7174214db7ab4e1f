//! The handle through which a long computation reports progress and is cancelled.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

/// The computation stopped because [`Control::cancel`] was called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the computation was cancelled")]
pub struct Cancelled;

/// Watches and cancels one computation from any thread.
#[derive(Debug, Default)]
pub struct Control {
    cancelled: AtomicBool,
    state: Mutex<State>,
}

#[derive(Debug, Default)]
struct State {
    /// The name of the current phase, and when it began.
    phase: Option<(&'static str, Instant)>,
    /// The part of the overall progress that the current phase covers.
    span: Range<f64>,
    /// The progress within the current phase, from 0 to 1.
    phase_done: f64,
    fraction: f64,
    /// The total time of each phase that has ended.
    seconds: Vec<(&'static str, f64)>,
    observer: Option<Observer>,
}

/// Is told the name of each phase as it begins, and `None` when the last has ended.
struct Observer(Box<dyn Fn(Option<&'static str>) + Send>);

impl std::fmt::Debug for Observer {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("Observer")
    }
}

impl State {
    fn change_phase(&mut self, next: Option<&'static str>) {
        self.observer.iter().for_each(|Observer(observe)| observe(next));
        let next = next.map(|name| (name, Instant::now()));
        let Some((name, began)) = std::mem::replace(&mut self.phase, next) else {
            return;
        };
        let elapsed = began.elapsed().as_secs_f64();
        match self.seconds.iter_mut().find(|(known, _)| *known == name) {
            Some((_, total)) => *total += elapsed,
            None => self.seconds.push((name, elapsed)),
        }
    }

    /// Adds `share` to the phase's progress. The overall fraction never falls, even when a retry repeats a phase.
    fn advance(&mut self, share: f64) {
        self.phase_done = (self.phase_done + share).min(1.0);
        let reached = self.span.start + self.phase_done * (self.span.end - self.span.start);
        self.fraction = self.fraction.max(reached);
    }
}

impl Control {
    /// A control that calls `observe` at each change of phase, from the computing thread.
    #[cfg(feature = "server")]
    pub(crate) fn observed(observe: impl Fn(Option<&'static str>) + Send + 'static) -> Self {
        let state = State { observer: Some(Observer(Box::new(observe))), ..State::default() };
        Self { state: Mutex::new(state), ..Self::default() }
    }

    /// Asks the computation to stop at its next check.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// The share of the work that is done, from 0 to 1.
    pub fn fraction(&self) -> f64 {
        self.state().fraction
    }

    /// The name of the phase under way.
    pub fn phase(&self) -> Option<&'static str> {
        self.state().phase.map(|(name, _)| name)
    }

    /// Fails if the computation has been cancelled.
    pub(crate) fn check(&self) -> Result<(), Cancelled> {
        if self.cancelled.load(Ordering::Relaxed) { Err(Cancelled) } else { Ok(()) }
    }

    /// Starts a phase, during which the overall progress goes from `span.start` to `span.end`.
    pub(crate) fn begin(&self, name: &'static str, span: Range<f64>) -> Result<(), Cancelled> {
        let mut state = self.state();
        state.change_phase(Some(name));
        state.span = span;
        state.phase_done = 0.0;
        state.advance(0.0);
        self.check()
    }

    /// Records that another `share` of the current phase is done.
    pub(crate) fn advance(&self, share: f64) -> Result<(), Cancelled> {
        self.state().advance(share);
        self.check()
    }

    /// Ends the last phase and returns the seconds that each one took.
    pub(crate) fn finish(&self) -> Vec<(&'static str, f64)> {
        let mut state = self.state();
        state.advance(1.0);
        state.change_phase(None);
        std::mem::take(&mut state.seconds)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn progress_spans_phases_and_never_moves_back() {
        let control = Control::default();
        control.begin("first", 0.0..0.5).unwrap();
        control.advance(0.5).unwrap();
        assert_eq!((control.phase(), control.fraction()), (Some("first"), 0.25));
        control.begin("second", 0.5..1.0).unwrap();
        control.begin("first", 0.0..0.5).unwrap();
        assert_eq!(control.fraction(), 0.5);
        let names: Vec<_> = control.finish().iter().map(|(name, _)| *name).collect();
        assert_eq!(names, ["first", "second"]);
        control.cancel();
        assert_eq!(control.advance(0.1), Err(Cancelled));
    }
}
