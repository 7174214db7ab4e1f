//! Seeded generators and faults for the tests.

use std::cell::Cell;
use std::ops::Range;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rug::Integer;
use rug::integer::Order;

use crate::arith::integer::limbs::low_bits;

pub fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(13260),
        failure_persistence: None,
        max_shrink_iters: 50,
        ..ProptestConfig::default()
    }
}

pub fn all_ones(bits: usize) -> Integer {
    (Integer::from(1) << bits) - 1
}

/// An integer of exactly `bits` bits. Three seeds in four favour the long runs that break carries.
pub fn patterned(bits: usize, seed: u64) -> Integer {
    if bits == 0 {
        return Integer::new();
    }
    let mut random = fastrand::Rng::with_seed(seed);
    let limbs: Vec<u64> = (0..bits.div_ceil(64))
        .map(|_| match (seed % 4, random.u8(..16)) {
            (1, 1..) | (3, 9..) => u64::MAX,
            (2, 1..) | (3, 1..) => 0,
            _ => random.u64(..),
        })
        .collect();
    low_bits(&Integer::from_digits(&limbs, Order::Lsf), bits - 1) + (Integer::from(1) << (bits - 1))
}

pub fn integer(bits: Range<usize>) -> impl Strategy<Value = Integer> {
    (bits, any::<u64>()).prop_map(|(bits, seed)| patterned(bits, seed))
}

pub fn with_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.unwrap().install(work)
}

thread_local! {
    /// How many results this thread has made, and which of them is to be spoilt.
    static RESULTS: Cell<(u64, Option<u64>)> = const { Cell::new((0, None)) };
}

/// Every ball, long product and long sum passes through here as it is made.
pub fn exposed_to_faults(mut result: Integer) -> Integer {
    let (count, target) = RESULTS.get();
    if result.significant_digits::<u64>() > 4 {
        RESULTS.set((count + 1, target));
        if target == Some(count) {
            result.toggle_bit(fastrand::Rng::with_seed(count).u32(..result.significant_bits()));
        }
    }
    result
}

/// Runs `work` on one thread, with a bit flipped in result number `target`, and counts the results.
pub fn with_fault<R: Send>(target: Option<u64>, work: impl FnOnce() -> R + Send) -> (R, u64) {
    with_threads(1, || {
        RESULTS.set((0, target));
        (work(), RESULTS.get().0)
    })
}
