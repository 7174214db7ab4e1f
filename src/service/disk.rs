//! Sharing the disk. Digits come first, and the search index has what they leave.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::store::{BLOCK_DIGITS, Error, Segment, Store};

/// How long the index is not built after a write has failed for lack of space that the disk's figures did not show.
const FULL_DISK_COOLDOWN: Duration = Duration::from_hours(1);

/// With less spare space than this, the disk's own figures explain a failed write.
const MAX_WRITE_BYTES: i64 = 1 << 20;

pub struct Disk {
    store: Arc<Store>,
    /// When a write last failed although the disk's figures showed room, as under a quota, or were unknown, as on
    /// PostgreSQL.
    last_full: Mutex<Option<Instant>>,
}

impl Disk {
    pub fn new(store: Arc<Store>) -> Self {
        Self { store, last_full: Mutex::default() }
    }

    pub async fn has_room_for_index(&self, bytes: u64) -> Result<bool, Error> {
        let last_full = *self.last_full.lock();
        Ok(last_full.is_none_or(|time| time.elapsed() > FULL_DISK_COOLDOWN)
            && self.may_have_room(bytes).await?)
    }

    /// Records that a write found no space. If the disk's figures explain the failure, no cooldown starts, since they
    /// will also show when there is room again.
    pub async fn note_full(&self) {
        if !matches!(self.store.spare_bytes().await, Ok(Some(..MAX_WRITE_BYTES))) {
            *self.last_full.lock() = Some(Instant::now());
        }
    }

    /// Refuses a job whose blocks could not fit even without the index, before it computes or writes anything.
    pub async fn check_capacity(&self, radix: u32, blocks: u64) -> Result<(), Error> {
        let Some(capacity) = self.store.capacity_bytes() else { return Ok(()) };
        let mut prefixes = self.store.prefixes().await?;
        let is_growing = prefixes.insert(radix, blocks).is_none_or(|stored| stored < blocks);
        let needed = prefixes.values().sum::<u64>() * BLOCK_DIGITS / 2;
        if is_growing && needed > capacity { Err(Error::no_room(needed, capacity)) } else { Ok(()) }
    }

    /// Removes segments of the index, from the last, until `bytes` of digits fit. This must happen before a write
    /// fails, since SQLite cannot recover from a WAL that its main file has no room for.
    pub async fn make_room(&self, bytes: u64) -> Result<(), Error> {
        while !self.may_have_room(bytes).await? {
            let Some(segment) = self.store.last_segment().await? else {
                return self.store.check_room(bytes).await;
            };
            self.store.remove_segment(segment).await?;
            let Segment { radix, number: segment, .. } = segment;
            tracing::warn!(radix, segment, "a part of the search index was removed to make room for digits");
        }
        Ok(())
    }

    /// Runs `write`. If it finds the disk full twice, the whole index is removed and the write is tried once more.
    pub async fn with_priority<T, F>(&self, write: impl Fn() -> F) -> Result<T, Error>
    where
        F: Future<Output = Result<T, Error>>,
    {
        let is_full = |result: &Result<T, Error>| matches!(result, Err(Error::Full(_)));
        // A full quota looks like any other failed write, so a single failure must not cost the index.
        let result = match write().await {
            result if is_full(&result) => write().await,
            result => result,
        };
        if !is_full(&result) {
            return result;
        }
        self.note_full().await;
        let had_index = matches!(self.store.last_segment().await, Ok(Some(_)));
        // An empty index is removed too, since its table may hold the space of deleted parts.
        let removed = self.store.remove_index().await;
        match &removed {
            _ if !had_index => {}
            Ok(()) => {
                tracing::warn!("digits could not be written, so the search index was removed to make room")
            }
            Err(_) => tracing::warn!(
                "the disk is too full even to remove the search index; free 5 MB and try again"
            ),
        }
        if removed.is_ok() { write().await } else { result }
    }

    async fn may_have_room(&self, bytes: u64) -> Result<bool, Error> {
        Ok(self.store.spare_bytes().await?.is_none_or(|spare| spare >= bytes as i64))
    }
}
