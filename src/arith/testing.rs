//! Helpers for the tests: one test for each kernel, seeded generators and fault injection.

use std::cell::Cell;
use std::ops::Range;

use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rug::Integer;
use rug::integer::Order;

use crate::arith::integer::limbs::low_bits;

/// Turns a function that takes a `Kernel` into one test for each listed kernel, such as `function::ifma`.
///
/// A kernel that `build.rs` found this processor to lack is listed as ignored, and its test fails if it is run there
/// anyway. An attribute before a vector kernel, such as `#[ignore = "slow"]`, applies where that kernel can run.
macro_rules! kernel_tests {
    ($test:ident: $($(#[$attribute:meta])? $kernel:ident),+) => {
        mod $test {
            use $crate::arith::cpu::kernel::Kernel;
            use $crate::arith::testing::kernel_tests;

            $(kernel_tests!(@$kernel $test $($attribute)?);)+
        }
    };
    (@ifma $($rest:tt)+) => {
        kernel_tests!(@vector ifma, Ifma, host_ifma, "needs a processor with AVX-512 IFMA", $($rest)+);
    };
    (@fma $($rest:tt)+) => {
        kernel_tests!(@vector fma, Fma, host_fma, "needs a processor with AVX2 or NEON", $($rest)+);
    };
    (@gmp $test:ident) => {
        #[test]
        fn gmp() {
            super::$test(Kernel::Gmp);
        }
    };
    (@vector $name:ident, $kernel:ident, $can_run:ident, $reason:literal, $test:ident $($attribute:meta)?) => {
        #[test]
        #[cfg_attr(not($can_run), ignore = $reason)]
        $(#[cfg_attr($can_run, $attribute)])?
        fn $name() {
            assert!(Kernel::$kernel.is_available(), $reason);
            super::$test(Kernel::$kernel);
        }
    };
}
pub(crate) use kernel_tests;

/// A proptest configuration with a fixed seed, so that every run tries the same cases.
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
    let mut random = Rng::with_seed(seed);
    let limbs: Vec<u64> = (0..bits.div_ceil(64))
        .map(|_| match (seed % 4, random.u8(..16)) {
            (1, 1..) | (3, 9..) => u64::MAX,
            (2, 1..) | (3, 1..) => 0,
            _ => random.u64(..),
        })
        .collect();
    low_bits(&Integer::from_digits(&limbs, Order::Lsf), bits - 1) + (Integer::from(1) << (bits - 1))
}

/// An integer whose signed digits have the largest size, with signs that are equal, alternate or are random.
pub fn largest_digits(digit_bits: usize, digits: usize, pattern: u64) -> Integer {
    let mut random = Rng::with_seed(pattern);
    let mut value = Integer::new();
    for digit in (0..digits as u32).rev() {
        let is_negative = [false, true, digit % 2 == 0, random.bool()][pattern as usize];
        for bit in 0..digit_bits as u32 {
            value.set_bit(digit * digit_bits as u32 + bit, is_negative == (bit + 1 == digit_bits as u32));
        }
    }
    value
}

pub fn integer(bits: Range<usize>) -> impl Strategy<Value = Integer> {
    (bits, any::<u64>()).prop_map(|(bits, seed)| patterned(bits, seed))
}

/// Runs `work` in a new rayon pool of `threads` threads.
pub fn with_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.unwrap().install(work)
}

/// The part of a number in which a bit is flipped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Mantissa,
    /// A ball's exponent, or the place of a fixed point.
    Exponent,
    Radius,
}

impl Part {
    pub const ALL: [Self; 3] = [Self::Mantissa, Self::Exponent, Self::Radius];
}

/// A number in which a test can flip one random bit, to imitate a hardware fault.
pub trait Flip {
    fn flip(&mut self, part: Part, random: &mut Rng);
}

/// A mask for one of an exponent's three low bits. Flipping a high bit would only exhaust the memory.
pub fn exponent_bit(random: &mut Rng) -> i64 {
    1 << random.u8(..3)
}

impl Flip for Integer {
    fn flip(&mut self, _: Part, random: &mut Rng) {
        self.toggle_bit(random.u32(..self.significant_bits()));
    }
}

thread_local! {
    /// How many results this thread has made, and the index of the one that gets the fault.
    static RESULTS: Cell<(u64, Option<u64>)> = const { Cell::new((0, None)) };
    static PART: Cell<Part> = const { Cell::new(Part::Mantissa) };
}

/// The hook through which every integer product and sum passes, so that a test can corrupt a long one.
pub fn with_injected_fault(mut result: Integer) -> Integer {
    if PART.get() == Part::Mantissa && is_long(&result) {
        count_and_inject(&mut result);
    }
    result
}

pub fn is_long(value: &Integer) -> bool {
    value.significant_digits::<u64>() > 4
}

/// Counts a result, and flips a bit in it if it is the target of [`with_fault`].
pub fn count_and_inject(result: &mut impl Flip) {
    let (count, target) = RESULTS.get();
    RESULTS.set((count + 1, target));
    if target == Some(count) {
        result.flip(PART.get(), &mut Rng::with_seed(count));
    }
}

/// Runs `work` on one thread, with a bit of `part` flipped in result number `target`. Also returns how many results
/// could have been the target.
pub fn with_fault<R: Send>(part: Part, target: Option<u64>, work: impl FnOnce() -> R + Send) -> (R, u64) {
    with_threads(1, || {
        PART.set(part);
        RESULTS.set((0, target));
        (work(), RESULTS.get().0)
    })
}
