//! The service's limits, and how its memory is shared out.

use std::time::Duration;

use super::Error;
use crate::archive;
use crate::series::Series;

/// The memory that is set aside for the program itself, its connections and the database's pages.
const RESERVED_BYTES: u64 = 32 << 20;
const MIN_WORKING_BYTES: u64 = 8 << 20;
const DEFAULT_CACHE_BYTES: u64 = 256 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Answers requests and runs jobs.
    Compute,
    /// Answers requests and leaves jobs to others.
    Serve,
}

impl Role {
    pub const NAMES: [(&str, Self); 2] = [("compute", Self::Compute), ("serve", Self::Serve)];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub series: Series,
    pub role: Role,
    pub threads: usize,
    /// Whether the search index is built and used.
    pub has_index: bool,
    /// The decimal digits that are stored at startup.
    pub warm_digits: u64,
    /// The most digits that any request may have computed.
    pub on_demand_digits: u64,
    /// The last hex position that anybody's request may have extracted.
    pub on_demand_position: u64,
    /// The most digits in one job, or in one range from the archive.
    pub max_digits: u64,
    /// How long a request may wait for a job or for the pool.
    pub wait: Duration,
    pub archives: Vec<archive::Location>,
    pub archive_access: archive::Access,
    /// The most digits of the archive that one request searches.
    pub archive_search_digits: u64,
    pub cache_bytes: u64,
    pub memory_bytes: u64,
}

impl Settings {
    pub fn default_cache(memory_bytes: u64) -> u64 {
        DEFAULT_CACHE_BYTES.min(memory_bytes / 4)
    }

    /// The bytes that are left for computations and clients, or an error if they are too few.
    pub(super) fn working_bytes(&self) -> Result<u64, Error> {
        let left = self.memory_bytes.saturating_sub(self.cache_bytes).saturating_sub(RESERVED_BYTES);
        if left >= MIN_WORKING_BYTES {
            return Ok(left);
        }
        let margin = RESERVED_BYTES + MIN_WORKING_BYTES;
        Err(Error::MemoryTooSmall { limit: self.memory_bytes, cache: self.cache_bytes, margin })
    }
}
