//! Products by a number-theoretic transform over three to six 50-bit primes.
//!
//! An operand is cut into coefficients, reduced modulo each prime and convolved cyclically.
//! The Chinese remainder theorem and a carry pass turn the residues back into an integer.

mod butterflies;
mod fma;
#[cfg(target_arch = "x86_64")]
mod ifma;
mod lanes;
mod pack;
mod plan;
mod primes;
mod recombine;
mod table;
mod transform;
mod twiddles;

use std::ops::Range;

use rug::Integer;

use self::lanes::Lanes;
use self::pack::Source;
pub use self::plan::Plan;
use self::transform::{Multiplicand, Transform};
use crate::arith::cpu::kernel::Kernel;
use crate::arith::cpu::simd::Simd;
use crate::arith::cpu::threads;
use crate::arith::memory::buffer::Buffer;

/// Up to this many coefficients, the transforms for the different primes run concurrently.
const MAX_CONCURRENT_LENGTH: usize = 1 << 17;

/// Runs `$body` with `$lanes` bound to the vector unit of `$kernel`.
macro_rules! with_lanes {
    ($kernel:expr, |$lanes:ident| $body:expr) => {
        match $kernel {
            #[cfg(target_arch = "x86_64")]
            Kernel::Ifma => {
                let $lanes = ifma::Ifma::new();
                $body
            }
            _ => {
                let $lanes = fma::Fma(Simd::new());
                $body
            }
        }
    };
}

/// `|left · right| / 2^bits.start`. Bits from `bits.end` up are unspecified. What wraps round is added.
pub fn window(kernel: Kernel, plan: Plan, left: Left, right: &Integer, bits: Range<usize>) -> Integer {
    with_lanes!(kernel, |lanes| multiply(lanes, plan, left, right, bits))
}

/// The forward transform of `|value|`, with one buffer for each prime.
pub fn spectrum(kernel: Kernel, plan: Plan, value: &Integer) -> Vec<Buffer> {
    with_lanes!(kernel, |lanes| {
        for_each_prime(plan, |prime| {
            let mut buffer = Buffer::new(plan.length);
            let source = Source::new(value, plan);
            Transform::new(lanes, plan, prime).convolve(&mut buffer, source, Multiplicand::None);
            buffer
        })
    })
}

/// The left operand of a product.
#[derive(Clone, Copy)]
pub enum Left<'a> {
    /// The left operand is the right one, which is squared.
    Same,
    Integer(&'a Integer),
    Spectrum(&'a [Buffer]),
    /// The transforms of both operands.
    Spectra([&'a [Buffer]; 2]),
}

fn multiply<L: Lanes>(lanes: L, plan: Plan, left: Left, right: &Integer, bits: Range<usize>) -> Integer {
    let residues = for_each_prime(plan, |prime| {
        let mut buffer = Buffer::new(plan.length);
        let mut scratch;
        let multiplicand = match left {
            Left::Same => Multiplicand::Itself,
            Left::Spectrum(residues) => Multiplicand::Spectrum(lanes.view(&residues[prime])),
            Left::Spectra(both) => Multiplicand::Spectra(both.map(|residues| lanes.view(&residues[prime]))),
            Left::Integer(value) => {
                scratch = Buffer::new(plan.length);
                Multiplicand::Fresh(lanes.view_mut(&mut scratch), Some(Source::new(value, plan)))
            }
        };
        let source = Source::new(right, plan);
        Transform::new(lanes, plan, prime).convolve(&mut buffer, source, multiplicand);
        buffer
    });
    recombine::integer(lanes, plan, &residues, bits)
}

/// Calls `residue` with the index of each prime. Transforms of medium length run concurrently. Long ones run in
/// turn to save memory, and each uses all the threads.
fn for_each_prime(plan: Plan, residue: impl Fn(usize) -> Buffer + Sync + Send) -> Vec<Buffer> {
    if plan.is_parallel() && plan.length <= MAX_CONCURRENT_LENGTH {
        threads::map(0..plan.primes, residue)
    } else {
        (0..plan.primes).map(residue).collect()
    }
}

/// Frees the large tables of roots.
pub fn release_tables() {
    #[cfg(target_arch = "x86_64")]
    twiddles::release::<ifma::Ifma>();
    twiddles::release::<fma::Fma>();
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::testing::{all_ones, kernel_tests};

    /// Squares the longest run of ones for which `primes` primes are still exact.
    fn square_at_the_coefficient_bound(kernel: Kernel, primes: usize) {
        let terms = Plan::max_terms(primes);
        let plan = Plan { primes, length: (2 * terms).next_power_of_two() };
        let bits = terms * plan.coefficient_bits();
        let ones = all_ones(bits);
        // (2ⁿ − 1)² = 2²ⁿ − 2ⁿ⁺¹ + 1
        let expected = (all_ones(bits - 1) << (bits + 1)) + 1;
        let square = window(kernel, plan, Left::Same, &ones, 0..2 * bits);
        assert!(square == expected, "{primes} primes");
    }

    kernel_tests!(three_primes_hold_their_largest_coefficient: ifma, fma);
    fn three_primes_hold_their_largest_coefficient(kernel: Kernel) {
        square_at_the_coefficient_bound(kernel, 3);
    }

    kernel_tests!(four_and_five_primes_hold_their_largest_coefficient:
        #[ignore = "slow: needs 11 GB of memory"] ifma,
        #[ignore = "slow: needs 11 GB of memory"] fma
    );
    fn four_and_five_primes_hold_their_largest_coefficient(kernel: Kernel) {
        square_at_the_coefficient_bound(kernel, 4);
        square_at_the_coefficient_bound(kernel, 5);
    }
}
