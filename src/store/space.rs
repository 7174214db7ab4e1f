//! How much more the store can take, and giving up the search index's space.

use super::{Error, Segment, Store, run};

/// The space that is kept free for SQLite's WAL. It reaches 4 MB before a checkpoint, and more while a reader holds
/// it.
const WAL_BYTES: i64 = 8 << 20;

/// The space that must stay free for the writes that queue a job and record its end.
const MIN_FREE_BYTES: i64 = 256 << 10;

impl Store {
    /// The most bytes that the store could take on its disk, index included. `None` means unknown, as on PostgreSQL.
    pub fn capacity_bytes(&self) -> Option<u64> {
        let Self::Sqlite(database) = self else { return None };
        database.max_bytes()
    }

    /// Refuses a write of `bytes` after which SQLite could not checkpoint its WAL. That would leave the disk full for
    /// good, since the WAL can only be emptied into the main file.
    pub async fn check_room(&self, bytes: u64) -> Result<(), Error> {
        let Self::Sqlite(database) = self else { return Ok(()) };
        database.checkpoint().await?;
        // During a checkpoint, the bytes are in both the WAL and the main file.
        let needed = 2 * bytes as i64 + MIN_FREE_BYTES;
        match self.spare_bytes().await?.map(|spare| spare + WAL_BYTES) {
            Some(free) if free < needed => Err(Error::no_room(needed as u64, free.max(0) as u64)),
            _ => Ok(()),
        }
    }

    /// The bytes free on the disk and in the file's free pages, less the WAL's allowance, so the result may be
    /// negative. `None` means unknown, as on PostgreSQL.
    pub async fn spare_bytes(&self) -> Result<Option<i64>, Error> {
        const SQL: &str = "SELECT (page_count - freelist_count) * page_size
            FROM pragma_page_count, pragma_freelist_count, pragma_page_size";
        let Self::Sqlite(database) = self else { return Ok(None) };
        let used: i64 = run!(self, |db| sqlx::query_scalar(SQL).fetch_one(db))?;
        Ok(database.max_bytes().map(|most| most.min(i64::MAX as u64) as i64 - used - WAL_BYTES))
    }

    /// The last segment that has any parts, finished or not.
    pub async fn last_segment(&self) -> Result<Option<Segment>, Error> {
        const SQL: &str = "SELECT id FROM index_parts ORDER BY id DESC LIMIT 1";
        let id: Option<i64> = run!(self, |db| sqlx::query_scalar(SQL).fetch_optional(db))?;
        Ok(id.map(Segment::of_part))
    }

    /// Removes every version of `segment`. Whoever is building it loses the lease.
    pub async fn remove_segment(&self, segment: Segment) -> Result<(), Error> {
        const SQL: &str = "DELETE FROM index_segments WHERE radix = $1 AND number = $2";
        let radix = i64::from(segment.radix);
        let number = segment.number as i64;
        run!(self, |db| sqlx::query(SQL).bind(radix).bind(number).execute(db), drop)?;
        self.delete_parts(segment.parts_of_every_version()).await
    }

    /// Removes the whole index. It writes as little as it can, since the disk is already full.
    pub async fn remove_index(&self) -> Result<(), Error> {
        let sql =
            if matches!(self, Self::Sqlite(_)) { "DELETE FROM index_parts" } else { "TRUNCATE index_parts" };
        run!(self, |db| sqlx::query("DELETE FROM index_segments").execute(db), drop)?;
        let emptied = async { run!(self, |db| sqlx::query(sql).execute(db), drop) };
        // TRUNCATE needs its own privilege and a little space, so deleting in batches is the fallback.
        if emptied.await.is_err() {
            self.delete_parts(i64::MIN..i64::MAX).await?;
            self.vacuum_index().await;
        }
        Ok(())
    }
}
