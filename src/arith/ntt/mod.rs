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
mod transform;
mod twiddles;

use std::ops::Range;

use rayon::prelude::*;
use rug::Integer;

use self::lanes::Lanes;
use self::pack::Source;
use self::plan::Plan;
use self::transform::{Partner, Transform};
use super::buffer::Buffer;
use super::kernel::Kernel;
use super::limbs::bit_length;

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
                let $lanes = fma::Fma;
                $body
            }
        }
    };
}

/// `|a · b| / 2^bits.start`, from a cyclic product of at least `span` bits.
/// Bits from `bits.end` up are unspecified.
pub fn window(kernel: Kernel, a: &Integer, b: &Integer, span: usize, bits: Range<usize>) -> Integer {
    let plan = Plan::new(span, bit_length(a).min(bit_length(b)));
    let left = if std::ptr::eq(a, b) { Left::Same } else { Left::Integer(a) };
    with_lanes!(kernel, |lanes| multiply(lanes, plan, left, b, bits))
}

/// The transform of an operand, kept for several products.
pub struct Spectrum {
    kernel: Kernel,
    plan: Plan,
    residues: Vec<Buffer>,
}

impl Spectrum {
    pub fn new(kernel: Kernel, value: &Integer, span: usize) -> Self {
        let plan = Plan::new(span, bit_length(value));
        let residues = with_lanes!(kernel, |lanes| {
            for_each_prime(plan, |prime| {
                let mut buffer = Buffer::new(plan.length);
                Transform::new(lanes, plan, prime).spectrum(&mut buffer, Source::new(value, plan));
                buffer
            })
        });
        Self { kernel, plan, residues }
    }

    /// Whether it is long enough, and not so long that three short transforms beat two of these.
    pub fn suits(&self, span: usize) -> bool {
        (span..2 * span).contains(&self.plan.span())
    }

    /// As [`window`], with this operand on the left.
    pub fn window(&self, other: &Integer, bits: Range<usize>) -> Integer {
        let left = Left::Spectrum(&self.residues);
        with_lanes!(self.kernel, |lanes| multiply(lanes, self.plan, left, other, bits))
    }
}

#[derive(Clone, Copy)]
enum Left<'a> {
    Same,
    Integer(&'a Integer),
    Spectrum(&'a [Buffer]),
}

fn multiply<L: Lanes>(lanes: L, plan: Plan, left: Left, right: &Integer, bits: Range<usize>) -> Integer {
    let residues = for_each_prime(plan, |prime| {
        let mut buffer = Buffer::new(plan.length);
        let mut scratch;
        let partner = match left {
            Left::Same => Partner::Itself,
            Left::Spectrum(residues) => Partner::Spectrum(residues[prime].vectors()),
            Left::Integer(value) => {
                scratch = Buffer::new(plan.length);
                Partner::Fresh(scratch.vectors_mut(), Some(Source::new(value, plan)))
            }
        };
        Transform::new(lanes, plan, prime).convolve(&mut buffer, Source::new(right, plan), partner);
        buffer
    });
    recombine::integer(lanes, plan, &residues, bits)
}

/// Middling transforms run side by side. Long ones take turns to save memory, and split inside.
fn for_each_prime(plan: Plan, residue: impl Fn(usize) -> Buffer + Sync + Send) -> Vec<Buffer> {
    if plan.is_worth_sharing() && plan.length <= 1 << 17 {
        (0..plan.primes).into_par_iter().map(residue).collect()
    } else {
        (0..plan.primes).map(residue).collect()
    }
}

pub fn release_tables() {
    #[cfg(target_arch = "x86_64")]
    twiddles::release::<ifma::Ifma>();
    twiddles::release::<fma::Fma>();
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::testing::all_ones;

    /// Squares the longest run of ones that `primes` primes are trusted with.
    fn square_at_the_coefficient_bound(primes: usize) {
        let terms = Plan::most_terms(primes);
        let plan = Plan { primes, length: (2 * terms).next_power_of_two() };
        let bits = terms * plan.coefficient_bits();
        let ones = all_ones(bits);
        // (2ⁿ − 1)² = 2²ⁿ − 2ⁿ⁺¹ + 1
        let expected = (all_ones(bits - 1) << (bits + 1)) + 1;
        for kernel in Kernel::available().filter(|kernel| *kernel != Kernel::Gmp) {
            let square = with_lanes!(kernel, |lanes| multiply(lanes, plan, Left::Same, &ones, 0..2 * bits));
            assert!(square == expected, "{kernel:?} with {primes} primes");
        }
    }

    #[test]
    fn three_primes_hold_their_largest_coefficient() {
        square_at_the_coefficient_bound(3);
    }

    #[test]
    #[ignore = "slow: needs 11 GB of memory"]
    fn four_and_five_primes_hold_their_largest_coefficient() {
        square_at_the_coefficient_bound(4);
        square_at_the_coefficient_bound(5);
    }
}
