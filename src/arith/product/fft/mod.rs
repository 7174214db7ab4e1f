//! Products by a complex Fourier transform in doubles, with digits so short that it is exact.
//!
//! This FFT is about twice as fast as the number-theoretic transform while its data fit in cache. It is a
//! right-angle convolution: a real polynomial modulo `x²ⁿ + 1` is taken as a complex one modulo `xⁿ − i`.

mod complex;
mod double_pass;
mod pack;
mod passes;
mod plan;
mod roots;
mod unpack;

use std::ops::Range;

use rug::Integer;

use self::complex::Complex;
use self::double_pass::{Sink, Source};
use self::passes::{Step, Transform};
pub use self::plan::Plan;
pub use self::roots::release as release_tables;
use crate::arith::cpu::simd::Simd;
use crate::arith::memory::buffer::Buffer;

/// The longest span in bits for which any kernel uses this transform.
pub const MAX_SPAN: usize = 8 << 20;

/// The forward transform of `|value|`.
pub fn spectrum(plan: Plan, value: &Integer) -> Buffer {
    convolved(plan, &roots::table(plan.layers), Some(value), Step::Stop, None)
}

/// `|a·b| / 2^bits.start`, where `a` is a spectrum, or `None` to square `b`. Bits from `bits.end` up are
/// unspecified. What wraps round is subtracted.
pub fn window(plan: Plan, a: Option<&Buffer>, b: &Integer, bits: Range<usize>) -> Integer {
    product(plan, Some(b), a.map_or(Step::Square, |a| Step::MultiplyBy(vectors(a))), bits)
}

/// As [`window`], for two spectra.
pub fn window_of_spectra(plan: Plan, spectra: [&Buffer; 2], bits: Range<usize>) -> Integer {
    product(plan, None, Step::Multiply(spectra.map(vectors)), bits)
}

fn vectors(spectrum: &Buffer) -> &[Complex] {
    Simd::new().view(spectrum.words())
}

fn product(plan: Plan, value: Option<&Integer>, step: Step, bits: Range<usize>) -> Integer {
    let table = roots::table(plan.layers);
    unpack::unpack(plan, &table.across_lanes, bits, |sink| {
        drop(convolved(plan, &table, value, step, Some(sink)))
    })
}

/// Transforms `value` in a new buffer and applies `step`. The output of any inverse transform goes to `sink`.
fn convolved(
    plan: Plan,
    table: &roots::Table,
    value: Option<&Integer>,
    step: Step,
    sink: Option<Sink>,
) -> Buffer {
    let pack = value
        .map(|value| move |first, out: &mut [_]| pack::pack(plan, &table.across_lanes, value, first, out));
    let source = pack.as_ref().map(|pack| pack as Source);
    let mut buffer = Buffer::new(8 * plan.vectors());
    let simd = Simd::new();
    Transform { simd, plan, table, source, sink }.convolve(simd.view_mut(buffer.words_mut()), step);
    buffer
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::cpu::kernel::Kernel;
    use crate::arith::testing::kernel_tests;

    /// Digits of the largest size, with signs that are equal, alternate or are random.
    fn extreme(digit_bits: usize, digits: usize, pattern: u64) -> Integer {
        let mut random = fastrand::Rng::with_seed(pattern);
        let mut value = Integer::new();
        for digit in (0..digits as u32).rev() {
            let is_negative = [false, true, digit % 2 == 0, random.bool()][pattern as usize];
            for bit in 0..digit_bits as u32 {
                value.set_bit(digit * digit_bits as u32 + bit, is_negative == (bit + 1 == digit_bits as u32));
            }
        }
        value
    }

    kernel_tests!(every_length_is_exact_with_the_widest_digits_that_its_bound_allows: fma);
    fn every_length_is_exact_with_the_widest_digits_that_its_bound_allows(_: Kernel) {
        let max_layers = Plan::new(MAX_SPAN, [MAX_SPAN; 2]).layers;
        assert_eq!(max_layers, 14);
        for (layers, degree) in
            (3..=max_layers).flat_map(|layers| (4..=7).map(move |degree| (layers, degree)))
        {
            let half = |plan: &Plan| plan.span() / 2 / plan.digit_bits * plan.digit_bits;
            let mut plans =
                (8..=Plan::MAX_DIGIT_BITS).rev().map(|digit_bits| Plan { digit_bits, layers, degree });
            let plan = plans.find(|plan| plan.is_exact_for([half(plan); 2])).unwrap();
            let operands =
                [0, 1, 2, 3].map(|pattern| extreme(plan.digit_bits, half(&plan) / plan.digit_bits, pattern));
            for (a, b) in [(0, 0), (0, 1), (2, 2), (3, 3)].map(|(a, b)| (&operands[a], &operands[b])) {
                let product = window(plan, Some(&spectrum(plan, a)), b, 0..plan.span());
                assert!(product == Integer::from(a * b), "{plan:?}");
            }
        }
    }
}
