//! The search index, as checksummed parts. The store does not look inside them.
//!
//! A part's contents follow from its id and π alone, so two processes that build one segment agree.

use std::collections::HashMap;
use std::ops::Range;
use std::time::Duration;

use sqlx::AssertSqlSafe;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{Error, LeaseStatus, Store, from_row, run};

/// One version of a segment of the index: the one that covers its first `blocks` blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment {
    pub radix: u32,
    pub number: u64,
    pub blocks: u64,
}

from_row!(Segment { radix: i64, number: i64, blocks: i64 });

impl Segment {
    /// The id of one of the segment's parts: the radix, the segment's number, its blocks and `part`, 16 bits each.
    pub fn part_id(self, part: usize) -> i64 {
        let fields = [self.radix.into(), self.number, self.blocks, part as u64];
        fields.into_iter().fold(0, |id, field| id << 16 | i64::from(field as u16))
    }

    /// The segment that the part with this id belongs to.
    pub(super) fn of_part(id: i64) -> Self {
        let field = |shift: u32| (id >> shift) as u16;
        Self { radix: field(48).into(), number: field(32).into(), blocks: field(16).into() }
    }

    pub(super) fn parts_of_every_version(self) -> Range<i64> {
        let first = self.shorter_parts().start;
        first..first.saturating_add(1 << 32)
    }

    /// The range of ids that holds the parts of this segment's shorter versions.
    fn shorter_parts(self) -> Range<i64> {
        Self { blocks: 0, ..self }.part_id(0)..self.part_id(0)
    }
}

/// The outcome of trying to take the lease on building a segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    Granted,
    /// The segment is built, or somebody holds its lease.
    Refused,
}

/// The outcome of marking a version of a segment as unbuilt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Withdrawal {
    Done,
    /// The version had already been replaced or withdrawn.
    TooLate,
}

impl Store {
    /// The segments that are finished, in order.
    pub async fn index_segments(&self, radix: u32) -> Result<Vec<Segment>, Error> {
        const SQL: &str = "SELECT radix, number, blocks FROM index_segments WHERE radix = $1 AND blocks > 0 ORDER BY number";
        let rows = run!(self, |db| sqlx::query_as(SQL).bind(i64::from(radix)).fetch_all(db));
        // The index counts as empty if the user has no right to it, or if the store is still in format 1, without it.
        match rows {
            Err(Error::Forbidden(_)) => Ok(Vec::new()),
            Err(Error::Unusable(_)) if !self.has_index_tables().await? => Ok(Vec::new()),
            rows => rows,
        }
    }

    async fn has_index_tables(&self) -> Result<bool, Error> {
        let sql = match self {
            Self::Sqlite(_) => "SELECT count(*) > 0 FROM sqlite_schema WHERE name = 'index_segments'",
            Self::Postgres(_) => "SELECT to_regclass('index_segments') IS NOT NULL",
        };
        run!(self, |db| sqlx::query_scalar(sql).fetch_one(db))
    }

    /// Reads the parts with these `ids`, leaving out any that are missing or fail their checksums.
    pub async fn index_parts(&self, ids: &[i64]) -> Result<HashMap<i64, Vec<u8>>, Error> {
        let list: Vec<_> = ids.iter().map(i64::to_string).collect();
        let sql = &*format!("SELECT id, checksum, data FROM index_parts WHERE id IN ({})", list.join(", "));
        let rows: Vec<(i64, i64, Vec<u8>)> =
            run!(self, |db| sqlx::query_as(AssertSqlSafe(sql)).persistent(false).fetch_all(db))?;
        let sound = rows.into_iter().filter(|(id, expected, data)| *expected == checksum(*id, data));
        Ok(sound.map(|(id, _, data)| (id, data)).collect())
    }

    /// Takes the lease on building `segment`.
    pub async fn claim_segment(&self, segment: Segment, term: Duration) -> Result<Claim, Error> {
        const SQL: &str = "INSERT INTO index_segments SELECT $1, $2, 0, now + $4 FROM clock WHERE true
            ON CONFLICT (radix, number) DO UPDATE SET lease_until = excluded.lease_until
            WHERE index_segments.blocks < $3 AND index_segments.lease_until < excluded.lease_until - $4 RETURNING number";
        Ok(if self.update_segment(SQL, segment, term).await? { Claim::Granted } else { Claim::Refused })
    }

    /// Extends the lease on building `segment`, or gives it up if `term` is zero. The lease is lost once the segment
    /// has been built or removed.
    pub async fn renew_segment(&self, segment: Segment, term: Duration) -> Result<LeaseStatus, Error> {
        const SQL: &str = "UPDATE index_segments SET lease_until = (SELECT now FROM clock) + $4 - 1
            WHERE radix = $1 AND number = $2 AND blocks < $3 RETURNING number";
        Ok(if self.update_segment(SQL, segment, term).await? { LeaseStatus::Held } else { LeaseStatus::Lost })
    }

    pub async fn put_index_parts(&self, parts: &[(i64, Vec<u8>)]) -> Result<(), Error> {
        let row = |index| format!("(${}, ${}, ${})", 3 * index + 1, 3 * index + 2, 3 * index + 3);
        let sql = &*format!(
            "INSERT INTO index_parts VALUES {} ON CONFLICT (id) DO UPDATE SET checksum = excluded.checksum, data = excluded.data",
            (0..parts.len()).map(row).collect::<Vec<_>>().join(", ")
        );
        run!(
            self,
            |db| {
                let query = sqlx::query(AssertSqlSafe(sql));
                parts
                    .iter()
                    .fold(query, |query, (id, data)| query.bind(id).bind(checksum(*id, data)).bind(data))
                    .execute(db)
            },
            drop
        )
    }

    /// Reports `segment` as built, and removes its shorter versions.
    pub async fn publish_segment(&self, segment: Segment) -> Result<(), Error> {
        const SQL: &str = "UPDATE index_segments SET blocks = $3, lease_until = $4 WHERE radix = $1 AND number = $2 AND blocks < $3";
        self.update_segment(SQL, segment, Duration::ZERO).await?;
        self.delete_parts(segment.shorter_parts()).await
    }

    /// Removes the shorter versions of `segment`, so that its parts can take their space.
    pub async fn vacate_segment(&self, segment: Segment) -> Result<(), Error> {
        const SQL: &str =
            "UPDATE index_segments SET blocks = $4 WHERE radix = $1 AND number = $2 AND blocks < $3";
        self.update_segment(SQL, segment, Duration::ZERO).await?;
        self.delete_parts(segment.shorter_parts()).await
    }

    /// Deletes a range of parts in batches, so that SQLite's WAL stays short and no statement outlasts its timeout.
    pub(super) async fn delete_parts(&self, Range { start, end }: Range<i64>) -> Result<(), Error> {
        const SQL: &str = "DELETE FROM index_parts WHERE id IN (
            SELECT id FROM index_parts WHERE id >= $1 AND id < $2 ORDER BY id LIMIT 512) RETURNING id";
        let mut has_deleted = false;
        while run!(self, |db| sqlx::query(SQL).bind(start).bind(end).fetch_all(db), |rows: Vec<_>| !rows
            .is_empty())?
        {
            has_deleted = true;
        }
        if has_deleted {
            self.vacuum_index().await;
        }
        Ok(())
    }

    /// Makes the space of deleted parts reusable on PostgreSQL. SQLite reuses it without a vacuum.
    pub async fn vacuum_index(&self) {
        if let Self::Postgres(database) = self {
            database.vacuum_index().await;
        }
    }

    /// Marks this version of `segment` as unbuilt, so that searches stop using it and it is built again.
    pub async fn withdraw_segment(&self, segment: Segment) -> Result<Withdrawal, Error> {
        const SQL: &str = "UPDATE index_segments SET blocks = $4 WHERE radix = $1 AND number = $2 AND blocks = $3 RETURNING number";
        let was_current = self.update_segment(SQL, segment, Duration::ZERO).await?;
        Ok(if was_current { Withdrawal::Done } else { Withdrawal::TooLate })
    }

    /// Runs `sql` with the segment's radix, number and blocks as `$1` to `$3`, and `term` in milliseconds as `$4`.
    /// Returns whether a row came back.
    async fn update_segment(
        &self,
        sql: &'static str,
        segment: Segment,
        term: Duration,
    ) -> Result<bool, Error> {
        let values = [segment.radix.into(), segment.number, segment.blocks, term.as_millis() as u64];
        run!(
            self,
            |db| values.iter().fold(sqlx::query(sql), |query, value| query.bind(*value as i64)).fetch_all(db),
            |rows: Vec<_>| !rows.is_empty()
        )
    }
}

/// A part's XXH3 hash. The id is the seed, so a part in the wrong row fails as well.
fn checksum(id: i64, data: &[u8]) -> i64 {
    xxh3_64_with_seed(data, id as u64) as i64
}
