//! The memory budget that computations and clients share.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use parking_lot::Mutex;
use tokio::sync::Notify;

/// The bytes that clients may use beyond the budget, so that some can connect beside the largest job. They come out
/// of the memory that is set aside for the process itself.
const CLIENT_ALLOWANCE: u64 = 8 << 20;

/// A buffer up to this size counts as a part of its connection, so that large buffers cannot crowd it out.
const MAX_SMALL_BUFFER_BYTES: u64 = 64 << 10;

/// What memory is reserved for. The later a purpose is listed, the sooner it is refused.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Work on the blocking pool.
    Task,
    Connection,
    /// A reply or an upload that cannot do with less.
    Buffer,
    /// A buffer that only makes a download faster.
    ReadAhead,
    /// A piece that a download fetches long before it is sent, to hide a server's latency.
    Prefetch,
}

/// The bytes of memory that may be reserved, and the reservations so far.
pub struct Budget {
    bytes: u64,
    /// The bytes reserved, indexed by [`Purpose`].
    reserved: Mutex<[u64; 5]>,
    /// When a reservation was last refused while clients held more than their allowance.
    last_shortage: Mutex<Option<Instant>>,
    /// Wakes its waiters whenever a reservation ends.
    pub(super) freed: Notify,
}

/// Memory that returns to the budget when this is dropped.
pub struct Reservation {
    budget: Arc<Budget>,
    purpose: Purpose,
    bytes: u64,
}

impl Budget {
    pub fn new(bytes: u64) -> Arc<Self> {
        Arc::new(Self {
            bytes,
            reserved: Mutex::default(),
            last_shortage: Mutex::default(),
            freed: Notify::new(),
        })
    }

    /// The most bytes that one task may take. The rest keeps small requests moving beside it.
    pub fn max_task_bytes(&self) -> u64 {
        self.bytes - (self.bytes / 8).min(512 << 20)
    }

    pub fn task_bytes(&self) -> u64 {
        self.reserved.lock()[Purpose::Task as usize]
    }

    pub fn client_bytes(&self) -> u64 {
        self.reserved.lock()[Purpose::Connection as usize..].iter().sum()
    }

    /// Whether memory that clients hold has been wanted for something else within the last `period`.
    pub fn was_short_within(&self, period: Duration) -> bool {
        self.last_shortage.lock().is_some_and(|time| time.elapsed() <= period)
    }

    /// Reserves `bytes`, or returns `None` if the budget or the share for `purpose` has no room for them.
    pub fn try_reserve(self: &Arc<Self>, purpose: Purpose, bytes: u64) -> Option<Reservation> {
        let is_small = purpose == Purpose::Buffer && bytes <= MAX_SMALL_BUFFER_BYTES;
        let purpose = if is_small { Purpose::Connection } else { purpose };
        let mut reserved = self.reserved.lock();
        let mut wanted = *reserved;
        wanted[purpose as usize] += bytes;
        let [tasks, connections, buffers, read_ahead, prefetched] = wanted;
        let read_ahead = read_ahead + prefetched;
        let clients = connections + buffers + read_ahead;
        // Most of the budget stays for connections and computations, whatever stalled clients hold.
        let is_within_share = match purpose {
            Purpose::Task | Purpose::Connection => true,
            Purpose::Buffer => buffers + read_ahead <= (self.bytes + CLIENT_ALLOWANCE) / 4,
            Purpose::ReadAhead => buffers + read_ahead <= (self.bytes + CLIENT_ALLOWANCE) / 8,
            Purpose::Prefetch => buffers + read_ahead <= (self.bytes + CLIENT_ALLOWANCE) / 12,
        };
        if !is_within_share || tasks + clients.saturating_sub(CLIENT_ALLOWANCE) > self.bytes {
            if clients > CLIENT_ALLOWANCE && purpose != Purpose::Prefetch {
                *self.last_shortage.lock() = Some(Instant::now());
            }
            return None;
        }
        *reserved = wanted;
        Some(Reservation { budget: Arc::clone(self), purpose, bytes })
    }

    /// Waits until `bytes` can be reserved.
    pub async fn reserve(self: &Arc<Self>, purpose: Purpose, bytes: u64) -> Reservation {
        loop {
            let freed = self.freed.notified();
            if let Some(reservation) = self.try_reserve(purpose, bytes) {
                return reservation;
            }
            freed.await;
        }
    }
}

impl Reservation {
    pub fn bytes(&self) -> u64 {
        self.bytes
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.budget.reserved.lock()[self.purpose as usize] -= self.bytes;
        self.budget.freed.notify_waiters();
    }
}

/// Wraps `bytes` so that `guard` lives until their last use, which for a reply is its write to the socket.
pub fn with_guard(bytes: impl AsRef<[u8]> + Send + 'static, guard: impl Send + 'static) -> Bytes {
    struct Guarded<B, G>(B, G);
    impl<B: AsRef<[u8]>, G> AsRef<[u8]> for Guarded<B, G> {
        fn as_ref(&self) -> &[u8] {
            self.0.as_ref()
        }
    }
    Bytes::from_owner(Guarded(bytes, guard))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buffers_leave_room_for_connections_and_connections_count_against_tasks() {
        const MIB: u64 = 1 << 20;
        let budget = Budget::new(152 * MIB);
        let exhaust = |purpose| std::iter::from_fn(|| budget.try_reserve(purpose, MIB)).collect::<Vec<_>>();
        let held = [Purpose::ReadAhead, Purpose::Buffer, Purpose::Connection].map(exhaust);
        assert_eq!(held.each_ref().map(Vec::len), [20, 20, 120]);
        assert!(budget.try_reserve(Purpose::Task, 1).is_none());
        drop(held);
        let _task = budget.try_reserve(Purpose::Task, 152 * MIB).unwrap();
        assert_eq!(exhaust(Purpose::Connection).len(), 8);
    }
}
