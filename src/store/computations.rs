//! The record of where the stored digits came from.

use super::{Error, Lease, Store, from_row, run};

/// One run whose digits were stored.
#[derive(Clone, Debug, PartialEq)]
pub struct Computation {
    pub series: String,
    pub r: i64,
    pub terms: i64,
    pub digits: i64,
    pub radix: i64,
    pub witness: String,
    pub seconds: f64,
}

from_row!(Computation { series, r, terms, digits, radix, witness, seconds });

impl Store {
    /// Adds `computation` to the record, unless the lease is lost.
    pub async fn record_computation(&self, lease: Lease, computation: &Computation) -> Result<(), Error> {
        const SQL: &str = "INSERT INTO computations (series, r, terms, digits, radix, witness, seconds, finished_at)
            SELECT $3, $4, $5, $6, $7, $8, $9, now FROM clock, jobs WHERE id = $1 AND attempt = $2 AND state = 'running'";
        let Computation { series, r, terms, digits, radix, witness, seconds } = computation;
        run!(
            self,
            |db| {
                let query =
                    sqlx::query(SQL).bind(lease.job).bind(lease.attempt).bind(series).bind(r).bind(terms);
                query.bind(digits).bind(radix).bind(witness).bind(seconds).execute(db)
            },
            drop
        )
    }

    /// The last `count` computations, oldest first.
    pub async fn computations(&self, count: i64) -> Result<Vec<Computation>, Error> {
        const SQL: &str =
            "SELECT * FROM (SELECT * FROM computations ORDER BY id DESC LIMIT $1) AS latest ORDER BY id";
        run!(self, |db| sqlx::query_as(SQL).bind(count).fetch_all(db))
    }
}
