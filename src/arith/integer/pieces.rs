//! Products and quotients of a long number by a short one, a piece at a time and on all threads.

use rug::Integer;

use super::limbs::{IntegerWriter, borrowed};
use crate::arith::cpu::threads;

/// The bits in a piece, which is small enough to stay in cache with its transform.
pub const PIECE_BITS: usize = 1 << 18;
const PIECE_LIMBS: usize = PIECE_BITS / 64;

/// From this many bits on, splitting one of GMP's linear passes among threads repays the copying of the pieces.
pub const MIN_PARALLEL_BITS: usize = 1 << 20;

/// `|long|` times a short number of `short_limbs` limbs, without the lowest `dropped` limbs. `times_short` multiplies
/// one piece by the short number, whose sign is ignored.
pub fn product(
    long: &Integer,
    short_limbs: usize,
    dropped: usize,
    times_short: impl Fn(&Integer) -> Integer + Sync,
) -> Integer {
    let limbs = long.as_limbs();
    assert!(dropped <= limbs.len().min(PIECE_LIMBS));
    let mut product = IntegerWriter::new(8 * (limbs.len() + short_limbs - dropped));
    let out: &mut [u64] = bytemuck::cast_slice_mut(product.bytes());
    let (first, rest) = out.split_at_mut(out.len().min(PIECE_LIMBS - dropped));
    let places = std::iter::once((dropped, first)).chain(rest.chunks_mut(PIECE_LIMBS).map(|out| (0, out)));
    let low_and_high = |(piece, (skipped, out)): (&[u64], (usize, &mut [u64]))| {
        let part = times_short(&borrowed(piece));
        let part = part.as_limbs().get(skipped..).unwrap_or_default();
        let (low, high) = part.split_at(out.len().min(part.len()));
        out[..low.len()].copy_from_slice(low);
        Integer::clone(&borrowed(high))
    };
    let overlaps = threads::map(limbs.chunks(PIECE_LIMBS).zip(places), low_and_high);
    for (index, overlap) in overlaps.iter().enumerate().filter(|(_, overlap)| !overlap.is_zero()) {
        product.add_at((index + 1) * PIECE_LIMBS - dropped, overlap);
    }
    product.finish()
}

/// `⌊long / short⌋` for positive numbers.
pub fn quotient(long: Integer, short: &Integer) -> Integer {
    let limbs = long.as_limbs();
    // Finding each piece's remainder first doubles the work, which two threads only just make up for.
    if threads::count() <= 2 || 64 * limbs.len() < MIN_PARALLEL_BITS {
        return long / short;
    }
    let mut incoming =
        threads::map(limbs.chunks(PIECE_LIMBS), |limbs| Integer::from(&*borrowed(limbs) % short));
    let weight = (Integer::from(1) << PIECE_BITS) % short;
    let mut remainder = Integer::new();
    for own in incoming.iter_mut().rev() {
        let next = (remainder.clone() * &weight + &*own) % short;
        *own = std::mem::replace(&mut remainder, next);
    }
    let mut quotient = IntegerWriter::new(8 * limbs.len());
    let places = bytemuck::cast_slice_mut(quotient.bytes()).chunks_mut(PIECE_LIMBS);
    threads::for_each(
        limbs.chunks(PIECE_LIMBS).zip(incoming).zip(places),
        |((limbs, incoming), out): (_, &mut [u64])| {
            let part = ((incoming << PIECE_BITS) + &*borrowed(limbs)) / short;
            out[..part.as_limbs().len()].copy_from_slice(part.as_limbs());
        },
    );
    quotient.finish()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::arith::testing::{config, integer, patterned, with_threads};

    proptest! {
        #![proptest_config(config(30))]

        #[test]
        fn both_match_gmp(
            pieces in 16..19usize, beyond in prop_oneof![0..200usize, 0..PIECE_BITS, PIECE_BITS - 200..PIECE_BITS],
            seed in any::<u64>(), short in prop_oneof![integer(1..65), integer(1..3000)], threads in 2..6usize,
            dropped in prop_oneof![Just(0), 0..50usize, Just(PIECE_LIMBS)],
        ) {
            let long = patterned(pieces * PIECE_BITS + beyond, seed);
            let found = with_threads(threads, || {
                [product(&long, short.as_limbs().len(), dropped, |piece| (piece * &short).into()), quotient(long.clone(), &short)]
            });
            prop_assert!(found == [Integer::from(&long * &short) >> (64 * dropped), Integer::from(&long / &short)]);
        }
    }
}
