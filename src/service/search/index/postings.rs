//! The Elias–Fano code for a multiset of numbers. Each number takes about two bits more than its gap would.
//!
//! The high bits of a number name its cell. For each cell in turn, the first half of the code has a 1
//! for each of its numbers and then a 0. The second half has their low bits, in the same order.

use std::ops::Range;

/// The parameters of a code, which the encoder and the decoder must share.
#[derive(Clone, Copy)]
pub struct EliasFano {
    /// Every number is below this.
    pub bound: u32,
    pub low_bits: u32,
}

impl EliasFano {
    /// Encodes `numbers`, which may come in any order.
    pub fn encode(self, numbers: &[u32]) -> Vec<u8> {
        let mut ranks = vec![0u32; self.cells() + 1];
        for number in numbers {
            ranks[(number >> self.low_bits) as usize + 1] += 1;
        }
        for cell in 1..ranks.len() {
            ranks[cell] += ranks[cell - 1];
        }
        let low_start = self.cells() + numbers.len();
        let low_bits = self.low_bits as usize;
        let mut words = vec![0u64; (low_start + numbers.len() * low_bits).div_ceil(64) + 1];
        for number in numbers {
            let cell = (number >> self.low_bits) as usize;
            let rank = ranks[cell] as usize;
            ranks[cell] += 1;
            words[(cell + rank) / 64] |= 1 << ((cell + rank) % 64);
            let at = low_start + rank * low_bits;
            let low = u128::from(number & self.low_mask()) << (at % 64);
            words[at / 64] |= low as u64;
            words[at / 64 + 1] |= (low >> 64) as u64;
        }
        [&(numbers.len() as u32).to_le_bytes(), bytemuck::cast_slice(&words)].concat()
    }

    /// Calls `visit` with each encoded number that lies in `wanted`. Returns `None` if `code` is too short to be
    /// valid.
    pub fn decode(self, code: &[u8], wanted: Range<u32>, mut visit: impl FnMut(u32)) -> Option<()> {
        let (count, bits) = code.split_first_chunk()?;
        let count = u32::from_le_bytes(*count) as usize;
        let read = |at: usize| Some(u64::from_le_bytes(*bits.get(at / 8..)?.first_chunk()?) >> (at % 8));
        let cells = (wanted.start >> self.low_bits) as usize..=((wanted.end - 1) >> self.low_bits) as usize;
        let mut rank = 0;
        for at in (0..self.cells() + count).step_by(64) {
            let mut word = read(at)?;
            if at + 64 < cells.start() + rank + word.count_ones() as usize {
                rank += word.count_ones() as usize;
                continue;
            }
            while word != 0 {
                let cell = at + word.trailing_zeros() as usize - rank;
                if rank == count || cell > *cells.end() {
                    return Some(());
                }
                let low =
                    read(self.cells() + count + rank * self.low_bits as usize)? as u32 & self.low_mask();
                let number = (cell as u32) << self.low_bits | low;
                if wanted.contains(&number) {
                    visit(number);
                }
                (word, rank) = (word & (word - 1), rank + 1);
            }
        }
        Some(())
    }

    fn cells(self) -> usize {
        self.bound.div_ceil(1 << self.low_bits) as usize
    }

    fn low_mask(self) -> u32 {
        (1 << self.low_bits) - 1
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::arith::testing::config;

    proptest! {
        #![proptest_config(config(300))]

        #[test]
        fn any_range_gives_back_its_numbers(
            mut numbers in prop::collection::vec(prop_oneof![0..5000u32, Just(4999)], 0..400),
            low_bits in 0..13u32, start in 0..5000u32, length in 1..5000u32,
        ) {
            let code = EliasFano { bound: 5000, low_bits };
            let wanted = start..start + length;
            let mut found = Vec::new();
            prop_assert!(code.decode(&code.encode(&numbers), wanted.clone(), |number| found.push(number)).is_some());
            numbers.retain(|number| wanted.contains(number));
            numbers.sort_unstable();
            found.sort_unstable();
            prop_assert_eq!(found, numbers);
        }
    }
}
