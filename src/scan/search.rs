//! Searching a range for a list of strings in one pass.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::matcher::Matcher;
use super::piece::in_cached_parts;
use super::sieve::Sieve;
use super::{Piece, Scan};

/// The digits that a match shows on either side.
pub const CONTEXT_DIGITS: u64 = 20;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SearchTask {
    pub radix: u32,
    /// The positions that are searched. A match lies wholly within them.
    pub range: Range<u64>,
    /// The first position that a match's context may show.
    pub first_shown: u64,
    pub queries: Vec<Query>,
    /// The matches to keep for each string.
    pub limit: u64,
    /// Whether to count every match, beyond the first `limit`.
    pub counts: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Query {
    pub digits: String,
    /// The string's line in a list, if it came from one.
    pub line: Option<u64>,
}

/// The position at which a match starts, and the digits on either side of it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Match {
    pub position: u64,
    pub before: String,
    pub after: String,
}

/// The first matches of one string, and the number of all of them if they were counted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Occurrences {
    pub matches: Vec<Match>,
    pub count: u64,
}

/// The occurrences of each string that has any.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SearchFindings(pub BTreeMap<String, Occurrences>);

/// One page of one string's matches.
pub struct SearchResult {
    /// The last position in the range that was searched.
    pub searched: u64,
    pub matches: Vec<Match>,
    /// Where the next page starts, if there may be one.
    pub next: Option<u64>,
    pub count: Option<u64>,
}

impl SearchResult {
    pub fn new(Occurrences { matches, count }: Occurrences, searched: u64, limit: u64, counts: bool) -> Self {
        let next = matches.last().filter(|_| matches.len() as u64 == limit).map(|last| last.position + 1);
        Self { searched, matches, next, count: counts.then_some(count) }
    }
}

impl SearchFindings {
    /// The page for one of the `task`'s queries.
    pub fn result(&self, task: &SearchTask, query: &Query) -> SearchResult {
        let occurrences = self.0.get(&query.digits).cloned().unwrap_or_default();
        SearchResult::new(occurrences, task.range.end.saturating_sub(1), task.limit, task.counts)
    }

    /// Adds the findings of another part of the range, which may lie before or after this one.
    pub fn merge(&mut self, other: Self, limit: u64) {
        for (string, theirs) in other.0 {
            let ours = self.0.entry(string).or_default();
            ours.count += theirs.count;
            ours.matches.extend(theirs.matches);
            ours.matches.sort_unstable();
            ours.matches.truncate(limit as usize);
        }
    }
}

/// A search under way. A string's id is its index in `strings`.
pub struct Searching {
    task: Arc<SearchTask>,
    strings: Arc<[String]>,
    longest: u64,
    finders: Arc<Finders>,
    /// Whether each string still lacks some of its first matches.
    wants_more: Arc<[bool]>,
    findings: SearchFindings,
}

/// The tables for the strings that are still looked for.
struct Finders {
    matcher: Matcher,
    sieve: Option<Sieve>,
    /// The matches to expect at each position.
    density: f64,
}

impl Finders {
    fn new(strings: &[(usize, &[u8])], base: u32) -> Arc<Self> {
        let sieve = if base == 10 { Sieve::new(strings) } else { None };
        Arc::new(Self { matcher: Matcher::new(strings, base), sieve, density: density(strings, base) })
    }
}

fn density(strings: &[(usize, &[u8])], base: u32) -> f64 {
    strings.iter().map(|(_, string)| f64::from(base).powi(-(string.len() as i32))).sum()
}

impl Searching {
    pub fn new(task: &SearchTask) -> Self {
        let strings: BTreeSet<_> = task.queries.iter().map(|query| query.digits.clone()).collect();
        let strings: Arc<[_]> = strings.into_iter().collect();
        Self {
            task: Arc::new(task.clone()),
            longest: strings.iter().map(String::len).max().unwrap_or(1) as u64,
            finders: Finders::new(
                &strings.iter().map(String::as_bytes).enumerate().collect::<Vec<_>>(),
                task.radix,
            ),
            wants_more: vec![true; strings.len()].into(),
            strings,
            findings: SearchFindings::default(),
        }
    }

    pub fn finish(self) -> SearchFindings {
        self.findings
    }

    /// Rebuilds the tables without the strings that have all their matches, if those strings cause half of the hits.
    fn drop_finished_strings(&mut self) {
        let all = self.strings.iter().map(String::as_bytes).enumerate();
        let wanted: Vec<_> = all.filter(|(id, _)| self.wants_more[*id]).collect();
        if !wanted.is_empty() && 2.0 * density(&wanted, self.task.radix) <= self.finders.density {
            self.finders = Finders::new(&wanted, self.task.radix);
        }
    }
}

impl Scan for Searching {
    type Output = BTreeMap<usize, Occurrences>;

    fn needs(&self, owned: &Range<u64>) -> Range<u64> {
        let end = owned.end + self.longest - 1 + CONTEXT_DIGITS;
        owned.start.saturating_sub(CONTEXT_DIGITS).max(self.task.first_shown)..end.min(self.task.range.end)
    }

    fn prepare(&mut self, owned: Range<u64>, piece: Piece) -> Box<dyn FnOnce() -> Self::Output + Send> {
        let held = self.needs(&owned);
        let task = Arc::clone(&self.task);
        let strings = Arc::clone(&self.strings);
        let finders = Arc::clone(&self.finders);
        let wants_more = Arc::clone(&self.wants_more);
        let longest = self.longest;
        Box::new(move || {
            let mut found = BTreeMap::<usize, Occurrences>::new();
            let text =
                |positions| String::from_utf8_lossy(piece.digits(positions, &mut Vec::new())).into_owned();
            let mut record = |position: u64, id: usize| {
                let occurrences = found.entry(id).or_default();
                occurrences.count += u64::from(task.counts);
                if wants_more[id] && (occurrences.matches.len() as u64) < task.limit {
                    let end = position + strings[id].len() as u64;
                    let before = text(position.saturating_sub(CONTEXT_DIGITS).max(held.start)..position);
                    let after = text(end..held.end.min(end + CONTEXT_DIGITS));
                    occurrences.matches.push(Match { position, before, after });
                }
            };
            let mut buffer = Vec::new();
            let mut search = |starts: Range<u64>| {
                let starts = starts.start.max(owned.start)..starts.end.min(owned.end);
                if !starts.is_empty() {
                    let digits =
                        piece.digits(starts.start..held.end.min(starts.end + longest - 1), &mut buffer);
                    finders.matcher.find(digits, (starts.end - starts.start) as usize, |index, id| {
                        record(starts.start + index as u64, id);
                        ControlFlow::Continue(())
                    });
                }
            };
            match (&piece, &finders.sieve) {
                (Piece::Packed { first, words }, Some(sieve)) => {
                    sieve.sift(words.as_slice(), *first, &mut search)
                }
                _ => in_cached_parts(owned.clone()).for_each(search),
            }
            found
        })
    }

    fn collect(&mut self, found: Self::Output) {
        let mut has_finished_one = false;
        for (id, Occurrences { matches, count }) in found {
            let ours = self.findings.0.entry(self.strings[id].clone()).or_default();
            ours.count += count;
            ours.matches.extend(matches.into_iter().take(self.task.limit as usize - ours.matches.len()));
            if self.wants_more[id] && ours.matches.len() as u64 == self.task.limit {
                Arc::make_mut(&mut self.wants_more)[id] = false;
                has_finished_one = true;
            }
        }
        if has_finished_one && !self.task.counts {
            self.drop_finished_strings();
        }
    }

    fn is_done(&self) -> bool {
        !self.task.counts && !self.wants_more.contains(&true)
    }
}
