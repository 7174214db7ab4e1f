//! Finding one string in pieces that do not overlap. The indexed search feeds it the blocks that it cannot rule out.

use std::ops::ControlFlow;

use super::matcher::Matcher;

/// The first matches, and how many there are in all.
#[derive(Default)]
pub struct Found {
    /// The position at which each of the first matches starts.
    pub positions: Vec<u64>,
    pub count: u64,
}

/// Finds overlapping matches in pieces of digits, and across their edges.
pub struct Scanner {
    matcher: Matcher,
    length: usize,
    limit: usize,
    counts_all: bool,
    /// The position after the latest piece.
    position: u64,
    /// The last digits before `position`, up to one fewer than the pattern has.
    carried: Vec<u8>,
    pub found: Found,
}

impl Scanner {
    /// Makes a scanner that keeps the first `limit` positions, and stops there unless `counts_all` is set.
    pub fn new(pattern: &[u8], base: u32, limit: usize, counts_all: bool) -> Self {
        let matcher = Matcher::new(&[(0, pattern)], base);
        Self {
            matcher,
            length: pattern.len(),
            limit,
            counts_all,
            position: 0,
            carried: Vec::new(),
            found: Found::default(),
        }
    }

    pub fn wants_positions(&self) -> bool {
        self.found.positions.len() < self.limit
    }

    pub fn is_done(&self) -> bool {
        !self.counts_all && !self.wants_positions()
    }

    /// Scans a piece that starts at `position`. A match can span two pieces only if they are adjacent.
    pub fn take(&mut self, position: u64, piece: &[u8]) {
        if position != self.position {
            self.carried.clear();
        }
        let overlap = self.length - 1;
        let seam = [&self.carried, &piece[..overlap.min(piece.len())]].concat();
        self.find_in(&seam, position - self.carried.len() as u64);
        self.find_in(piece, position);
        let latest = if piece.len() >= overlap { piece } else { &seam };
        self.carried = latest[latest.len().saturating_sub(overlap)..].to_vec();
        self.position = position + piece.len() as u64;
    }

    fn find_in(&mut self, digits: &[u8], start: u64) {
        let Self { matcher, limit, counts_all, found, .. } = self;
        matcher.find(digits, digits.len(), |index, _| {
            if found.positions.len() < *limit {
                found.positions.push(start + index as u64);
            } else if !*counts_all {
                return ControlFlow::Break(());
            }
            found.count += 1;
            ControlFlow::Continue(())
        });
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
            let mut scanner = Scanner::new(pattern.as_bytes(), 10, limit, false);
            for (index, digits) in text.as_bytes().chunks(piece).enumerate() {
                scanner.take((5 + index * piece) as u64, digits);
            }
            let expected = (0..text.len()).filter(|start| text[*start..].starts_with(&pattern)).map(|start| start as u64 + 5);
            prop_assert_eq!(scanner.found.positions, expected.take(limit).collect::<Vec<_>>());
        }
    }
}
