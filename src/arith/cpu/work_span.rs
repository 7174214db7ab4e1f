//! Measures how many threads a computation could keep busy. Only tests and `--cfg work_span` compile this.
//!
//! The computation runs on one thread, and each *strand* between two forks or joins is timed. Its *work* is the sum of
//! those times, and its *span* is the longest chain of them in which each must wait for the one before.

use std::cell::RefCell;
use std::time::{Duration, Instant};

/// What ends a strand.
#[derive(Clone, Copy)]
enum End {
    Fork,
    FirstTask,
    SecondTask,
    Computation,
}

const ENDS: [End; 4] = [End::Fork, End::FirstTask, End::SecondTask, End::Computation];

/// A computation's strands in order. Each is four times its nanoseconds, plus the number of what ended it.
pub struct Strands(pub Vec<u64>);

struct Meter {
    threads: usize,
    strands: Vec<u64>,
    since: Instant,
}

thread_local! {
    static METER: RefCell<Option<Meter>> = const { RefCell::new(None) };
}

impl Strands {
    /// Runs `computation` on one thread, as it would be planned for `threads`.
    pub fn of(threads: usize, computation: impl FnOnce() + Send) -> Self {
        // In a pool of one thread, whatever calls rayon directly counts as serial.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread can start");
        pool.install(|| {
            METER.set(Some(Meter { threads, strands: Vec::new(), since: Instant::now() }));
            computation();
            end_strand(End::Computation);
            Self(METER.take().expect("it was just set").strands)
        })
    }

    /// Each strand's shorter time in two runs of one computation. An interrupt in any task of a fork lengthens the
    /// span, but seldom hits the same strand twice.
    pub fn fastest(self, other: Self) -> Self {
        let ends = |strands: &Self| strands.0.iter().map(|strand| (strand % 4) as u8).collect::<Vec<_>>();
        assert!(ends(&self) == ends(&other), "the two runs forked differently");
        Self(self.0.into_iter().zip(other.0).map(|(own, other)| own.min(other)).collect())
    }

    /// The time on one thread, and the time on unlimited threads if forks and memory traffic cost nothing.
    pub fn work_and_span(&self) -> [Duration; 2] {
        let (mut work, mut span) = (0, 0);
        // For each open fork, the span up to it and the span up to the end of its first task.
        let mut forks: Vec<[u64; 2]> = Vec::new();
        for strand in &self.0 {
            work += strand / 4;
            span += strand / 4;
            match ENDS[(strand % 4) as usize] {
                End::Fork => forks.push([span, 0]),
                End::FirstTask => {
                    let [before, first] = forks.last_mut().expect("a fork is open");
                    (*first, span) = (span, *before);
                }
                End::SecondTask => span = span.max(forks.pop().expect("a fork is open")[1]),
                End::Computation => {}
            }
        }
        [work, span].map(Duration::from_nanos)
    }
}

/// The number of threads to plan for, if this thread is being measured.
pub(super) fn assumed_threads() -> Option<usize> {
    METER.with_borrow(|meter| meter.as_ref().map(|meter| meter.threads))
}

/// Runs two independent tasks in turn.
pub(super) fn join(a: &mut dyn FnMut(), b: &mut dyn FnMut()) {
    end_strand(End::Fork);
    a();
    end_strand(End::FirstTask);
    b();
    end_strand(End::SecondTask);
}

fn end_strand(end: End) {
    METER.with_borrow_mut(|meter| {
        let meter = meter.as_mut().expect("this thread is being measured");
        meter.strands.push(4 * meter.since.elapsed().as_nanos() as u64 + end as u64);
        // The clock restarts after the push, which may have had to grow the list.
        meter.since = Instant::now();
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::cpu::threads;

    /// Makes the current strand seem longer, by far more than its real time.
    fn spend(hours: u64) {
        METER.with_borrow_mut(|meter| meter.as_mut().unwrap().since -= Duration::from_hours(hours));
    }

    fn hours(strands: &Strands) -> [u64; 2] {
        strands.work_and_span().map(|time| time.as_secs() / 3600)
    }

    #[test]
    fn tasks_in_turn_add_to_the_span_and_of_concurrent_ones_only_the_longest() {
        let strands = Strands::of(64, || {
            assert_eq!(threads::count(), 64);
            spend(1);
            let nested = || {
                threads::for_each([3, 5, 4], spend);
                spend(2);
            };
            threads::join(|| spend(6), nested);
            threads::both(usize::MAX, || spend(10), || spend(20));
        });
        assert_eq!(hours(&strands), [51, 1 + 5 + 2 + 30]);
    }

    #[test]
    fn a_delay_in_only_one_of_two_runs_is_left_out() {
        let run = |times: [u64; 3]| Strands::of(2, || threads::for_each(times, spend));
        assert_eq!(hours(&run([9, 2, 3]).fastest(run([1, 2, 8]))), [6, 3]);
    }
}
