//! Shards of a search or of statistics: which positions each owns, the file that it writes, and joining those.
//!
//! A part is three lines: [`SIGNATURE`], a [`Part`] in JSON, and the SHA-256 of the first two.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::search::{SearchFindings, SearchTask};
use super::statistics::{Counters, Runs, Statistics, StatisticsTask};

/// The first line of a part, with the version of its format.
const SIGNATURE: &str = "piserve part 1\n";
const HASH_LINE_BYTES: usize = 65;
/// The most missing shards that an error lists.
const MAX_LISTED: usize = 20;

/// Shard `index` of `count`, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// The positions of `range` that this shard owns.
    pub fn owned(self, range: &Range<u64>) -> Range<u64> {
        let length = u128::from(range.end.saturating_sub(range.start));
        let edge = |index: u64| range.start + (length * u128::from(index) / u128::from(self.count)) as u64;
        edge(self.index)..edge(self.index + 1)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}/{}", self.index, self.count)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Task {
    Search(SearchTask),
    Statistics(StatisticsTask),
}

impl Task {
    pub fn range(&self) -> &Range<u64> {
        match self {
            Self::Search(task) => &task.range,
            Self::Statistics(task) => &task.range,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Findings {
    Search(SearchFindings),
    Statistics(Box<Statistics>),
}

/// What one shard was asked to do.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Order {
    pub task: Task,
    /// The last digits of the task's range. They tell archives apart, wherever each machine has its copy.
    pub last_digits: String,
    pub shard: Shard,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Part {
    pub order: Order,
    pub findings: Findings,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum PartError {
    #[error("{0:?} is not a part that this version of piserve can read")]
    Unknown(PathBuf),
    #[error("{0:?} is damaged or cut short; run its shard again")]
    Damaged(PathBuf),
    #[error("{path:?} belongs to another run than {other:?}: it has another {difference}")]
    Foreign { path: PathBuf, other: PathBuf, difference: &'static str },
    #[error("{path:?} repeats shard {shard}, which {other:?} holds")]
    Repeated { path: PathBuf, other: PathBuf, shard: Shard },
    #[error("{} of the {count} parts {} missing: {}", .missing, if *.missing == 1 { "is" } else { "are" }, list(.first, *.missing))]
    Missing { first: Vec<Shard>, missing: u64, count: u64 },
    #[error("there is no part to merge")]
    NoParts,
}

fn list(shards: &[Shard], all: u64) -> String {
    let more = if all > shards.len() as u64 { ", …" } else { "" };
    shards.iter().map(|shard| format!("shard {shard}")).collect::<Vec<_>>().join(", ") + more
}

impl Part {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = SIGNATURE.as_bytes().to_vec();
        serde_json::to_writer(&mut bytes, self).expect("a part has plain keys");
        bytes.push(b'\n');
        bytes.extend(hash_line(&bytes).bytes());
        bytes
    }

    /// Reads the `bytes` of the file at `path`.
    pub fn from_bytes(bytes: &[u8], path: &Path) -> Result<Self, PartError> {
        if !bytes.starts_with(SIGNATURE.as_bytes()) && !SIGNATURE.as_bytes().starts_with(bytes) {
            return Err(PartError::Unknown(path.into()));
        }
        let (hashed, hash) = bytes.split_at(bytes.len().saturating_sub(HASH_LINE_BYTES));
        let json = hashed.get(SIGNATURE.len()..).filter(|_| hash_line(hashed).as_bytes() == hash);
        let part =
            json.and_then(|json| serde_json::from_slice::<Self>(json).ok()).filter(Self::is_consistent);
        part.ok_or_else(|| PartError::Damaged(path.into()))
    }

    fn is_consistent(&self) -> bool {
        let Order { task, shard, .. } = &self.order;
        let fits = match (task, &self.findings) {
            (Task::Search(task), Findings::Search(_)) => !task.queries.is_empty(),
            (Task::Statistics(task), Findings::Statistics(found)) => {
                matches!((task.radix, task.length), (10 | 16, 1..=7))
                    && found.counters.has_strings(task.strings())
            }
            _ => false,
        };
        fits && shard.index < shard.count
    }
}

fn hash_line(bytes: &[u8]) -> String {
    format!("{:x}\n", Sha256::digest(bytes))
}

impl Order {
    /// What makes `other` a shard of another run, if anything does.
    pub fn difference(&self, other: &Self) -> Option<&'static str> {
        let differences = [
            (self.task.range() != other.task.range(), "range"),
            (self.task != other.task, "query"),
            (self.last_digits != other.last_digits, "archive"),
            (self.shard.count != other.shard.count, "number of shards"),
        ];
        differences.into_iter().find(|(differs, _)| *differs).map(|(_, difference)| difference)
    }
}

/// Joins parts in any order, with one in memory at a time.
#[derive(Default)]
pub struct Merger {
    /// The first part's path and order, which the others must agree with.
    first: Option<(PathBuf, Order)>,
    /// The path of each shard so far. Its runs are kept, since those join only in order.
    shards: BTreeMap<u64, (PathBuf, Runs)>,
    matches: SearchFindings,
    counters: Option<Counters>,
}

impl Merger {
    pub fn add(&mut self, Part { order, findings }: Part, path: &Path) -> Result<(), PartError> {
        let (other, first) = self.first.get_or_insert_with(|| (path.into(), order.clone()));
        if let Some(difference) = first.difference(&order) {
            return Err(PartError::Foreign { path: path.into(), other: other.clone(), difference });
        }
        if let Some((other, _)) = self.shards.get(&order.shard.index) {
            return Err(PartError::Repeated { path: path.into(), other: other.clone(), shard: order.shard });
        }
        let mut runs = Runs::default();
        match (findings, &order.task, &mut self.counters) {
            (Findings::Search(found), Task::Search(task), _) => self.matches.merge(found, task.limit),
            (Findings::Statistics(found), _, counters) => {
                runs = found.runs;
                match counters {
                    Some(counters) => counters.merge(&found.counters),
                    None => *counters = Some(found.counters),
                }
            }
            (Findings::Search(_), ..) => return Err(PartError::Damaged(path.into())),
        }
        self.shards.insert(order.shard.index, (path.into(), runs));
        Ok(())
    }

    /// The task and the findings of the whole run.
    pub fn finish(self) -> Result<(Task, Findings), PartError> {
        let (_, Order { task, shard: Shard { count, .. }, .. }) = self.first.ok_or(PartError::NoParts)?;
        if let missing @ 1.. = count - self.shards.len() as u64 {
            let absent = (0..count).filter(|index| !self.shards.contains_key(index));
            let first = absent.take(MAX_LISTED).map(|index| Shard { index, count }).collect();
            return Err(PartError::Missing { first, missing, count });
        }
        let Some(counters) = self.counters else { return Ok((task, Findings::Search(self.matches))) };
        let mut runs = Runs::default();
        self.shards.values().for_each(|(_, next)| runs.join(next));
        Ok((task, Findings::Statistics(Statistics { counters, runs }.into())))
    }
}
