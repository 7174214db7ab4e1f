//! Finding a string of digits.

use std::sync::Arc;

use bytes::Bytes;
use memchr::memmem::Finder;

use super::admission::Admission;
use super::prefix::Prefix;
use super::resources::Resources;
use super::{Base, Deadline, Digits, Error, Lane};
use crate::arith::Radix;
use crate::series;
use crate::text::quoted;

const LONGEST_PATTERN: u64 = 1000;
const MOST_MATCHES: u64 = 1000;
const CONTEXT_DIGITS: u64 = 20;
const MOST_BLOCKS_AT_ONCE: usize = 32;
const SCAN_BYTES: u64 = 4 << 20;

/// The digits to look for, in lower-case ASCII.
#[derive(Clone)]
pub struct Pattern(pub String);

impl Pattern {
    /// Drops the separators of a typed date or phone number.
    pub fn parse(text: &str, radix: Radix) -> Result<Self, Error> {
        let is_separator = |c: &char| c.is_whitespace() || "-–—/.,:_()+'".contains(*c);
        let digits: String = text.chars().filter(|c| !is_separator(c)).collect();
        let malformed = |reason| {
            Err(Error::Malformed(format!(
                "q: {} {reason}; search like q=999999 or q=14/03/1879",
                quoted(text)
            )))
        };
        if let Some(wrong) = digits.chars().find(|c| !c.is_digit(radix.base())) {
            return malformed(format!("has {wrong:?}, which is not a digit in radix {}", radix.base()));
        }
        if digits.is_empty() {
            return malformed("has no digits".into());
        }
        series::Error::at_most("the length of q", digits.len() as u64, LONGEST_PATTERN, "")?;
        Ok(Self(digits.to_ascii_lowercase()))
    }
}

pub struct Query {
    pub pattern: Pattern,
    pub radix: Radix,
    pub from: u64,
    pub limit: u64,
    /// The last position to look at, instead of the last one stored.
    pub within: Option<u64>,
}

pub struct Findings {
    /// The last position in the range that was searched.
    pub searched: u64,
    /// Each position, with the digits before and after the match.
    pub matches: Vec<(u64, [String; 2])>,
    /// Where the next page starts, if this one is full.
    pub next: Option<u64>,
}

pub struct Search {
    digits: Arc<Digits>,
    prefix: Arc<Prefix>,
    admission: Admission,
    warm_digits: u64,
}

impl Search {
    pub(super) fn new(shared: &Resources, digits: Arc<Digits>) -> Self {
        let Resources { prefix, admission, settings, .. } = shared.clone();
        Self { digits, prefix, admission, warm_digits: settings.warm_digits }
    }

    pub async fn find(&self, search: &Query, deadline: Deadline) -> Result<Findings, Error> {
        let Query { radix, limit, within, .. } = *search;
        series::Error::at_most("limit", limit, MOST_MATCHES, "; page on with from=next")?;
        if limit == 0 {
            return Err(Error::Malformed("limit: 0 would find nothing; use 1 or more".into()));
        }
        // Another process may have stored more, but cached digits need not wait for a silent database.
        if within.is_none() {
            self.prefix.refresh_if_quick().await;
        }
        let first_digits = self.warm_digits.min(self.prefix.on_demand_limit(radix).digits);
        let least = within.unwrap_or(if self.prefix.blocks(radix) == 0 { first_digits } else { 0 });
        self.digits.ensure(radix, least, "within", deadline).await?;
        let searched = within.unwrap_or_else(|| self.prefix.digits(radix));

        let positions = self.scan(search, searched).await?;
        let next = positions.last().filter(|_| positions.len() as u64 == limit).map(|last| last + 1);
        let mut matches = Vec::new();
        for position in positions {
            let end = position + search.pattern.0.len() as u64;
            let before = self.digits.read(radix, position.saturating_sub(CONTEXT_DIGITS)..position).await?;
            let after = self.digits.read(radix, end..(end + CONTEXT_DIGITS).min(searched + 1)).await?;
            matches.push((
                position,
                [before, after].map(|digits| String::from_utf8_lossy(&digits).into_owned()),
            ));
        }
        Ok(Findings { searched, matches, next })
    }

    async fn scan(&self, search: &Query, last: u64) -> Result<Vec<u64>, Error> {
        let permit = self.admission.admit(Lane::Scan, SCAN_BYTES).await?;
        let mut scanner = Scanner::new(&search.pattern, search.from, search.limit as usize);
        // Batches grow, so that an early match costs little and a long scan changes threads seldom.
        let (mut position, mut batch) = (search.from, 1);
        while position <= last && !scanner.is_full() {
            let mut pieces = Vec::new();
            while position <= last && pieces.len() < batch {
                let piece = self.digits.piece(Base::Stored(search.radix), position..last + 1).await?;
                position += piece.len() as u64;
                pieces.push(piece);
            }
            scanner = permit.run(move || pieces.iter().fold(scanner, Scanner::take)).await?;
            batch = MOST_BLOCKS_AT_ONCE.min(2 * batch);
        }
        Ok(scanner.found)
    }
}

/// Finds overlapping matches in consecutive pieces, and across their edges.
struct Scanner {
    finder: Finder<'static>,
    limit: usize,
    /// The position of the next piece.
    position: u64,
    /// The digits just before it, one fewer than a match has.
    carried: Vec<u8>,
    found: Vec<u64>,
}

impl Scanner {
    fn new(pattern: &Pattern, position: u64, limit: usize) -> Self {
        Self {
            finder: Finder::new(&pattern.0).into_owned(),
            limit,
            position,
            carried: Vec::new(),
            found: Vec::new(),
        }
    }

    fn is_full(&self) -> bool {
        self.found.len() == self.limit
    }

    fn take(mut self, piece: &Bytes) -> Self {
        let overlap = self.finder.needle().len() - 1;
        let seam = [&self.carried, &piece[..overlap.min(piece.len())]].concat();
        self.find_in(&seam, self.position - self.carried.len() as u64);
        self.find_in(piece, self.position);
        let latest = if piece.len() >= overlap { &piece[..] } else { &seam };
        self.carried = latest[latest.len().saturating_sub(overlap)..].to_vec();
        self.position += piece.len() as u64;
        self
    }

    fn find_in(&mut self, digits: &[u8], start: u64) {
        let mut offset = 0;
        while !self.is_full()
            && let Some(index) = self.finder.find(&digits[offset..])
        {
            self.found.push(start + (offset + index) as u64);
            offset += index + 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::arith::testing::config;

    proptest! {
        #![proptest_config(config(500))]

        #[test]
        fn finds_what_a_naive_scan_finds(text in "[01]{0,200}", pattern in "[01]{1,7}", piece in 1..20usize, limit in 1..50usize) {
            let pieces: Vec<_> = text.as_bytes().chunks(piece).map(Bytes::copy_from_slice).collect();
            let found = pieces.iter().fold(Scanner::new(&Pattern(pattern.clone()), 5, limit), Scanner::take).found;
            let expected = (0..text.len()).filter(|start| text[*start..].starts_with(&pattern)).map(|start| start as u64 + 5);
            prop_assert_eq!(found, expected.take(limit).collect::<Vec<_>>());
        }
    }
}
