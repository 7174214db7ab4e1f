//! The format of one segment: for each short string of digits, the blocks in which it ends.
//!
//! A key is the string that ends at a position, read backwards, so the keys that end in a shorter
//! string form one range. `docs/architecture.md` describes the parts.

use std::collections::HashMap;
use std::ops::Range;

use rayon::prelude::*;

use super::postings::EliasFano;
use crate::base::digit_value;
use crate::store::{BLOCK_DIGITS, Segment};

/// The buckets for each block of a segment. This makes a bucket about 5 kB in a segment of any size, which SQLite
/// packs tightly and reads in two pages.
const BUCKETS_PER_BLOCK: u64 = 22;

/// Strings up to this long would span too many buckets, and have tables of counts instead.
const TABLED_DIGITS: usize = 2;

/// How one segment divides its keys into buckets and encodes them.
#[derive(Clone, Copy)]
pub struct Format {
    pub segment: Segment,
    radix: u32,
    keys_per_bucket: u32,
    code: EliasFano,
}

/// The digits in a key. At a billion digits, a key of this length ends in four to ten blocks.
pub fn key_digits(radix: u32) -> usize {
    if radix == 10 { 8 } else { 7 }
}

impl Format {
    pub fn of(segment: Segment) -> Self {
        let keys = segment.radix.pow(key_digits(segment.radix) as u32);
        let keys_per_bucket = keys.div_ceil((segment.blocks * BUCKETS_PER_BLOCK) as u32);
        let low_bits = (u64::from(keys) / BLOCK_DIGITS).ilog2();
        let code = EliasFano { bound: keys_per_bucket * segment.blocks as u32, low_bits };
        Self { segment, radix: segment.radix, keys_per_bucket, code }
    }

    /// An upper estimate of the segment's bytes on disk. The true size is up to an eighth less.
    pub fn max_bytes(self) -> u64 {
        let bits_a_digit = u64::from(self.code.low_bits) + 4;
        self.segment.blocks * BLOCK_DIGITS * bits_a_digit / 8
    }

    fn buckets(self) -> usize {
        (self.segment.blocks * BUCKETS_PER_BLOCK) as usize
    }

    /// The ids of every part: the buckets, then a table for each last digit.
    pub fn all_parts(self) -> impl Iterator<Item = i64> {
        (0..self.buckets() + self.radix as usize).map(move |part| self.segment.part_id(part))
    }

    /// The ids of the parts that tell where `string` ends. `string` must be no longer than a key.
    pub fn parts_for(self, string: &[u8]) -> impl Iterator<Item = i64> + use<> {
        self.part_numbers(string).map(move |part| self.segment.part_id(part))
    }

    /// How often `string` ends in each block, or `None` if a part is missing.
    pub fn occurrences(self, string: &[u8], parts: &HashMap<i64, Vec<u8>>) -> Option<Vec<u32>> {
        let blocks = self.segment.blocks as u32;
        let keys = self.keys_ending_in(string);
        let mut counts = vec![0; blocks as usize];
        for number in self.part_numbers(string) {
            let part = parts.get(&self.segment.part_id(number))?;
            if string.len() <= TABLED_DIGITS {
                let columns = match string {
                    [earlier, _] => digit_value(*earlier) as usize..digit_value(*earlier) as usize + 1,
                    _ => 0..self.radix as usize,
                };
                let rows = part.as_chunks().0.chunks(self.radix as usize);
                for (count, row) in counts.iter_mut().zip(rows) {
                    *count = row.get(columns.clone())?.iter().copied().map(u32::from_le_bytes).sum();
                }
            } else {
                let first = number as u32 * self.keys_per_bucket;
                let [start, end] = [keys.start, keys.end]
                    .map(|key| key.saturating_sub(first).min(self.keys_per_bucket) * blocks);
                self.code.decode(part, start..end, |posting| counts[(posting % blocks) as usize] += 1)?;
            }
        }
        Some(counts)
    }

    fn part_numbers(self, string: &[u8]) -> Range<usize> {
        if string.len() <= TABLED_DIGITS {
            let table = self.buckets() + digit_value(string[string.len() - 1]) as usize;
            return table..table + 1;
        }
        let keys = self.keys_ending_in(string);
        (keys.start / self.keys_per_bucket) as usize..keys.end.div_ceil(self.keys_per_bucket) as usize
    }

    fn keys_ending_in(self, string: &[u8]) -> Range<u32> {
        let count = self.radix.pow((key_digits(self.radix) - string.len()) as u32);
        let first = count * string.iter().rev().fold(0, |key, digit| key * self.radix + digit_value(*digit));
        first..first + count
    }
}

/// Makes the parts for some of a segment's buckets. With less memory, a segment takes more passes, each with a
/// builder.
///
/// Positions are first sorted into groups of buckets, as many as the segment has blocks, because
/// writing to thousands of buckets at once would miss the processor's caches.
pub struct Builder {
    format: Format,
    first_group: usize,
    groups: Vec<Vec<u32>>,
    /// For each last digit, block and digit before it, how often that pair ends in the block.
    tables: Vec<Vec<u32>>,
    key: u32,
    block: u32,
}

/// Returns a function that divides a 32-bit number by `divisor` exactly. It multiplies by a reciprocal, which is far
/// quicker than the processor's division.
fn divider(divisor: u32) -> impl Fn(u32) -> u32 {
    let reciprocal = u128::from(u64::MAX / u64::from(divisor) + 1);
    move |number| ((u128::from(number) * reciprocal) >> 64) as u32
}

impl Builder {
    /// The postings that a group has room for at first. A group rarely has 3% more than the average.
    const GROUP_CAPACITY: usize = BLOCK_DIGITS as usize * 103 / 100;
    /// The memory for one group's postings, and for their code while it is being stored.
    pub const GROUP_BYTES: u64 = 6 * Self::GROUP_CAPACITY as u64;

    /// Starts a builder for the range `groups`. `earlier` holds the digits before the segment.
    pub fn new(format: Format, groups: Range<usize>, earlier: &[u8]) -> Self {
        let earlier = &earlier[earlier.len().saturating_sub(key_digits(format.radix))..];
        Self {
            format,
            first_group: groups.start,
            groups: groups.map(|_| Vec::with_capacity(Self::GROUP_CAPACITY)).collect(),
            tables: vec![Vec::new(); format.radix as usize],
            key: format.keys_ending_in(earlier).start,
            block: 0,
        }
    }

    /// Takes the next block, without the digit that it shares with the one before.
    pub fn add(&mut self, digits: &[u8]) {
        if self.format.radix == 10 { self.add_in::<10>(digits) } else { self.add_in::<16>(digits) }
    }

    fn add_in<const RADIX: u32>(&mut self, digits: &[u8]) {
        let top = RADIX.pow(key_digits(RADIX) as u32 - 1);
        let blocks = self.format.segment.blocks as u32;
        let keys_per_group = self.format.keys_per_bucket * BUCKETS_PER_BLOCK as u32;
        let group_of = divider(keys_per_group);
        let mut key = self.key;
        let mut pairs = [[0u32; 16]; 16];
        let mut earlier = key / top;
        let groups = &mut self.groups[..];
        for digit in digits.iter().map(|digit| digit_value(*digit)) {
            pairs[digit as usize % 16][earlier as usize % 16] += 1;
            (key, earlier) = (key / RADIX + digit * top, digit);
            let group = group_of(key);
            if let Some(postings) = groups.get_mut((group as usize).wrapping_sub(self.first_group)) {
                postings.push((key - group * keys_per_group) * blocks + self.block);
            }
        }
        for (table, row) in self.tables.iter_mut().zip(pairs) {
            table.extend(&row[..RADIX as usize]);
        }
        (self.key, self.block) = (key, self.block + 1);
    }

    /// Encodes the parts, and returns them with their ids. The tables come with the segment's last group.
    pub fn finish(self) -> Vec<(i64, Vec<u8>)> {
        let Self { format, first_group, groups, mut tables, .. } = self;
        if first_group + groups.len() < format.segment.blocks as usize {
            tables.clear();
        }
        let code = format.code;
        let bucket_of = divider(format.code.bound);
        let encode = |group: Vec<u32>| {
            let mut buckets = vec![Vec::new(); BUCKETS_PER_BLOCK as usize];
            for posting in group {
                let bucket = bucket_of(posting);
                buckets[bucket as usize].push(posting - bucket * code.bound);
            }
            buckets.into_iter().map(move |postings| code.encode(&postings))
        };
        let mut parts: Vec<_> = groups.into_par_iter().flat_map_iter(encode).collect();
        parts.extend(tables.iter().map(|table| bytemuck::cast_slice(table).to_vec()));
        format.all_parts().skip(first_group * BUCKETS_PER_BLOCK as usize).zip(parts).collect()
    }
}
