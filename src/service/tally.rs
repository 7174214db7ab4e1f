//! Running statistics of the digits. Each block stores the tally of those before it, so the tally
//! at any position takes one block.

use bytemuck::{Pod, Zeroable};

use crate::store::BLOCK_DIGITS;

/// SHA-256's initial state, from FIPS 180-4.
const SHA256_START: [u32; 8] =
    [0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19];

/// A run of equal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Streak {
    pub position: u64,
    pub length: u64,
    /// The repeated digit, in ASCII.
    pub digit: u64,
}

/// The statistics of the digits up to some position. The struct's bytes are a stored format, so its fields can be
/// neither moved nor changed.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Tally {
    /// The number of digits after the point that have been added.
    pub digits: u64,
    pub counts: [u64; 16],
    /// The longest run, or the first of them if there is a tie.
    pub longest: Streak,
    current: Streak,
    /// The sha2 crate has no stable way to save a hash in progress, so its two parts are kept here.
    hash_state: [u32; 8],
    unhashed: [u8; 64],
}

impl Tally {
    /// The tally before the first digit after the point.
    pub fn new(whole_digit: u8) -> Self {
        let mut tally = Self { hash_state: SHA256_START, ..Self::zeroed() };
        tally.unhashed[..2].copy_from_slice(&[whole_digit, b'.']);
        tally
    }

    /// The stored summary of each block of `digits`, which start with the whole digit.
    pub fn before_each_block(digits: &[u8]) -> impl Iterator<Item = Vec<u8>> {
        let mut tally = Self::new(digits[0]);
        digits[1..].chunks(BLOCK_DIGITS as usize).map(move |block| {
            let summary = tally.summary();
            tally.add(block);
            summary
        })
    }

    pub fn summary(&self) -> Vec<u8> {
        bytemuck::bytes_of(self).to_vec()
    }

    /// Reads a stored summary. Extra bytes are ignored, since a later version may have appended to it.
    pub fn from_summary(summary: &[u8]) -> Option<Self> {
        summary.get(..size_of::<Self>()).map(bytemuck::pod_read_unaligned)
    }

    pub fn add(&mut self, digits: &[u8]) {
        self.hash(digits);
        let mut counts = [0u64; 256];
        let mut digit = self.current.digit as u8;
        let mut length = self.current.length;
        for (position, &next) in (self.digits + 1..).zip(digits) {
            counts[usize::from(next)] += 1;
            // The run's length is updated without a branch, which one digit in ten would mispredict.
            length = length * u64::from(next == digit) + 1;
            digit = next;
            if length > self.longest.length {
                self.longest = Streak { position: position + 1 - length, length, digit: digit.into() };
            }
        }
        self.digits += digits.len() as u64;
        self.current = Streak { position: self.digits + 1 - length, length, digit: digit.into() };
        for (count, symbol) in self.counts.iter_mut().zip(b"0123456789abcdef") {
            *count += counts[usize::from(*symbol)];
        }
    }

    /// The SHA-256 of the whole digit, the point and the digits so far.
    pub fn sha256(mut self) -> String {
        let length = self.digits + 2;
        let mut padding = vec![0; 63 - (length as usize + 8) % 64 + 1];
        padding[0] = 0x80;
        padding.extend((8 * length).to_be_bytes());
        self.hash(&padding);
        self.hash_state.iter().map(|word| format!("{word:08x}")).collect()
    }

    fn hash(&mut self, bytes: &[u8]) {
        let text = [&self.unhashed[..(self.digits as usize + 2) % 64], bytes].concat();
        let (blocks, rest) = text.as_chunks::<64>();
        for block in blocks {
            sha2::compress256(&mut self.hash_state, &[(*block).into()]);
        }
        self.unhashed[..rest.len()].copy_from_slice(rest);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use sha2::{Digest, Sha256};

    use super::*;
    use crate::arith::testing::config;

    proptest! {
        #![proptest_config(config(400))]

        #[test]
        fn a_resumed_tally_equals_one_pass(first in "[07f]{0,150}", second in "[07f]{1,150}") {
            let mut tally = Tally::from_summary(&Tally::new(b'2').summary()).unwrap();
            tally.add(first.as_bytes());
            tally.add(second.as_bytes());

            let all = first + &second;
            prop_assert_eq!(tally.sha256(), format!("{:x}", Sha256::digest(format!("2.{all}"))));
            prop_assert_eq!(tally.counts[15], all.matches('f').count() as u64);
            let runs = || all.as_bytes().chunk_by(|a, b| a == b);
            let length = runs().map(<[u8]>::len).max().unwrap();
            let position = runs().map(<[u8]>::len).take_while(|run| *run < length).sum::<usize>();
            let expected = Streak { position: position as u64 + 1, length: length as u64, digit: all.as_bytes()[position].into() };
            prop_assert_eq!(tally.longest, expected);
        }
    }
}
