//! Counting every string of one length in a range, with its first occurrence, and each digit's longest run.

use std::ops::{ControlFlow, Range};

use serde::{Deserialize, Serialize};
use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::piece::in_cached_parts;
pub use super::runs::Runs;
use super::windows::each_window;
use super::{Piece, Scan};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StatisticsTask {
    pub radix: u32,
    /// The positions that are counted. A string lies wholly within them.
    pub range: Range<u64>,
    /// The digits in each string.
    pub length: u32,
}

impl StatisticsTask {
    pub fn strings(&self) -> usize {
        (self.radix as usize).pow(self.length)
    }

    /// The memory that each thread's counters take.
    pub fn counter_bytes(&self) -> u64 {
        16 * self.strings() as u64
    }
}

/// How often each string occurs, by the number that it spells.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counters {
    pub counts: Vec<u64>,
    /// Where each string first starts. It means nothing for a string whose count is 0.
    first: Vec<u64>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Statistics {
    pub counters: Counters,
    pub runs: Runs,
}

impl Counters {
    pub fn new(strings: usize) -> Self {
        Self { counts: vec![0; strings], first: vec![0; strings] }
    }

    pub fn first(&self, string: usize) -> Option<u64> {
        (self.counts[string] > 0).then(|| self.first[string])
    }

    /// Whether there is a counter for each of this many strings.
    pub fn has_strings(&self, strings: usize) -> bool {
        self.counts.len() == strings && self.first.len() == strings
    }

    /// Counts the strings in `digits`, which start at position `first`. They must come after any counted so far.
    fn count(&mut self, digits: &[u8], first: u64, task: &StatisticsTask) {
        let counts = &mut self.counts[..];
        let firsts = &mut self.first[..];
        _ = each_window(digits, task.length as usize, task.radix, |index, string| {
            if counts[string] == 0 {
                firsts[string] = first + index as u64;
            }
            counts[string] += 1;
            ControlFlow::Continue(())
        });
    }

    /// Adds the counts of other positions, which may lie before, after or between this one's.
    pub fn merge(&mut self, other: &Self) {
        for (string, count) in other.counts.iter().enumerate().filter(|(_, count)| **count > 0) {
            self.first[string] =
                self.first(string).map_or(other.first[string], |ours| ours.min(other.first[string]));
            self.counts[string] += count;
        }
    }
}

/// A test of counts against equal frequencies.
pub struct Uniformity {
    pub chi_square: f64,
    pub p_value: f64,
}

impl Uniformity {
    /// Good's serial test, which for single digits is Pearson's. Overlapping strings are not independent, so Pearson's
    /// statistic has no χ² distribution for them. Good's test therefore subtracts the statistic of the strings
    /// without their last digit.
    pub fn new(counts: &[u64], base: u32) -> Self {
        let total = counts.iter().sum::<u64>() as f64;
        let expected = total / counts.len() as f64;
        // That difference is the sum of each count's squared distance from the mean of the strings with its prefix.
        let excess = |group: &[u64]| {
            let mean = group.iter().sum::<u64>() as f64 / f64::from(base);
            group.iter().map(|count| (*count as f64 - mean).powi(2) / expected).sum::<f64>()
        };
        let chi_square = counts.chunks(base as usize).map(excess).sum();
        let degrees_of_freedom = (counts.len() - counts.len() / base as usize) as u64;
        let distribution =
            ChiSquared::new(degrees_of_freedom as f64).expect("the degrees of freedom are positive");
        Self { chi_square, p_value: distribution.sf(chi_square) }
    }
}

/// A count under way. Each piece borrows a set of counters, so there are as many sets as pieces at work at once.
pub struct Counting {
    task: StatisticsTask,
    idle: Vec<Counters>,
    runs: Runs,
}

impl Counting {
    pub fn new(task: &StatisticsTask) -> Self {
        Self { task: task.clone(), idle: Vec::new(), runs: Runs::default() }
    }

    pub fn finish(mut self) -> Statistics {
        let mut counters = self.idle.pop().unwrap_or_else(|| Counters::new(self.task.strings()));
        self.idle.into_iter().for_each(|other| counters.merge(&other));
        Statistics { counters, runs: self.runs }
    }
}

impl Scan for Counting {
    type Output = Statistics;

    fn needs(&self, owned: &Range<u64>) -> Range<u64> {
        owned.start..self.task.range.end.min(owned.end + u64::from(self.task.length) - 1)
    }

    fn prepare(&mut self, owned: Range<u64>, piece: Piece) -> Box<dyn FnOnce() -> Statistics + Send> {
        let held = self.needs(&owned);
        let task = self.task.clone();
        let known = self.runs.known_length(task.radix);
        let counters = self.idle.pop();
        Box::new(move || {
            let mut counters = counters.unwrap_or_else(|| Counters::new(task.strings()));
            let mut runs = Runs::default();
            let mut buffer = Vec::new();
            for part in in_cached_parts(owned) {
                let digits = piece
                    .digits(part.start..held.end.min(part.end + u64::from(task.length) - 1), &mut buffer);
                counters.count(digits, part.start, &task);
                runs.join(&Runs::new(&digits[..(part.end - part.start) as usize], part.start, known));
            }
            Statistics { counters, runs }
        })
    }

    fn collect(&mut self, Statistics { counters, runs }: Statistics) {
        self.idle.push(counters);
        self.runs.join(&runs);
    }
}
