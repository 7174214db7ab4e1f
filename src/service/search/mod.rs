//! Finding and counting a string of digits, and keeping the index that makes it quick.

mod index;
mod pattern;
mod scan;
#[cfg(test)]
mod tests;
mod walk;

use std::sync::Arc;
use std::time::Duration;

use tokio::time::sleep;

pub use self::index::Index;
pub use self::pattern::Pattern;
use self::walk::Walk;
use super::admission::Admission;
use super::prefix::{POLL, Prefix};
use super::resources::Resources;
use super::{Deadline, Digits, Error};
use crate::arith::Radix;
use crate::series;
use crate::text::parse_count;

const MOST_MATCHES: u64 = 1000;
const CONTEXT_DIGITS: u64 = 20;

/// The pause before another attempt at an index that could not be built.
const RETRY_PAUSE: Duration = Duration::from_secs(60);

/// How far to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Within {
    /// The digits that are stored now.
    Stored,
    /// Those, and any that may be computed on demand.
    All,
    First(u64),
}

impl Within {
    pub fn parse(text: &str) -> Result<Self, String> {
        if text.trim().eq_ignore_ascii_case("all") {
            return Ok(Self::All);
        }
        parse_count(text).map(Self::First).map_err(|reason| format!("{reason}; \"all\" works too"))
    }
}

pub struct Query {
    pub pattern: Pattern,
    pub radix: Radix,
    /// The first position at which a match may start.
    pub from: u64,
    pub within: Within,
    pub limit: u64,
    /// Whether to count every match, beyond the first `limit`.
    pub counts: bool,
}

pub struct Findings {
    /// The last position in the range that was searched.
    pub searched: u64,
    pub matches: Vec<Match>,
    /// Where the next page starts, if this one is full.
    pub next: Option<u64>,
    pub count: Option<u64>,
}

pub struct Match {
    pub position: u64,
    pub before: String,
    pub after: String,
}

pub struct Search {
    digits: Arc<Digits>,
    prefix: Arc<Prefix>,
    admission: Admission,
    index: Index,
    /// What an empty store is filled to.
    first_digits: u64,
}

impl Search {
    pub(super) fn new(shared: &Resources, digits: Arc<Digits>) -> Self {
        let Resources { prefix, admission, settings, .. } = shared.clone();
        Self { digits, prefix, admission, index: Index::new(shared), first_digits: settings.warm_digits }
    }

    pub async fn find(&self, query: &Query, deadline: Deadline) -> Result<Findings, Error> {
        let Query { radix, limit, .. } = *query;
        series::Error::at_most("limit", limit, MOST_MATCHES, "; page on with from=next")?;
        if limit == 0 {
            return Err(Error::Malformed("limit: 0 would find nothing; use 1 or more".into()));
        }
        let searched = self.reach(radix, query.within, deadline).await?;
        let found = Walk::new(self, query, searched).run().await?;

        let mut matches = Vec::new();
        for &position in &found.positions {
            let end = position + query.pattern.digits().len() as u64;
            let text = async |positions| {
                Ok::<_, Error>(
                    String::from_utf8_lossy(&self.digits.read(radix, positions).await?).into_owned(),
                )
            };
            let before = text(position.saturating_sub(CONTEXT_DIGITS)..position).await?;
            let after = text(end..(end + CONTEXT_DIGITS).min(searched + 1)).await?;
            matches.push(Match { position, before, after });
        }
        let next = matches.last().filter(|_| matches.len() as u64 == limit).map(|last| last.position + 1);
        Ok(Findings { searched, matches, next, count: query.counts.then_some(found.count) })
    }

    /// The last position to search, once it is stored.
    async fn reach(&self, radix: Radix, within: Within, deadline: Deadline) -> Result<u64, Error> {
        if let Within::First(digits) = within {
            return self.digits.ensure(radix, digits, "within", deadline).await.map(|()| digits);
        }
        // Another process may have stored more.
        self.prefix.refresh_if_quick().await;
        let on_demand = self.prefix.on_demand_limit(radix).digits;
        let least = match within {
            Within::All => on_demand,
            _ if self.prefix.blocks(radix) == 0 => self.first_digits.min(on_demand),
            _ => 0,
        };
        self.digits.ensure(radix, least, "within", deadline).await?;
        Ok(self.prefix.digits(radix))
    }

    /// Brings the index up to the stored digits, or waits while another process does. `report` gets
    /// the share that is done.
    pub async fn complete_index(&self, radix: Radix, report: impl Fn(f64)) -> Result<(), Error> {
        let (blocks, mut lacking) = (self.prefix.blocks(radix), None);
        loop {
            let missing = self.index.missing(radix, blocks).await?;
            if missing.is_empty() || !self.index.may_be_written().await? {
                return Ok(());
            }
            if lacking.replace(missing.len()) == Some(missing.len()) {
                sleep(POLL).await;
            }
            // One bad block must not keep the other segments from being built.
            let mut outcome = Ok(());
            for (done, segment) in missing.iter().enumerate() {
                report(done as f64 / missing.len() as f64);
                outcome = outcome.and(self.index.build(*segment).await);
            }
            outcome?;
        }
    }

    /// Reads the whole index, so that [`Search::complete_index`] builds its damaged segments again.
    pub async fn check_index(&self, radix: Radix) -> Result<(), Error> {
        self.index.withdraw_damaged(radix).await
    }

    /// Never returns.
    pub(super) async fn keep_index(&self) {
        loop {
            let mut pause = 5 * POLL;
            for radix in Radix::ALL.into_iter().filter(|radix| self.prefix.blocks(*radix) > 0) {
                if let Err(error) = self.complete_index(radix, |_| {}).await {
                    tracing::warn!(%error, "the search index cannot be built now, so searches read more blocks");
                    pause = if error.is_passing() { 10 * POLL } else { RETRY_PAUSE };
                }
            }
            sleep(pause).await;
        }
    }
}
