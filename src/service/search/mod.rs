//! Finding and counting a string of digits.

mod archived;
mod index;
mod pattern;
#[cfg(test)]
mod tests;
mod upkeep;
mod walk;

use std::sync::Arc;

pub use self::index::Index;
pub use self::pattern::Pattern;
pub use self::upkeep::IndexState;
use self::walk::Walk;
use super::admission::Admission;
use super::prefix::Prefix;
use super::resources::Resources;
use super::{Bound, Deadline, Digits, Error, Outcome, ready};
use crate::arith::Radix;
use crate::base::Base;
use crate::limit::{Quantity, at_most};
use crate::scan::search::{CONTEXT_DIGITS, Match, Occurrences, SearchResult};
use crate::text::{ParseError, parse_count_or_all};

const MAX_MATCHES: u64 = 1000;

/// How far to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Within {
    /// The digits that are stored now.
    Stored,
    /// The stored digits, and any that may be computed on demand.
    All,
    /// This many digits after the point.
    First(u64),
}

impl Within {
    pub fn parse(text: &str) -> Result<Self, ParseError> {
        Ok(parse_count_or_all(text)?.map_or(Self::All, Self::First))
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

/// The part of the service that searches the digits and maintains the index.
pub struct Search {
    digits: Arc<Digits>,
    prefix: Arc<Prefix>,
    admission: Admission,
    index: Index,
    /// The digits that are computed before a search if the store is empty.
    warm_digits: u64,
    /// The most digits of the archive that one request searches.
    archive_digits: u64,
}

impl Search {
    pub(super) fn new(shared: &Resources, digits: Arc<Digits>) -> Self {
        let Resources { prefix, admission, settings, .. } = shared.clone();
        Self {
            digits,
            prefix,
            admission,
            index: Index::new(shared),
            warm_digits: settings.warm_digits,
            archive_digits: settings.archive_search_digits,
        }
    }

    pub async fn find(&self, query: &Query, deadline: Deadline) -> Result<Outcome<SearchResult>, Error> {
        let Query { radix, limit, .. } = *query;
        check_limit(limit)?;
        let reach = self.reach(radix, query.within, deadline).await;
        let searched = ready!(reach.map_err(|error| error.about(Quantity::Value("within")))?);
        let found = Walk::new(self, query, searched).run().await?;

        let mut matches = Vec::new();
        for &position in &found.positions {
            let end = position + query.pattern.digits().len() as u64;
            let text = async |positions| {
                let digits = self.digits.read(radix, positions).await?;
                Ok::<_, Error>(String::from_utf8_lossy(&digits).into_owned())
            };
            let before = text(position.saturating_sub(CONTEXT_DIGITS)..position).await?;
            let after = text(end..(end + CONTEXT_DIGITS).min(searched + 1)).await?;
            matches.push(Match { position, before, after });
        }
        let occurrences = Occurrences { matches, count: found.count };
        Ok(Outcome::Ready(SearchResult::new(occurrences, searched, limit, query.counts)))
    }

    /// Has the digits for `within` stored, and returns the last position to search.
    async fn reach(&self, radix: Radix, within: Within, deadline: Deadline) -> Result<Outcome<u64>, Error> {
        if let Within::First(digits) = within {
            ready!(self.digits.ensure(Base::Stored(radix), digits, deadline).await?);
            return Ok(Outcome::Ready(digits));
        }
        // Another process may have stored more digits since the last look.
        self.prefix.refresh_if_quick().await;
        let on_demand = self.prefix.on_demand_limit(radix).digits;
        let least = match within {
            Within::All => on_demand,
            _ if self.prefix.blocks(radix) == 0 => self.warm_digits.min(on_demand),
            _ => 0,
        };
        ready!(self.digits.ensure(Base::Stored(radix), least, deadline).await?);
        Ok(Outcome::Ready(self.prefix.digits(radix)))
    }
}

/// Refuses a number of matches that a page cannot have.
pub fn check_limit(limit: u64) -> Result<(), Error> {
    at_most("limit", limit, MAX_MATCHES, Bound::Page)?;
    if limit == 0 { Err(Error::ZeroMatches) } else { Ok(()) }
}
