//! Blocks of digits. `docs/architecture.md` describes the format.

use std::collections::BTreeMap;

use sha2::{Digest, Sha256};

use super::{Error, Lease, LeaseStatus, Store, run};

/// Block `n` holds positions `n·BLOCK_DIGITS` to `(n + 1)·BLOCK_DIGITS`, both included. The overlap
/// gives the whole digit a place in block 0.
pub const BLOCK_DIGITS: u64 = 1 << 16;

/// The distance between the starts of excerpts, which are short ranges that can be read without their block. Excerpt
/// `n` starts at position `n·EXCERPT_STEP`. None starts in the last step of a block, where it would not fit.
pub const EXCERPT_STEP: u64 = 1 << 11;
/// The length of an excerpt. Excerpts overlap, so any range of up to one step in a block lies within a single one.
pub const EXCERPT_DIGITS: usize = 2 * EXCERPT_STEP as usize + 1;

/// A block of digits, unpacked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    pub radix: u32,
    pub number: u64,
    /// `BLOCK_DIGITS + 1` digits in ASCII.
    pub digits: Vec<u8>,
    /// Statistics of the digits before this block. The store does not look inside.
    pub summary: Vec<u8>,
}

impl Block {
    /// Packs the digits and takes the block's checksum.
    pub fn seal(self) -> SealedBlock {
        let Self { radix, number, digits, summary } = self;
        let packed = pack(&digits);
        SealedBlock { radix, number, checksum: checksum(radix, number, &summary, &packed), summary, packed }
    }
}

/// A block in its stored form. Its checksum is taken only once, so any later change to the block is detected.
#[derive(Clone)]
pub struct SealedBlock {
    radix: u32,
    number: u64,
    checksum: Vec<u8>,
    summary: Vec<u8>,
    packed: Vec<u8>,
}

impl SealedBlock {
    /// Unpacks the block, if it passes its checksum.
    pub fn open(&self) -> Result<Block, Damage> {
        let &Self { radix, number, .. } = self;
        // The data is copied before the checksum is tested, so that a bit that flips before the copy is caught.
        let digits = unpack(&self.packed, BLOCK_DIGITS + 1);
        let summary = self.summary.clone();
        if self.checksum != checksum(radix, number, &summary, &self.packed) {
            return Err(Damage::Altered);
        }
        Ok(Block { radix, number, digits, summary })
    }
}

/// What is wrong with a stored block. Each message completes a sentence about the block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Damage {
    #[error("is missing")]
    Missing,
    #[error("fails its checksum")]
    Altered,
    #[error("cannot be read")]
    Unreadable,
}

impl Store {
    /// The number of blocks reported as stored, by radix.
    pub async fn prefixes(&self) -> Result<BTreeMap<u32, u64>, Error> {
        let rows: Vec<(i64, i64)> =
            run!(self, |db| sqlx::query_as("SELECT radix, blocks FROM prefixes").fetch_all(db))?;
        Ok(rows.into_iter().map(|(radix, blocks)| (radix as u32, blocks.max(0) as u64)).collect())
    }

    /// Reports the first `blocks` blocks as stored. A prefix never shrinks.
    pub async fn extend_prefix(&self, radix: u32, blocks: u64) -> Result<(), Error> {
        const SQL: &str = "INSERT INTO prefixes (radix, blocks) VALUES ($1, $2)
            ON CONFLICT (radix) DO UPDATE SET blocks = excluded.blocks WHERE excluded.blocks > prefixes.blocks";
        run!(self, |db| sqlx::query(SQL).bind(i64::from(radix)).bind(blocks as i64).execute(db), drop)
    }

    /// Reads a block and tests its checksum. The inner error is damage to the block, and the outer one a failure of
    /// the store.
    pub async fn block(&self, radix: u32, number: u64) -> Result<Result<Block, Damage>, Error> {
        const SQL: &str = "SELECT checksum, summary, digits FROM blocks WHERE radix = $1 AND number = $2";
        let row = run!(self, |db| sqlx::query_as(SQL)
            .bind(i64::from(radix))
            .bind(number as i64)
            .fetch_optional(db));
        let (checksum, summary, packed) = match row {
            Ok(Some(row)) => row,
            Ok(None) => return Ok(Err(Damage::Missing)),
            Err(Error::Corrupt(_)) => return Ok(Err(Damage::Unreadable)),
            Err(error) => return Err(error),
        };
        Ok(SealedBlock { radix, number, checksum, summary, packed }.open())
    }

    /// Reads the excerpts with these `numbers`, which must ascend. The result is empty if any of them is missing.
    /// **Nothing has checked their digits.**
    pub async fn excerpts(&self, radix: u32, numbers: &[u64]) -> Result<Vec<Vec<u8>>, Error> {
        const EACH_BLOCK: u64 = BLOCK_DIGITS / EXCERPT_STEP;
        const BYTES: usize = EXCERPT_DIGITS.div_ceil(2);
        let places: Vec<_> = (0..numbers.len()).map(|index| format!("(${})", index + 2)).collect();
        // SQLite keeps the order of a cross join, and would only be slowed by sorting.
        let order = if matches!(self, Self::Sqlite(_)) { "" } else { " ORDER BY column1" };
        // The excerpts come in one row, since each row wakes this thread. The radix is written into the text, since
        // binding it would make SQLite plan every query anew.
        let sql = &*format!(
            "SELECT string_agg(substr(digits, CAST(column1 % {EACH_BLOCK} * {EXCERPT_STEP} / 2 + 1 AS INTEGER), {BYTES}), $1{order})
             FROM (VALUES {}) AS wanted CROSS JOIN blocks WHERE radix = {radix} AND number = column1 / {EACH_BLOCK}",
            places.join(", ")
        );
        let packed: Option<Vec<u8>> = run!(self, |db| {
            let query = sqlx::query_scalar(sqlx::AssertSqlSafe(sql)).bind(&b""[..]);
            numbers.iter().fold(query, |query, number| query.bind(*number as i64)).fetch_one(db)
        })?;
        let packed = packed.filter(|packed| packed.len() == BYTES * numbers.len()).unwrap_or_default();
        Ok(packed.chunks(BYTES).map(|packed| unpack(packed, EXCERPT_DIGITS as u64)).collect())
    }

    /// Writes or replaces `blocks` atomically. Nothing is written if the lease is lost.
    pub async fn put_blocks(&self, lease: Lease, blocks: &[SealedBlock]) -> Result<LeaseStatus, Error> {
        let row =
            |index| format!("(${}, ${}, ${}, ${}, ${})", index, index + 1, index + 2, index + 3, index + 4);
        let rows: Vec<_> = (0..blocks.len()).map(|block| row(3 + 5 * block)).collect();
        let sql = &*format!(
            "INSERT INTO blocks (radix, number, checksum, summary, digits) SELECT * FROM (VALUES {}) AS fresh
             WHERE EXISTS (SELECT 1 FROM jobs WHERE id = $1 AND attempt = $2 AND state = 'running')
             ON CONFLICT (radix, number) DO UPDATE
             SET checksum = excluded.checksum, summary = excluded.summary, digits = excluded.digits
             RETURNING number",
            rows.join(", ")
        );
        run!(
            self,
            |db| {
                let query = sqlx::query(sqlx::AssertSqlSafe(sql)).bind(lease.job).bind(lease.attempt);
                let query = blocks.iter().fold(query, |query, block| {
                    query
                        .bind(i64::from(block.radix))
                        .bind(block.number as i64)
                        .bind(&block.checksum)
                        .bind(&block.summary)
                        .bind(&block.packed)
                });
                query.fetch_all(db)
            },
            LeaseStatus::from_rows
        )
    }
}

/// A block's SHA-256. It covers the radix and the number too, so a block in the wrong row fails as well.
pub(super) fn checksum(radix: u32, number: u64, summary: &[u8], packed: &[u8]) -> Vec<u8> {
    let header = [radix.into(), number, summary.len() as u64].map(u64::to_le_bytes);
    Sha256::new()
        .chain_update(header.as_flattened())
        .chain_update(summary)
        .chain_update(packed)
        .finalize()
        .to_vec()
}

/// Packs ASCII digits two to a byte, with the first in the high half.
fn pack(digits: &[u8]) -> Vec<u8> {
    let value = |digit: u8| (digit & 15) + 9 * (digit >> 6);
    let (pairs, last) = digits.as_chunks();
    let pairs = pairs.iter().map(|[high, low]| value(*high) << 4 | value(*low));
    pairs.chain(last.iter().map(|high| value(*high) << 4)).collect()
}

/// Reverses [`pack`], up to `max_digits` digits. It uses arithmetic and no table, so that the compiler can vectorise
/// it.
fn unpack(packed: &[u8], max_digits: u64) -> Vec<u8> {
    let symbol = |value: u8| value + if value < 10 { b'0' } else { b'a' - 10 };
    let pairs: Vec<_> = packed.iter().map(|byte| [symbol(byte >> 4), symbol(byte & 15)]).collect();
    let mut digits = pairs.into_flattened();
    digits.truncate(max_digits as usize);
    digits
}

#[cfg(test)]
impl SealedBlock {
    /// Makes one copy of the block for each stored part, with one bit of that part flipped.
    pub(super) fn with_each_fault(&self) -> [Self; 3] {
        let mut copies = [self.clone(), self.clone(), self.clone()];
        copies[0].packed[100] ^= 1;
        copies[1].summary[0] ^= 1;
        copies[2].checksum[0] ^= 1;
        copies
    }
}
