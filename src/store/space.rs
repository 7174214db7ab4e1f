//! How much more the store can take, and giving up the search index's space.

use super::{Error, Segment, Store, run};

/// SQLite's log reaches 4 MB before it is folded in, and more while a reader holds it.
const LOG_BYTES: i64 = 8 << 20;

impl Store {
    /// What the disk and the file's free pages have to spare, which may be less than nothing. PostgreSQL
    /// does not tell.
    pub async fn spare_bytes(&self) -> Result<Option<i64>, Error> {
        const SQL: &str = "SELECT (page_count - freelist_count) * page_size
            FROM pragma_page_count, pragma_freelist_count, pragma_page_size";
        let Self::Sqlite(database) = self else { return Ok(None) };
        let used: i64 = run!(self, |db| sqlx::query_scalar(SQL).fetch_one(db))?;
        Ok(database.most_bytes().map(|most| most.min(i64::MAX as u64) as i64 - used - LOG_BYTES))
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
        let (radix, number) = (i64::from(segment.radix), segment.number as i64);
        run!(self, |db| sqlx::query(SQL).bind(radix).bind(number).execute(db), drop)?;
        self.delete_parts(segment.parts_of_every_version()).await
    }

    /// For a disk that is full already, so it writes as little as it can.
    pub async fn remove_index(&self) -> Result<(), Error> {
        let sql =
            if matches!(self, Self::Sqlite(_)) { "DELETE FROM index_parts" } else { "TRUNCATE index_parts" };
        run!(self, |db| sqlx::query("DELETE FROM index_segments").execute(db), drop)?;
        let emptied = async { run!(self, |db| sqlx::query(sql).execute(db), drop) };
        // TRUNCATE takes a right of its own, and a little space.
        if emptied.await.is_err() {
            self.delete_parts(i64::MIN..i64::MAX).await?;
            self.vacuum_index().await;
        }
        Ok(())
    }
}
