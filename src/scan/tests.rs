//! Any cut into shards and pieces, packed or not, must give what a naive pass over the whole text gives.

use std::path::Path;

use proptest::prelude::*;

use super::part::*;
use super::search::*;
use super::statistics::*;
use super::*;
use crate::arith::testing::config;
use crate::ycd::{self, Words};

/// Digits from position 0 on, from so few symbols that strings repeat and runs are long.
struct Sample {
    text: String,
    radix: u32,
    range: Range<u64>,
    random: fastrand::Rng,
}

impl Sample {
    fn new(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let radix = if random.u8(..4) == 0 { 16 } else { 10 };
        let symbols = random.choice([2, 3, radix]).unwrap();
        let mut text = String::new();
        while text.len() < 3000 {
            let digit = char::from_digit(radix - 1 - random.u32(..symbols), radix).unwrap();
            let length = if random.u8(..6) == 0 { random.usize(1..14) } else { 1 };
            text.extend(std::iter::repeat_n(digit, length));
        }
        let start = random.u64(..50);
        Self { text, radix, range: start..random.u64(start + 20..2900), random }
    }

    fn digits(&self) -> &str {
        &self.text[self.range.start as usize..self.range.end as usize]
    }

    fn piece(&mut self, positions: Range<u64>) -> Piece {
        if self.random.bool() {
            let digits = self.text[positions.start as usize..positions.end as usize].into();
            return Piece::Text { first: positions.start, digits };
        }
        let width = ycd::digits_per_word(self.radix) as usize;
        let word = |digits: &[u8]| {
            u64::from_str_radix(str::from_utf8(digits).unwrap(), self.radix).unwrap().to_le_bytes()
        };
        let bytes = self.text.as_bytes().chunks_exact(width).flat_map(word).collect();
        let wanted = positions.start as usize / width..(positions.end as usize).div_ceil(width);
        Piece::Packed {
            first: (wanted.start * width) as u64,
            words: Words::new(bytes, wanted, self.radix).unwrap(),
        }
    }

    /// Runs `scan` with up to three pieces at work at once.
    fn run<S: Scan>(&mut self, mut scan: S, mut owned: Range<u64>) -> S {
        let longest = self.random.choice([3, 40, 700]).unwrap();
        while !owned.is_empty() && !scan.is_done() {
            let mut works = Vec::new();
            while !owned.is_empty() && (works.is_empty() || (works.len() < 3 && self.random.bool())) {
                let piece = owned.start..owned.end.min(owned.start + self.random.u64(1..=longest));
                owned.start = piece.end;
                works.push(scan.prepare(piece.clone(), self.piece(scan.needs(&piece))));
            }
            works.into_iter().for_each(|work| scan.collect(work()));
        }
        scan
    }

    fn part(&mut self, task: &Task, shard: Shard) -> Part {
        let owned = shard.owned(&self.range);
        let findings = match task {
            Task::Search(task) => Findings::Search(self.run(Searching::new(task), owned).finish()),
            Task::Statistics(task) => {
                Findings::Statistics(self.run(Counting::new(task), owned).finish().into())
            }
        };
        Part { order: Order { task: task.clone(), last_digits: String::new(), shard }, findings }
    }

    /// The findings of one run, after checking that some split merges to the same bytes.
    fn findings(&mut self, task: Task) -> Findings {
        let whole = self.part(&task, Shard::WHOLE);
        let most = self.random.choice([2, 9, 60]).unwrap();
        let count = self.random.u64(1..=most);
        let mut parts: Vec<_> =
            (0..count).map(|index| self.part(&task, Shard { index, count }).to_bytes()).collect();
        self.random.shuffle(&mut parts);
        let mut merger = Merger::default();
        let path = Path::new("part");
        parts.iter().for_each(|bytes| merger.add(Part::from_bytes(bytes, path).unwrap(), path).unwrap());
        let (_, findings) = merger.finish().unwrap();
        assert!(Part { findings, ..whole.clone() }.to_bytes() == whole.to_bytes());
        whole.findings
    }
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn a_search_finds_each_match_once_however_it_is_split(seed: u64, strings in 1..12usize, limit in 1..9u64, counts: bool) {
        let mut sample = Sample::new(seed);
        let shortest = sample.random.choice([1, 5, 9]).unwrap();
        let query = |_| {
            let digits = sample.text[sample.random.usize(..2900)..][..sample.random.usize(shortest..25)].into();
            Query { digits, line: None }
        };
        let queries: Vec<_> = (0..strings).map(query).collect();
        let range = sample.range.clone();
        let task = SearchTask { radix: sample.radix, range: range.clone(), first_shown: 0, queries: queries.clone(), limit, counts };
        let Findings::Search(found) = sample.findings(Task::Search(task)) else { unreachable!() };
        let text = &sample.text[..range.end as usize];
        for Query { digits, .. } in queries {
            let starts: Vec<_> = (range.start as usize..text.len()).filter(|at| text[*at..].starts_with(&digits)).collect();
            let matches = starts.iter().take(limit as usize).map(|&at| Match {
                position: at as u64,
                before: text[at.saturating_sub(20)..at].into(),
                after: text[at + digits.len()..].chars().take(20).collect(),
            });
            let expected = Occurrences { matches: matches.collect(), count: if counts { starts.len() as u64 } else { 0 } };
            prop_assert_eq!(found.0.get(&digits).cloned().unwrap_or_default(), expected);
        }
    }

    #[test]
    fn statistics_are_those_of_a_naive_count_however_they_are_split(seed: u64, length in 1..4usize) {
        let mut sample = Sample::new(seed);
        let task = StatisticsTask { radix: sample.radix, range: sample.range.clone(), length: length as u32 };
        let Findings::Statistics(found) = sample.findings(Task::Statistics(task.clone())) else { unreachable!() };
        let mut starts = vec![Vec::new(); task.strings()];
        for (position, window) in (task.range.start..).zip(sample.digits().as_bytes().windows(length)) {
            starts[usize::from_str_radix(str::from_utf8(window).unwrap(), task.radix).unwrap()].push(position);
        }
        for (string, starts) in starts.iter().enumerate() {
            let counters = &found.counters;
            prop_assert_eq!((counters.counts[string], counters.first(string)), (starts.len() as u64, starts.first().copied()));
        }
        for (run, digit) in found.runs.longest.iter().zip("0123456789abcdef".chars()) {
            let find = |length: usize| Some((length as u64, sample.digits().find(&digit.to_string().repeat(length))? as u64));
            prop_assert_eq!(run.map(|run| (run.length, run.position - task.range.start)), (1..).map_while(find).last());
        }
    }
}

#[test]
fn no_changed_or_missing_byte_of_a_part_goes_unseen() {
    let mut sample = Sample::new(1);
    let task =
        Task::Statistics(StatisticsTask { radix: sample.radix, range: sample.range.clone(), length: 1 });
    let bytes = sample.part(&task, Shard::WHOLE).to_bytes();
    for at in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[at] ^= 1;
        assert!(
            [&changed, &bytes[..at]].iter().all(|bytes| Part::from_bytes(bytes, Path::new("part")).is_err())
        );
    }
}
