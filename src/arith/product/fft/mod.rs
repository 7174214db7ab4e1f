//! Products by a complex Fourier transform in doubles. A bound on the rounding proves each exact, or refuses it.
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

/// The transform of an operand.
pub struct Spectrum {
    buffer: Buffer,
    /// The sum of the squares of the operand's digits, on which the rounding error depends.
    squares: f64,
}

/// The operands of a product.
#[derive(Clone, Copy)]
pub enum Operands<'a> {
    Square(&'a Integer),
    SpectrumAndInteger(&'a Spectrum, &'a Integer),
    Spectra([&'a Spectrum; 2]),
}

/// The forward transform of `|value|`.
pub fn spectrum(plan: Plan, value: &Integer) -> Spectrum {
    fn on<W: Width>(plan: Plan, value: &Integer) -> Spectrum {
        convolved::<W>(plan, &roots::table(plan.layers), Some(value), Step::Stop, None)
    }
    if plan.lanes == Narrow::LANES { on::<Narrow>(plan, value) } else { on::<Wide>(plan, value) }
}

/// The size of the product, over `2^bits.start`. Bits from `bits.end` up are unspecified. What wraps round is
/// subtracted. It is `None` if the operands' digits are so unusually large that rounding could make it wrong.
pub fn window(plan: Plan, operands: Operands, bits: Range<usize>) -> Option<Integer> {
    let product = if plan.lanes == Narrow::LANES { product::<Narrow> } else { product::<Wide> };
    product(plan, operands, bits)
}

/// Frees the large tables of roots.
pub fn release_tables() {
    roots::release::<Narrow>();
    roots::release::<Wide>();
}

fn vectors<W: Width>(spectrum: &Spectrum) -> &[Complex<W>] {
    Simd::new().view(spectrum.buffer.words())
}

fn product<W: Width>(plan: Plan, operands: Operands, bits: Range<usize>) -> Option<Integer> {
    let (value, step) = match operands {
        Operands::Square(value) => (Some(value), Step::Square),
        Operands::SpectrumAndInteger(spectrum, value) => (Some(value), Step::MultiplyBy(vectors(spectrum))),
        Operands::Spectra(both) => (None, Step::Multiply(both.map(vectors))),
    };
    let table = roots::table::<W>(plan.layers);
    let mut own = 0.0;
    let product = unpack::unpack(plan, &table.across_lanes, bits, |sink| {
        own = convolved(plan, &table, value, step, Some(sink)).squares;
    });
    let squares = match operands {
        Operands::Square(_) => [own; 2],
        Operands::SpectrumAndInteger(spectrum, _) => [spectrum.squares, own],
        Operands::Spectra(both) => both.map(|spectrum| spectrum.squares),
    };
    plan.is_exact_for(squares).then_some(product)
}

/// Transforms `value` in a new buffer and applies `step`. The output of any inverse transform goes to `sink`.
fn convolved<W: Width>(
    plan: Plan,
    table: &roots::Table<W>,
    value: Option<&Integer>,
    step: Step<W>,
    sink: Option<Sink<W>>,
) -> Spectrum {
    let simd = Simd::new();
    let packer = value.map(|value| Packer::new(simd, plan, &table.across_lanes, value));
    let pack = packer.as_ref().map(|packer| move |first, out: &mut [_]| packer.pack(first, out));
    let source = pack.as_ref().map(|pack| pack as Source<W>);
    let mut buffer = Buffer::new(plan.digits());
    let squares =
        Transform { simd, plan, table, source, sink }.convolve(simd.view_mut(buffer.words_mut()), step);
    Spectrum { buffer, squares }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::testing::{kernel_tests, largest_digits, patterned};

    kernel_tests!(every_length_is_exact_with_the_widest_digits_that_its_bound_allows: ifma, fma);
    fn every_length_is_exact_with_the_widest_digits_that_its_bound_allows(kernel: Kernel) {
        let lanes = lanes(kernel);
        let max_layers = Plan::new(lanes, MAX_SPAN, [MAX_SPAN; 2]).layers;
        assert_eq!(lanes << max_layers, 1 << 16);
        for (layers, degree) in
            (3..=max_layers).flat_map(|layers| (4..=7).map(move |degree| (layers, degree)))
        {
            let half = |plan: &Plan| plan.span() / 2 / plan.digit_bits * plan.digit_bits;
            let largest_squares =
                |plan: &Plan| ((half(plan) / plan.digit_bits + 1) << (2 * plan.digit_bits - 2)) as f64;
            let mut plans =
                (8..=Plan::MAX_DIGIT_BITS).rev().map(|digit_bits| Plan { lanes, digit_bits, layers, degree });
            let plan = plans.find(|plan| plan.is_exact_for([largest_squares(plan); 2])).unwrap();
            let operands = [0, 1, 2, 3]
                .map(|pattern| largest_digits(plan.digit_bits, half(&plan) / plan.digit_bits, pattern));
            for (a, b) in [(0, 0), (0, 1), (2, 2), (3, 3)].map(|(a, b)| (&operands[a], &operands[b])) {
                let product =
                    window(plan, Operands::SpectrumAndInteger(&spectrum(plan, a), b), 0..plan.span());
                assert!(product == Some(Integer::from(a * b)), "{plan:?}");
            }
        }
    }

    kernel_tests!(a_spectrum_knows_the_squares_of_its_digits: ifma, fma);
    fn a_spectrum_knows_the_squares_of_its_digits(kernel: Kernel) {
        for (span, bits) in [(9000, 4000), (9000, 8999), (2_000_000, 900_000), (1_100_000, 1_100_000)] {
            let (plan, value) = (Plan::new(lanes(kernel), span, [bits; 2]), patterned(bits, 0));
            let width = plan.digit_bits as u32;
            let digit = |first: u32| {
                let bit = |index: u32| i64::from(value.get_bit(index));
                let plain: i64 = (0..width).map(|place| bit(first + place) << place).sum();
                plain - (bit(first + width - 1) << width) + first.checked_sub(1).map_or(0, bit)
            };
            let firsts = (0..plan.period() as u32).step_by(plan.digit_bits);
            let squares: i64 = firsts.map(|first| digit(first).pow(2)).sum();
            assert_eq!(spectrum(plan, &value).squares, squares as f64, "{plan:?}");
        }
    }
}
