//! The bounded pool for blocking work, and admission to it by estimated memory.
//!
//! Each lane has its own threads and queue, so short work never waits behind long work.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use tokio::sync::{Semaphore, oneshot};

use super::memory::{Budget, Purpose, Reservation};
use super::{Busy, Error};
use crate::arith::{self, Control};
use crate::system;

/// The most requests that may wait for each lane.
const QUEUE_LENGTH: usize = 256;

/// The pause before asking the system again for threads that it has refused.
const THREAD_RETRY_PAUSE: Duration = Duration::from_secs(1);

/// After work that reserved at least this many bytes, spare buffers go back to the system.
const RELEASE_BYTES: u64 = 16 << 20;

/// A class of work, with its own slots, queue and thread priority.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    /// Passes over digits that are already stored.
    Scan,
    /// Mathematics that takes milliseconds.
    Light,
    /// Mathematics that takes seconds.
    Medium,
    /// Jobs that take longer still.
    Heavy,
    /// Reading files that people send.
    Upload,
}

impl Lane {
    pub const ALL: [Self; 5] = [Self::Scan, Self::Light, Self::Medium, Self::Heavy, Self::Upload];

    /// The lane for work that takes about as long as computing `digits` digits of π.
    pub fn for_digits(digits: u64) -> Self {
        match digits {
            ..=300_000 => Self::Light,
            300_001..=20_000_000 => Self::Medium,
            _ => Self::Heavy,
        }
    }

    pub fn name(self) -> &'static str {
        ["scan", "light", "medium", "heavy", "upload"][self as usize]
    }

    /// The number of tasks that may run on this lane at once.
    fn slots(self) -> usize {
        [4, 2, 2, 1, 2][self as usize]
    }

    /// The nice value of this lane's threads. Longer work yields the processor to shorter work, and all of it to the
    /// HTTP threads.
    fn niceness(self) -> i32 {
        [2, 2, 10, 19, 10][self as usize]
    }
}

pub struct Pool {
    threads: usize,
    memory: Arc<Budget>,
    state: Mutex<State>,
    queues: [Semaphore; Lane::ALL.len()],
}

#[derive(Default)]
struct State {
    busy: [usize; Lane::ALL.len()],
    /// The thread pools of free slots. Each slot has its own, since in a shared pool work stealing could leave a
    /// short task waiting under a long one.
    idle: [Vec<ThreadPool>; Lane::ALL.len()],
}

impl Pool {
    pub fn new(threads: usize, memory: Arc<Budget>) -> Self {
        let queues = Lane::ALL.map(|_| Semaphore::new(QUEUE_LENGTH));
        Self { threads, memory, state: Mutex::default(), queues }
    }

    pub fn max_bytes(&self) -> u64 {
        self.memory.max_task_bytes()
    }

    /// The number of tasks that are running on `lane`, and the number of requests that wait for it.
    pub fn load(&self, lane: Lane) -> (usize, usize) {
        (self.state.lock().busy[lane as usize], QUEUE_LENGTH - self.queues[lane as usize].available_permits())
    }

    /// Waits in the lane's queue, or refuses at once when that is full.
    pub async fn queue(self: &Arc<Self>, lane: Lane, bytes: u64) -> Result<Permit, Error> {
        let place = self.queues[lane as usize].try_acquire();
        let _place = place.map_err(|_| Error::Busy(Busy::LaneFull))?;
        Ok(self.admit(lane, bytes).await)
    }

    /// Waits for a slot and for `bytes` of memory. Whatever fits goes first, so large work never blocks small work.
    pub async fn admit(self: &Arc<Self>, lane: Lane, bytes: u64) -> Permit {
        let bytes = bytes.min(self.max_bytes());
        loop {
            let freed = self.memory.freed.notified();
            match self.try_acquire(lane, bytes).map(Slot::with_threads) {
                Some(Ok(slot)) => return Permit(Arc::new(slot)),
                Some(Err(error)) => {
                    tracing::warn!(lane = lane.name(), %error, "work waits, because no thread can be started");
                    tokio::time::sleep(THREAD_RETRY_PAUSE).await;
                }
                None => freed.await,
            }
        }
    }

    fn try_acquire(self: &Arc<Self>, lane: Lane, bytes: u64) -> Option<Slot> {
        let mut state = self.state.lock();
        if state.busy[lane as usize] == lane.slots() {
            return None;
        }
        let memory = self.memory.try_reserve(Purpose::Task, bytes)?;
        state.busy[lane as usize] += 1;
        Some(Slot { pool: Arc::clone(self), lane, memory, threads: state.idle[lane as usize].pop() })
    }
}

/// The right to use one slot. Running work keeps it even after its caller has gone.
pub struct Permit(Arc<Slot>);

struct Slot {
    pool: Arc<Pool>,
    lane: Lane,
    /// Dropping the reservation wakes the tasks that wait for a slot, as well as those that wait for memory.
    memory: Reservation,
    threads: Option<ThreadPool>,
}

impl Slot {
    fn with_threads(mut self) -> Result<Self, ThreadPoolBuildError> {
        let lane = self.lane;
        if self.threads.is_none() {
            let builder = ThreadPoolBuilder::new()
                .num_threads(if matches!(lane, Lane::Scan | Lane::Upload) { 1 } else { self.pool.threads })
                .thread_name(move |_| lane.name().to_owned())
                .start_handler(move |_| system::lower_thread_priority(lane.niceness()));
            self.threads = Some(builder.build()?);
        }
        Ok(self)
    }
}

impl Permit {
    /// Runs `work` on the slot's threads. A panic becomes an error.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Error> {
        let (sender, receiver) = oneshot::channel();
        let slot = Arc::clone(&self.0);
        self.0.threads.as_ref().expect("held until the slot is dropped").spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(work));
            if slot.memory.bytes() >= RELEASE_BYTES {
                arith::release_memory();
            }
            drop(slot);
            sender.send(result).ok();
        });
        receiver.await.ok().and_then(Result::ok).ok_or(Error::Panicked)
    }

    /// Runs `work` as [`Permit::run`] does, and cancels `control` if the future is dropped.
    pub async fn run_with<T: Send + 'static>(
        &self,
        control: Arc<Control>,
        work: impl FnOnce(&Control) -> T + Send + 'static,
    ) -> Result<T, Error> {
        struct CancelOnDrop(Arc<Control>);
        impl Drop for CancelOnDrop {
            fn drop(&mut self) {
                self.0.cancel();
            }
        }
        let _guard = CancelOnDrop(Arc::clone(&control));
        self.run(move || work(&control)).await
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        let mut state = self.pool.state.lock();
        state.busy[self.lane as usize] -= 1;
        state.idle[self.lane as usize].extend(self.threads.take());
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[tokio::test]
    async fn small_work_passes_large_work_that_waits_for_memory() {
        let pool = Arc::new(Pool::new(1, Budget::new(800)));
        let heavy = pool.admit(Lane::Heavy, 700).await;
        let mut medium = Box::pin(pool.admit(Lane::Medium, 300));
        assert!((&mut medium).now_or_never().is_none());
        assert!(pool.admit(Lane::Light, 100).now_or_never().is_some());
        drop(heavy);
        assert!(medium.now_or_never().is_some());
    }

    #[tokio::test]
    async fn a_full_queue_refuses_at_once() {
        let pool = Arc::new(Pool::new(1, Budget::new(800)));
        let _running = pool.admit(Lane::Heavy, 1).await;
        let mut waiting: Vec<_> = (0..QUEUE_LENGTH).map(|_| Box::pin(pool.queue(Lane::Heavy, 1))).collect();
        assert!(waiting.iter_mut().all(|request| request.now_or_never().is_none()));
        assert!(matches!(pool.queue(Lane::Heavy, 1).now_or_never(), Some(Err(Error::Busy(_)))));
    }

    #[tokio::test]
    async fn a_panic_is_an_error_and_the_slot_lives_on() {
        let permit = Arc::new(Pool::new(1, Budget::new(800))).admit(Lane::Light, 1).await;
        assert!(matches!(permit.run(|| panic!("on purpose")).await, Err::<(), _>(Error::Panicked)));
        assert_eq!(permit.run(|| 7).await.unwrap(), 7);
    }
}
