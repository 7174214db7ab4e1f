//! Deadlines for requests, and their admission to the pool.

use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use std::time::Duration;

use tokio::runtime::Handle;
use tokio::sync::Notify;
use tokio::time::{Instant, sleep_until};
use tokio_util::sync::CancellationToken;

use super::pool::{Lane, Permit, Pool};
use super::{Busy, Error};
use crate::arith::Control;
use crate::series;

/// When a request stops waiting and is told to come back.
#[derive(Clone, Copy)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    pub const NEVER: Self = Self(None);

    pub fn after(wait: Duration) -> Self {
        Self(Some(Instant::now() + wait))
    }

    pub(super) async fn expired(self) {
        match self.0 {
            Some(deadline) if deadline <= Instant::now() => {}
            Some(deadline) => sleep_until(deadline).await,
            None => std::future::pending().await,
        }
    }
}

/// A waker that signals a [`Notify`], so that a task can sleep until a future that it polls elsewhere is woken.
#[derive(Default)]
struct NotifyWaker(Notify);

impl Wake for NotifyWaker {
    fn wake(self: Arc<Self>) {
        self.0.notify_one();
    }
}

/// The pool as requests use it. A request gives up waiting at a deadline, or when the service stops.
#[derive(Clone)]
pub struct Admission {
    pool: Arc<Pool>,
    wait: Duration,
    stopping: CancellationToken,
}

impl Admission {
    pub fn new(pool: Arc<Pool>, wait: Duration, stopping: CancellationToken) -> Self {
        Self { pool, wait: wait.max(Duration::from_secs(1)), stopping }
    }

    pub fn max_bytes(&self) -> u64 {
        self.pool.max_bytes()
    }

    /// Waits for a slot on `lane` and for `bytes` of memory, or fails with [`Busy`].
    pub async fn admit(&self, lane: Lane, bytes: u64) -> Result<Permit, Error> {
        tokio::select! {
            biased;
            permit = self.pool.queue(lane, bytes) => permit,
            () = Deadline::after(self.wait).expired() => Err(Error::Busy(Busy::NoSlot)),
            () = self.stopping.cancelled() => Err(Error::Busy(Busy::Stopping)),
        }
    }

    /// Runs a short pass over digits. The slot is given back at once, so that long requests take turns.
    pub async fn scan<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Error> {
        self.admit(Lane::Scan, 0).await?.run(work).await
    }

    /// Drives `work` on the threads of `lane`. It holds a slot only during each poll, and is not polled again once
    /// its caller has gone.
    pub async fn poll_on_lane<T: Send + 'static>(
        &self,
        lane: Lane,
        work: impl Future<Output = T> + Send + 'static,
    ) -> Result<T, Error> {
        let mut work = Box::pin(work);
        let woken = Arc::new(NotifyWaker::default());
        loop {
            let waker = Waker::from(Arc::clone(&woken));
            let runtime = Handle::current();
            let turn = move || {
                let _within = runtime.enter();
                (work.as_mut().poll(&mut Context::from_waker(&waker)), work)
            };
            let outcome = self.admit(lane, 0).await?.run(turn).await?;
            work = match outcome {
                (Poll::Ready(result), _) => return Ok(result),
                (Poll::Pending, rest) => rest,
            };
            woken.0.notified().await;
        }
    }

    /// Runs `work` in the slot of `permit`, and cancels it if the service stops.
    pub async fn run_until_stopped<T: Send + 'static>(
        &self,
        permit: &Permit,
        work: impl FnOnce(&Control) -> Result<T, series::ErrorKind> + Send + 'static,
    ) -> Result<T, Error> {
        let result = self.stopping.run_until_cancelled(permit.run_with(Arc::default(), work)).await;
        Ok(result.ok_or(Error::Busy(Busy::Stopping))???)
    }
}
