//! Turning checked digits into checksummed ("sealed") blocks, with no moment at which a fault could pass unseen.
//!
//! Each block gets its checksum first. It is then opened again, and what comes out is compared with the
//! run's checksum. A fault before the seal fails that comparison, and one after it fails the block's checksum.

use rayon::prelude::*;

use crate::arith::{self, Control, DigitChecksum, Radix};
use crate::series::{Disagreement, ErrorKind};
use crate::service::tally::Tally;
use crate::store::{BLOCK_DIGITS, Block, SealedBlock};

/// From this many digits on, the run's spare buffers are given back first, so that the blocks add nothing
/// to its peak of memory.
const RELEASE_DIGITS: usize = 4 << 20;

/// Seals the blocks with the `wanted` numbers, which must ascend. `digits` must fill whole blocks, and `checksum` is
/// that of the run that computed them.
pub fn seal(
    digits: Vec<u8>,
    checksum: DigitChecksum,
    radix: Radix,
    wanted: &[u64],
    control: &Control,
) -> Result<Vec<SealedBlock>, ErrorKind> {
    if digits.len() >= RELEASE_DIGITS {
        arith::release_memory();
    }
    seal_blocks(cut(&digits, radix), checksum, radix, wanted, control)
}

fn cut(digits: &[u8], radix: Radix) -> impl Iterator<Item = Block> {
    (0..).zip(Tally::before_each_block(digits)).map(move |(number, summary)| Block {
        radix: radix.base(),
        number,
        digits: digits[(number * BLOCK_DIGITS) as usize..][..=BLOCK_DIGITS as usize].to_vec(),
        summary,
    })
}

/// Seals and checks all `blocks`, and returns the `wanted` ones. The others must be checked too, since the checksum
/// and the summaries run through all of them.
fn seal_blocks(
    blocks: impl Iterator<Item = Block> + Send,
    checksum: DigitChecksum,
    radix: Radix,
    wanted: &[u64],
    control: &Control,
) -> Result<Vec<SealedBlock>, ErrorKind> {
    let seal_one = |(number, block): (u64, Block)| {
        control.check()?;
        let sealed = block.seal();
        let contents = Contents::of(&sealed, radix, number).ok_or(Disagreement::Blocks)?;
        Ok((contents, wanted.binary_search(&number).is_ok().then_some(sealed)))
    };
    // The summaries must be made in order. The other threads seal and open blocks meanwhile.
    let mut found: Vec<_> = (0..).zip(blocks).par_bridge().map(seal_one).collect::<Result<_, ErrorKind>>()?;
    found.sort_unstable_by_key(|(contents, _)| contents.number);
    let (contents, sealed): (Vec<_>, Vec<_>) = found.into_iter().unzip();
    if joined_checksum(&contents, radix) != Some(checksum) {
        return Err(Disagreement::Blocks.into());
    }
    Ok(sealed.into_iter().flatten().collect())
}

/// What a sealed block turned out to hold.
struct Contents {
    number: u64,
    start: Edge,
    /// The checksum of the block's digits without the first, which belongs to the block before.
    checksum: DigitChecksum,
    end: Edge,
}

/// What two neighbouring blocks must agree on.
#[derive(PartialEq)]
struct Edge {
    digit: u8,
    summary: Vec<u8>,
}

impl Contents {
    fn of(sealed: &SealedBlock, radix: Radix, number: u64) -> Option<Self> {
        let block =
            sealed.open().ok().filter(|block| (block.radix, block.number) == (radix.base(), number))?;
        let (first, rest) = block.digits.split_first()?;
        let mut tally = Tally::from_summary(&block.summary)?;
        tally.add(rest);
        Some(Self {
            number,
            checksum: DigitChecksum::of(rest, radix)?,
            end: Edge { digit: *rest.last()?, summary: tally.summary() },
            start: Edge { digit: *first, summary: block.summary },
        })
    }
}

/// The checksum of all the digits, if each block starts as the one before it ends.
fn joined_checksum(blocks: &[Contents], radix: Radix) -> Option<DigitChecksum> {
    let start = &blocks.first()?.start;
    let is_joined = start.summary == Tally::new(start.digit).summary()
        && blocks.windows(2).all(|pair| pair[0].end == pair[1].start);
    let whole_digit = DigitChecksum::of(&[start.digit], radix)?;
    is_joined.then(|| blocks.iter().map(|block| block.checksum).fold(whole_digit, DigitChecksum::followed_by))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::testing::with_threads;

    const BLOCKS: u64 = 3;
    const LAST: usize = BLOCK_DIGITS as usize;

    fn made_up(radix: Radix) -> (Vec<u8>, DigitChecksum) {
        let mut random = fastrand::Rng::with_seed(radix.base().into());
        let digits: Vec<_> = (0..=BLOCKS * BLOCK_DIGITS).map(|_| random.digit(radix.base()) as u8).collect();
        let checksum = DigitChecksum::of(&digits, radix).unwrap();
        (digits, checksum)
    }

    #[test]
    fn the_wanted_blocks_come_in_order_with_their_digits() {
        for (radix, threads) in [(Radix::Decimal, 1), (Radix::Hex, 4)] {
            let (digits, checksum) = made_up(radix);
            let work = || seal(digits.clone(), checksum, radix, &[0, 2], &Control::default());
            let sealed = with_threads(threads, work).unwrap();
            let blocks: Vec<_> = sealed.iter().map(|block| block.open().unwrap()).collect();
            assert_eq!(blocks.iter().map(|block| block.number).collect::<Vec<_>>(), [0, 2]);
            assert!(blocks[0].digits == digits[..=LAST] && blocks[1].digits == digits[2 * LAST..]);
            assert_eq!(Tally::from_summary(&blocks[1].summary).unwrap().digits, 2 * BLOCK_DIGITS);
        }
    }

    #[test]
    fn a_bit_that_flips_after_the_runs_check_gives_the_right_blocks_or_none() {
        for radix in Radix::ALL {
            let (digits, checksum) = made_up(radix);
            let right = cut(&digits, radix).last().unwrap();
            for position in [0, 1, LAST, LAST + 1, 2 * LAST + 77, 3 * LAST] {
                for bit in 0..8 {
                    let mut digits = digits.clone();
                    digits[position] ^= 1 << bit;
                    let is_sound = match seal(digits, checksum, radix, &[2], &Control::default()) {
                        // Packing drops some high bits, and no summary counts the last block.
                        Ok(sealed) => bit >= 4 && sealed[0].open().unwrap() == right,
                        Err(error) => matches!(error, ErrorKind::Disagreement(_)),
                    };
                    assert!(is_sound, "{radix:?}, {position}, {bit}");
                }
            }
        }
    }

    #[test]
    fn a_bit_that_flips_in_any_part_of_a_block_before_its_seal_gives_no_blocks() {
        let radix = Radix::Hex;
        let (digits, checksum) = made_up(radix);
        let is_refused = |number: u64, spoil: &dyn Fn(&mut Block)| {
            let mut blocks: Vec<_> = cut(&digits, radix).collect();
            spoil(&mut blocks[number as usize]);
            let outcome = seal_blocks(blocks.into_iter(), checksum, radix, &[2], &Control::default());
            matches!(outcome, Err(ErrorKind::Disagreement(_)))
        };
        for number in 0..BLOCKS {
            assert!(!is_refused(number, &|_| {}));
            assert!(is_refused(number, &|block| block.number ^= 1));
            assert!(is_refused(number, &|block| block.radix ^= 1));
            for position in [0, 1, 5000, LAST] {
                assert!(is_refused(number, &|block| block.digits[position] ^= 1), "{number}, {position}");
            }
            for byte in (0..size_of::<Tally>()).step_by(8) {
                assert!(is_refused(number, &|block| block.summary[byte] ^= 1), "{number}, {byte}");
            }
        }
    }
}
