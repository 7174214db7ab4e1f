//! Sharing the disk. Digits come first, and the search index has what they leave.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::store::{BLOCK_DIGITS, Error, Segment, Store};

/// A disk that has been found full is not filled with the index again for this long.
const FULL_DISK_COOLDOWN: Duration = Duration::from_hours(1);

const MAX_WRITE_BYTES: i64 = 1 << 20;

pub struct Disk {
    store: Arc<Store>,
    /// A quota and PostgreSQL's disk show only when a write fails.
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

    /// A write has found no space. Where the disk's figures explain that, they will also show when it has passed.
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

    /// Removes segments of the index, from the last, until `bytes` of digits fit. SQLite cannot recover from a
    /// log that its file has no room for, so this must not wait for a write to fail.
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

    /// If `write` finds the disk full, it is tried again in the whole index's place.
    pub async fn with_priority<T, F>(&self, write: impl Fn() -> F) -> Result<T, Error>
    where
        F: Future<Output = Result<T, Error>>,
    {
        let is_full = |result: &Result<T, Error>| matches!(result, Err(Error::Full(_)));
        // A quota looks like any other failed write, and a single one must not cost the index.
        let result = match write().await {
            result if is_full(&result) => write().await,
            result => result,
        };
        if !is_full(&result) {
            return result;
        }
        self.note_full().await;
        let had_index = matches!(self.store.last_segment().await, Ok(Some(_)));
        // Even without parts, its table may hold the space of deleted ones.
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
