//! Finds every occurrence of one string of digits, or of many at once.

use std::ops::ControlFlow;

use foldhash::HashMap;
use memchr::memmem::Finder;

use super::windows::{each_window, number};

pub enum Matcher {
    One(Box<Finder<'static>>, usize),
    Many(List),
}

/// Many strings. A table of their prefixes rules out nearly every position, and the rest are looked up.
pub struct List {
    base: u32,
    prefix_length: usize,
    /// Has a bit for each number of `prefix_length` digits, which is set if some string may begin so.
    prefixes: Vec<u64>,
    lengths: Vec<usize>,
    ids: HashMap<Vec<u8>, usize>,
}

impl Matcher {
    /// A matcher for distinct `strings`, each with the id by which its matches are reported.
    pub fn new(strings: &[(usize, &[u8])], base: u32) -> Self {
        if let [(id, string)] = strings {
            return Self::One(Finder::new(string).into_owned().into(), *id);
        }
        // Either table has about a million bits.
        let prefix_length = if base == 16 { 5 } else { 6 };
        let span = |length: usize| (base as usize).pow(length as u32);
        let mut prefixes = vec![0; span(prefix_length).div_ceil(64)];
        for (_, string) in strings {
            let prefix = &string[..string.len().min(prefix_length)];
            let endings = span(prefix_length - prefix.len());
            let first = number(prefix, base) * endings;
            (first..first + endings).for_each(|bit| prefixes[bit / 64] |= 1 << (bit % 64));
        }
        let mut lengths: Vec<_> = strings.iter().map(|(_, string)| string.len()).collect();
        lengths.sort_unstable();
        lengths.dedup();
        let ids = strings.iter().map(|(id, string)| (string.to_vec(), *id)).collect();
        Self::Many(List { base, prefix_length, prefixes, lengths, ids })
    }

    /// Calls `found` with the index and the id of each match that starts among the first `starts` of `digits`, in
    /// order, until it breaks.
    pub fn find(&self, digits: &[u8], starts: usize, mut found: impl FnMut(usize, usize) -> ControlFlow<()>) {
        match self {
            Self::One(finder, id) => {
                let digits = &digits[..digits.len().min(starts + finder.needle().len() - 1)];
                let mut offset = 0;
                while let Some(index) = finder.find(&digits[offset..])
                    && found(offset + index, *id).is_continue()
                {
                    offset += index + 1;
                }
            }
            Self::Many(list) => _ = list.find(digits, starts.min(digits.len()), found),
        }
    }
}

impl List {
    fn find(
        &self,
        digits: &[u8],
        starts: usize,
        mut found: impl FnMut(usize, usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut look_up = |index: usize| {
            let strings = self.lengths.iter().map_while(|length| digits.get(index..index + length));
            strings.filter_map(|string| self.ids.get(string)).try_for_each(|id| found(index, *id))
        };
        let with_prefix = &digits[..digits.len().min(starts + self.prefix_length - 1)];
        each_window(with_prefix, self.prefix_length, self.base, |index, prefix| {
            if self.prefixes[prefix / 64] >> (prefix % 64) & 1 == 0 {
                ControlFlow::Continue(())
            } else {
                look_up(index)
            }
        })?;
        // The last few positions have no whole prefix.
        ((with_prefix.len() + 1).saturating_sub(self.prefix_length)..starts).try_for_each(look_up)
    }
}
