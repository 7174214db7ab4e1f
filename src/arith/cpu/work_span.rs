//! Measures how many threads a computation could keep busy. Only tests and `--cfg work_span` compile this.
//!
//! The computation runs on one thread, and is timed between its forks. Its *work* is the sum of those times, and its
//! *span* is the longest chain of them in which each must wait for the one before.

use std::cell::Cell;
use std::time::{Duration, Instant};

/// The two times of a computation. However many threads there are, it cannot take less than its span.
#[derive(Clone, Copy, Debug, Default)]
pub struct WorkSpan {
    /// The time on one thread.
    pub work: Duration,
    /// The time on unlimited threads, if forks and memory traffic cost nothing.
    pub span: Duration,
}

#[derive(Clone, Copy)]
struct Meter {
    threads: usize,
    so_far: WorkSpan,
    since: Instant,
}

thread_local! {
    static METER: Cell<Option<Meter>> = const { Cell::new(None) };
}

/// Runs `computation` on one thread, as it would be planned for `threads`.
pub fn measure<R: Send>(threads: usize, computation: impl FnOnce() -> R + Send) -> (R, WorkSpan) {
    // In a pool of one thread, whatever calls rayon directly counts as serial.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread can start");
    pool.install(|| {
        METER.set(Some(Meter { threads, so_far: WorkSpan::default(), since: Instant::now() }));
        (computation(), restart(Duration::ZERO))
    })
}

/// The number of threads to plan for, if this thread is being measured.
pub(super) fn assumed_threads() -> Option<usize> {
    METER.get().map(|meter| meter.threads)
}

/// Runs two independent tasks in turn. Both add to the work, but only the longer adds to the span.
pub(super) fn join(a: &mut dyn FnMut(), b: &mut dyn FnMut()) {
    let before = restart(Duration::ZERO).span;
    a();
    let first = restart(Duration::ZERO).span;
    b();
    let second = restart(Duration::ZERO).span;
    restart(before + first.max(second));
}

/// Returns the times up to now, and goes on with a chain of length `span`.
fn restart(span: Duration) -> WorkSpan {
    let Meter { threads, so_far, since } = METER.get().expect("this thread is being measured");
    let now = Instant::now();
    let work = so_far.work + (now - since);
    METER.set(Some(Meter { threads, so_far: WorkSpan { work, span }, since: now }));
    WorkSpan { work, span: so_far.span + (now - since) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::cpu::threads;

    /// Counts as `hours` of work, which dwarfs the real time of a test.
    fn spend(hours: u64) {
        let mut meter = METER.get().unwrap();
        meter.so_far.work += Duration::from_hours(hours);
        meter.so_far.span += Duration::from_hours(hours);
        METER.set(Some(meter));
    }

    #[test]
    fn tasks_in_turn_add_to_the_span_and_of_concurrent_ones_only_the_longest() {
        let (count, WorkSpan { work, span }) = measure(64, || {
            spend(1);
            let nested = || {
                threads::for_each([3, 5, 4], spend);
                spend(2);
            };
            threads::join(|| spend(6), nested);
            threads::both(usize::MAX, || spend(10), || spend(20));
            threads::count()
        });
        assert_eq!([work, span].map(|time| time.as_secs() / 3600), [51, 1 + 5 + 2 + 30]);
        assert_eq!(count, 64);
    }
}
