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
use self::pack::Packer;
use self::passes::{Step, Transform};
pub use self::plan::Plan;
use crate::arith::cpu::kernel::Kernel;
use crate::arith::cpu::simd::{Narrow, Simd, Wide, Width};
use crate::arith::memory::buffer::Buffer;

/// The longest span in bits for which any kernel uses this transform.
pub const MAX_SPAN: usize = 8 << 20;

/// The lanes in the vectors of `kernel`.
pub fn lanes(kernel: Kernel) -> usize {
    if kernel == Kernel::Ifma { Wide::LANES } else { Narrow::LANES }
}

/// The operands of a product.
#[derive(Clone, Copy)]
pub enum Operands<'a> {
    Square(&'a Integer),
    SpectrumAndInteger(&'a Buffer, &'a Integer),
    Spectra([&'a Buffer; 2]),
}

/// The forward transform of `|value|`.
pub fn spectrum(plan: Plan, value: &Integer) -> Buffer {
    fn on<W: Width>(plan: Plan, value: &Integer) -> Buffer {
        convolved::<W>(plan, &roots::table(plan.layers), Some(value), Step::Stop, None)
    }
    if plan.lanes == Narrow::LANES { on::<Narrow>(plan, value) } else { on::<Wide>(plan, value) }
}

/// The size of the product, over `2^bits.start`. Bits from `bits.end` up are unspecified. What wraps round is
/// subtracted.
pub fn window(plan: Plan, operands: Operands, bits: Range<usize>) -> Integer {
    let product = if plan.lanes == Narrow::LANES { product::<Narrow> } else { product::<Wide> };
    product(plan, operands, bits)
}

/// Frees the large tables of roots.
pub fn release_tables() {
    roots::release::<Narrow>();
    roots::release::<Wide>();
}

fn vectors<W: Width>(spectrum: &Buffer) -> &[Complex<W>] {
    Simd::new().view(spectrum.words())
}

fn product<W: Width>(plan: Plan, operands: Operands, bits: Range<usize>) -> Integer {
    let (value, step) = match operands {
        Operands::Square(value) => (Some(value), Step::Square),
        Operands::SpectrumAndInteger(spectrum, value) => (Some(value), Step::MultiplyBy(vectors(spectrum))),
        Operands::Spectra(both) => (None, Step::Multiply(both.map(vectors))),
    };
    let table = roots::table::<W>(plan.layers);
    unpack::unpack(plan, &table.across_lanes, bits, |sink| {
        drop(convolved(plan, &table, value, step, Some(sink)))
    })
}

/// Transforms `value` in a new buffer and applies `step`. The output of any inverse transform goes to `sink`.
fn convolved<W: Width>(
    plan: Plan,
    table: &roots::Table<W>,
    value: Option<&Integer>,
    step: Step<W>,
    sink: Option<Sink<W>>,
) -> Buffer {
    let simd = Simd::new();
    let packer = value.map(|value| Packer::new(simd, plan, &table.across_lanes, value));
    let pack = packer.as_ref().map(|packer| move |first, out: &mut [_]| packer.pack(first, out));
    let source = pack.as_ref().map(|pack| pack as Source<W>);
    let mut buffer = Buffer::new(plan.digits());
    Transform { simd, plan, table, source, sink }.convolve(simd.view_mut(buffer.words_mut()), step);
    buffer
}

#[cfg(test)]
mod tests {
    use super::*;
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

    kernel_tests!(every_length_is_exact_with_the_widest_digits_that_its_bound_allows: ifma, fma);
    fn every_length_is_exact_with_the_widest_digits_that_its_bound_allows(kernel: Kernel) {
        let lanes = lanes(kernel);
        let max_layers = Plan::new(lanes, MAX_SPAN, [MAX_SPAN; 2]).layers;
        assert_eq!(lanes << max_layers, 1 << 16);
        for (layers, degree) in
            (3..=max_layers).flat_map(|layers| (4..=7).map(move |degree| (layers, degree)))
        {
            let half = |plan: &Plan| plan.span() / 2 / plan.digit_bits * plan.digit_bits;
            let mut plans =
                (8..=Plan::MAX_DIGIT_BITS).rev().map(|digit_bits| Plan { lanes, digit_bits, layers, degree });
            let plan = plans.find(|plan| plan.is_exact_for([half(plan); 2])).unwrap();
            let operands =
                [0, 1, 2, 3].map(|pattern| extreme(plan.digit_bits, half(&plan) / plan.digit_bits, pattern));
            for (a, b) in [(0, 0), (0, 1), (2, 2), (3, 3)].map(|(a, b)| (&operands[a], &operands[b])) {
                let product =
                    window(plan, Operands::SpectrumAndInteger(&spectrum(plan, a), b), 0..plan.span());
                assert!(product == Integer::from(a * b), "{plan:?}");
            }
        }
    }
}
