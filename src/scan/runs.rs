//! The longest run of each digit, in a form that joins across pieces.

use serde::{Deserialize, Serialize};

use super::windows::value;

/// Cut a piece into groups of four digits, and every run of at least this length covers a whole group.
const MIN_SIFTED_LENGTH: u64 = 7;
/// The digits that are ruled out at a time.
const BLOCK: usize = 64;

/// A run of one digit, which is given in ASCII.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Run {
    pub digit: u8,
    pub length: u64,
    pub position: u64,
}

/// The runs in some consecutive digits.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Runs {
    /// The first longest run of each digit, by its value.
    pub longest: [Option<Run>; 16],
    /// The first and the last run, which may go on in a neighbouring piece. There are none without digits.
    ends: Option<[Run; 2]>,
}

impl Runs {
    /// The runs in `digits`, which start at position `first`. Those inside that are no longer than `known` may be
    /// left out.
    pub fn new(digits: &[u8], first: u64, known: u64) -> Self {
        let run_at = |index: usize| {
            let is_same = |digit: &&u8| **digit == digits[index];
            let start = index - digits[..index].iter().rev().take_while(is_same).count();
            let length = (index - start + digits[index..].iter().take_while(is_same).count()) as u64;
            Run { digit: digits[index], length, position: first + start as u64 }
        };
        let Some(last) = digits.len().checked_sub(1) else { return Self::default() };
        let ends = [run_at(0), run_at(last)];
        let mut runs = Self { ends: Some(ends), ..Self::default() };
        ends.into_iter().for_each(|run| runs.offer(run));
        if known + 1 < MIN_SIFTED_LENGTH {
            let mut length = 0;
            for (index, pair) in digits.windows(2).enumerate() {
                // The length is updated without a branch, which one digit in ten would mispredict.
                length = (length + 1) * u64::from(pair[0] == pair[1]);
                if length >= known && digits.get(index + 2) != Some(&pair[1]) {
                    runs.offer(Run {
                        digit: pair[1],
                        length: length + 1,
                        position: first + index as u64 + 1 - length,
                    });
                }
            }
            return runs;
        }
        let is_uniform =
            |four: &[u8; 4]| u32::from_ne_bytes(*four) == u32::from_ne_bytes(*four).rotate_left(8);
        let mut end_of_run = 0;
        for (start, block) in (0..).step_by(BLOCK).zip(digits.chunks(BLOCK)) {
            let fours = block.as_chunks().0;
            if fours.iter().fold(false, |any, four| any | is_uniform(four)) {
                for (index, four) in (start..).step_by(4).zip(fours) {
                    if is_uniform(four) && index >= end_of_run {
                        let run = run_at(index);
                        end_of_run = (run.position + run.length - first) as usize;
                        runs.offer(run);
                    }
                }
            }
        }
        runs
    }

    /// Adds the runs of the digits that come next.
    pub fn join(&mut self, next: &Self) {
        next.longest.iter().flatten().for_each(|run| self.offer(*run));
        let (Some([head, tail]), Some([next_head, next_tail])) = (self.ends, next.ends) else {
            self.ends = self.ends.or(next.ends);
            return;
        };
        if tail.digit != next_head.digit {
            self.ends = Some([head, next_tail]);
            return;
        }
        let joined = Run { length: tail.length + next_head.length, ..tail };
        self.offer(joined);
        self.ends = Some([
            if head == tail { joined } else { head },
            if next_head == next_tail { joined } else { next_tail },
        ]);
    }

    /// The length that every digit of `base` has reached.
    pub fn known_length(&self, base: u32) -> u64 {
        self.longest[..base as usize].iter().map(|run| run.map_or(0, |run| run.length)).min().unwrap_or(0)
    }

    fn offer(&mut self, run: Run) {
        let held = &mut self.longest[usize::from(value(run.digit) & 15)];
        if held.is_none_or(|held| run.beats(held)) {
            *held = Some(run);
        }
    }
}

impl Run {
    /// Whether this run is longer, or as long and earlier.
    pub fn beats(self, other: Self) -> bool {
        (self.length, other.position) > (other.length, self.position)
    }
}
