//! One size-bounded memory cache for blocks and for answers.

use std::sync::Arc;

use bytes::Bytes;
use prometheus_client::metrics::counter::Counter;
use sha2::{Digest, Sha256};

use crate::arith::Radix;
use crate::store::{BLOCK_DIGITS, Block};

/// The bytes that an entry is charged beyond those of its contents.
const OVERHEAD: usize = 512;

/// A reply that never changes.
#[derive(Clone)]
pub struct Answer {
    pub body: Bytes,
    /// A hash of the body.
    pub tag: u64,
}

impl Answer {
    pub fn new(body: impl Into<Bytes>) -> Self {
        let body = body.into();
        Self { tag: bytemuck::pod_read_unaligned(&Sha256::digest(&body)[..8]), body }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Block(Radix, u64),
    Answer(String),
}

#[derive(Clone)]
enum Entry {
    Block(Arc<Block>),
    Answer(Answer),
}

pub struct Cache {
    entries: moka::sync::Cache<Key, Entry>,
    pub hits: Counter,
    pub misses: Counter,
}

pub struct CacheStats {
    pub bytes: u64,
    pub entries: u64,
    pub hits: u64,
    pub misses: u64,
}

impl Cache {
    pub fn new(bytes: u64) -> Self {
        let weight = |_: &Key, entry: &Entry| {
            let bytes = match entry {
                Entry::Block(block) => block.digits.len(),
                Entry::Answer(answer) => answer.body.len(),
            };
            u32::try_from(bytes + OVERHEAD).unwrap_or(u32::MAX)
        };
        let entries = moka::sync::Cache::builder().max_capacity(bytes).weigher(weight).build();
        Self { entries, hits: Counter::default(), misses: Counter::default() }
    }

    pub fn block(&self, radix: Radix, number: u64) -> Option<Arc<Block>> {
        match self.get(&Key::Block(radix, number))? {
            Entry::Block(block) => Some(block),
            Entry::Answer(_) => None,
        }
    }

    pub fn answer(&self, key: &str) -> Option<Answer> {
        match self.get(&Key::Answer(key.to_owned()))? {
            Entry::Answer(answer) => Some(answer),
            Entry::Block(_) => None,
        }
    }

    pub fn has_room_for_a_block(&self) -> bool {
        let capacity = self.entries.policy().max_capacity().unwrap_or(u64::MAX);
        self.entries.weighted_size() + BLOCK_DIGITS + 1 + OVERHEAD as u64 <= capacity
    }

    pub fn insert_block(&self, radix: Radix, block: Arc<Block>) {
        self.insert(Key::Block(radix, block.number), Entry::Block(block));
    }

    pub fn insert_answer(&self, key: String, answer: Answer) {
        self.insert(Key::Answer(key), Entry::Answer(answer));
    }

    pub fn stats(&self) -> CacheStats {
        let bytes = self.entries.weighted_size();
        let entries = self.entries.entry_count();
        CacheStats { bytes, entries, hits: self.hits.get(), misses: self.misses.get() }
    }

    fn get(&self, key: &Key) -> Option<Entry> {
        let entry = self.entries.get(key);
        if entry.is_some() { &self.hits } else { &self.misses }.inc();
        entry
    }

    fn insert(&self, key: Key, entry: Entry) {
        self.entries.insert(key, entry);
        // Without this call moka evicts in batches, and overshoots its bound in between.
        self.entries.run_pending_tasks();
    }
}
