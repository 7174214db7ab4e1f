//! Short ranges straight from the store, without the rest of their block.
//!
//! A block's checksum can only be tested on the whole block. So once a block has passed, the hashes of its excerpts
//! are kept, and an excerpt is trusted only if it has the same hash again. The hashes take 4 MB for a billion digits.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;
use tokio::sync::oneshot;
use xxhash_rust::xxh3::xxh3_64;

use super::locate;
use crate::arith::Radix;
use crate::service::Error;
use crate::store::{self, BLOCK_DIGITS, Block, EXCERPT_DIGITS, EXCERPT_STEP, Store};

const STEP: usize = EXCERPT_STEP as usize;
const STEPS: usize = BLOCK_DIGITS as usize / STEP;
/// The most excerpts in one query. Concurrent requests share a query, since the query costs more than its rows do.
const MAX_IN_A_QUERY: usize = 32;

/// The number of an excerpt, and the channel on which a request waits for it.
type Waiter = (u64, oneshot::Sender<Result<Option<Vec<u8>>, store::Error>>);

pub struct Excerpts {
    store: Arc<Store>,
    radix: Radix,
    hashes: Mutex<HashMap<u64, Box<[u64; STEPS - 1]>>>,
    waiters: Mutex<Vec<Waiter>>,
}

impl Excerpts {
    pub fn new(store: &Arc<Store>, radix: Radix) -> Arc<Self> {
        Arc::new(Self {
            store: Arc::clone(store),
            radix,
            hashes: Mutex::default(),
            waiters: Mutex::default(),
        })
    }

    /// Keeps the hashes of the excerpts of `block`, which must have passed its checksum.
    pub fn remember(&self, block: &Block) {
        let hash = |index: usize| xxh3_64(&block.digits[index * STEP..][..EXCERPT_DIGITS]);
        self.hashes.lock().entry(block.number).or_insert_with(|| Box::new(std::array::from_fn(hash)));
    }

    /// Reads `positions`, which must lie in one block. `None` tells the caller to read the whole block instead, which
    /// also finds any damage.
    pub async fn read(self: &Arc<Self>, positions: Range<u64>) -> Result<Option<Vec<u8>>, Error> {
        let (block, index) = locate(positions.start);
        let excerpt = (index / STEP).min(STEPS - 2);
        let skipped = index - excerpt * STEP;
        let wanted = skipped..skipped + (positions.end - positions.start) as usize;
        let hash = self.hashes.lock().get(&block).map(|hashes| hashes[excerpt]);
        if hash.is_none() || wanted.end > EXCERPT_DIGITS {
            return Ok(None);
        }
        let (sender, receiver) = oneshot::channel();
        {
            let mut waiters = self.waiters.lock();
            if waiters.len().is_multiple_of(MAX_IN_A_QUERY) {
                tokio::spawn(Arc::clone(self).answer_a_batch());
            }
            waiters.push((block * STEPS as u64 + excerpt as u64, sender));
        }
        match receiver.await.map_err(|_| Error::Panicked)? {
            Ok(Some(digits)) if Some(xxh3_64(&digits)) == hash => Ok(Some(digits[wanted].to_vec())),
            Err(error @ store::Error::Unavailable(_)) => Err(error.into()),
            _ => Ok(None),
        }
    }

    async fn answer_a_batch(self: Arc<Self>) {
        // Yielding lets requests that have already arrived join the batch.
        tokio::task::yield_now().await;
        let mut batch: Vec<_> = {
            let mut waiters = self.waiters.lock();
            let count = waiters.len().min(MAX_IN_A_QUERY);
            waiters.drain(..count).collect()
        };
        batch.sort_unstable_by_key(|(number, _)| *number);
        let (numbers, waiters): (Vec<_>, Vec<_>) = batch.into_iter().unzip();
        match self.store.excerpts(self.radix.base(), &numbers).await {
            Ok(found) => {
                let found = found.into_iter().map(Some).chain(std::iter::repeat(None));
                waiters.into_iter().zip(found).for_each(|(waiter, digits)| drop(waiter.send(Ok(digits))));
            }
            Err(error) => waiters.into_iter().for_each(|waiter| drop(waiter.send(Err(error.clone())))),
        }
    }
}
