//! How far an attempt at a job has got, for the store and for its trace.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;
use tracing::Span;

use crate::arith::Control;
use crate::service::spans;

/// The phase before the first computation, in which the stored blocks are read.
const FIRST_PHASE: &str = "verifying";

pub struct Progress {
    /// The control of the current step, and the range of the whole job that the step covers.
    step: Mutex<(Arc<Control>, Range<f64>)>,
    /// A cancelled computation may outlive its attempt, so it gets only a weak reference, which holds no span open.
    trace: Arc<Trace>,
}

struct Trace {
    phase: Mutex<Span>,
    job: Span,
}

impl Progress {
    /// Each phase becomes a child of the span `job`.
    pub fn new(job: Span) -> Self {
        let phase = Mutex::new(spans::phase(&job, FIRST_PHASE));
        Self { step: Mutex::default(), trace: Arc::new(Trace { phase, job }) }
    }

    /// The name of the current phase, and the fraction of the job that is done.
    pub fn read(&self) -> (&'static str, f64) {
        let (control, range) = self.step.lock().clone();
        let phase = control.phase().unwrap_or(if control.fraction() > 0.0 { "storing" } else { FIRST_PHASE });
        (phase, range.start + control.fraction() * (range.end - range.start))
    }

    /// Starts a step that covers `range` of the job, and returns its control.
    pub fn next(&self, range: Range<f64>) -> Arc<Control> {
        let trace = Arc::downgrade(&self.trace);
        let control = Arc::new(Control::observed(move |phase| {
            if let Some(trace) = trace.upgrade() {
                let mut span = trace.phase.lock();
                // The old span ends first, so that the two do not overlap.
                *span = Span::none();
                *span = phase.map_or_else(Span::none, |name| spans::phase(&trace.job, name));
            }
        }));
        *self.step.lock() = (Arc::clone(&control), range);
        control
    }
}
