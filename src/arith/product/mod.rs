//! Integer products: whole, short (only the high bits) and windowed (only a range of bits).
//!
//! A transform gives a cyclic product. Its *span* is the number of bits that it holds before the high ones wrap
//! round.

mod columns;
mod dispatch;
pub(super) mod fft;
pub(super) mod ntt;

use rug::Integer;
use rug::ops::NegAssign;

use self::dispatch::{Planner, Spectrum, Wrap};
use crate::arith::cpu::kernel::Kernel;
use crate::arith::integer::limbs::{bit_length, keep_low_bits, keep_signed_low_bits};
use crate::arith::integer::linear::{Shifted, shifted, shifted_low, sum};
use crate::arith::integer::pieces::{self, MIN_PARALLEL_BITS, PIECE_BITS};
use crate::arith::integer::schoolbook;

/// The longest span in bits whose transform is kept. Longer ones would double the memory of the largest products.
const MAX_KEPT_SPAN: usize = 1 << 28;

/// The least `from` for [`square_residual`]. What wraps round corrupts the low bits, up to the width of a
/// transform's coefficient, which is less than this.
pub const MIN_RESIDUAL_SHIFT: usize = 192;

/// The exact product, by the fastest method for this processor and on all of rayon's threads.
pub fn mul(a: &Integer, b: &Integer) -> Integer {
    Factor::once(a).mul(b)
}

/// The left operand of products. One that is used repeatedly keeps its transform, which saves a third of each
/// product.
pub struct Factor<'a> {
    planner: Planner,
    value: &'a Integer,
    spectrum: Option<Spectrum>,
}

impl<'a> Factor<'a> {
    /// Wraps `value` for a single product, without keeping a transform.
    pub fn once(value: &'a Integer) -> Self {
        Self { planner: Planner::new(Kernel::active()), value, spectrum: None }
    }

    /// Prepares `value` for several whole or short products with numbers of up to `other_bits` bits.
    pub fn for_products(value: &'a Integer, other_bits: usize) -> Self {
        Self::for_windows(value, other_bits, bit_length(value) + other_bits)
    }

    /// Prepares `value` for several windows of products with numbers of up to `other_bits` bits, each of which
    /// needs a span of up to `span` bits.
    pub fn for_windows(value: &'a Integer, other_bits: usize, span: usize) -> Self {
        Self::once(value).transformed(other_bits, span)
    }

    fn transformed(self, other_bits: usize, span: usize) -> Self {
        let plan = self.planner.plan(span, [bit_length(self.value), other_bits]);
        let spectrum = plan.filter(|_| span <= MAX_KEPT_SPAN).map(|plan| plan.spectrum(self.value));
        Self { spectrum, ..self }
    }

    pub fn mul(&self, other: &Integer) -> Integer {
        self.mul_high(other, 0)
    }

    /// `self · other / 2^from`, cut towards zero by less than 2. It is exact when `from` is 0.
    pub fn mul_high(&self, other: &Integer, from: usize) -> Integer {
        self.mul_high_by(&Factor::once(other), from)
    }

    /// As [`Factor::mul_high`]. Where both have kept a transform, only the inverse is left to do.
    pub fn mul_high_by(&self, other: &Factor, from: usize) -> Integer {
        let total = bit_length(self.value) + bit_length(other.value);
        let mut product = self.window_by(other, from, total.max(from));
        if self.value.is_negative() != other.value.is_negative() {
            product.neg_assign();
        }
        product
    }

    /// Bits `from..to` of `|self · other|`, off by at most 1 modulo `2^(to − from)`.
    ///
    /// The unwanted top of the product wraps round onto the unwanted bottom, so the transform is
    /// shorter than the product. The window is exact when `from` is 0.
    pub fn window(&self, other: &Integer, from: usize, to: usize) -> Integer {
        self.window_by(&Factor::once(other), from, to)
    }

    fn window_by(&self, other: &Factor, from: usize, to: usize) -> Integer {
        let operands = [self.value, other.value].map(bit_length);
        // A transform's short product may be slightly too small, which would make a zero product negative.
        if operands.contains(&0) {
            return Integer::new();
        }
        let span = to.max((operands[0] + operands[1]).saturating_sub(from));
        let kept = self.spectrum.as_ref().filter(|spectrum| spectrum.plan().suits(span, operands));
        let window = if let Some(spectrum) = kept {
            spectrum.window(other.value, other.spectrum.as_ref(), from..to)
        } else {
            let plan = self.planner.plan(span, operands);
            let [short, long] = if operands[0] <= operands[1] { [self, other] } else { [other, self] };
            let min_long_bits = if plan.is_some() { 2 * PIECE_BITS } else { MIN_PARALLEL_BITS };
            match plan {
                _ if bit_length(short.value) <= PIECE_BITS / 4 && bit_length(long.value) >= min_long_bits => {
                    Some(short.mul_in_pieces(long.value, from))
                }
                Some(plan) => plan.window(self.value, other.value, from..to),
                None => Some(schoolbook::product(self.value, other.value) >> from),
            }
        };
        let Some(mut window) = window else {
            let cautious = Factor { planner: self.planner.without_fft(), value: self.value, spectrum: None };
            return cautious.window(other.value, from, to);
        };
        keep_low_bits(&mut window, to - from);
        #[cfg(test)]
        let window = super::testing::with_injected_fault(window);
        window
    }

    /// `|self · long| / 2^from`.
    fn mul_in_pieces(&self, long: &Integer, from: usize) -> Integer {
        let short =
            Self { spectrum: None, ..*self }.transformed(PIECE_BITS, bit_length(self.value) + PIECE_BITS);
        let dropped = from.min(PIECE_BITS) / 64;
        let product = pieces::product(long, self.value.as_limbs().len(), dropped, |piece| short.mul(piece));
        if from == 64 * dropped { product } else { shifted(&product, -((from - 64 * dropped) as i64)) }
    }
}

/// `(target − s²) / 2^from` to within 4, given that `target − s²` is below `2^(to − 2)` in size.
///
/// The target gives the top half of the square, so that half may wrap round and is then taken away again. `from`
/// must be at least [`MIN_RESIDUAL_SHIFT`], and `to` at least the length of `s`.
pub fn square_residual(target: Shifted, s: &Integer, from: usize, to: usize) -> Integer {
    residual_by(Planner::new(Kernel::active()), target, s, from, to)
}

fn residual_by(
    planner: Planner,
    Shifted(target, shift): Shifted,
    s: &Integer,
    from: usize,
    to: usize,
) -> Integer {
    assert!(from >= MIN_RESIDUAL_SHIFT && to >= bit_length(s));
    let target_from = |bit: usize| shifted_low(target, shift - bit as i64, to - from);
    let (square, target) = match planner.plan(to, [bit_length(s); 2]) {
        Some(plan) => {
            let Wrap { period, is_subtracted } = plan.wrap();
            let Some(square) = plan.window(s, s, from..to) else {
                return residual_by(planner.without_fft(), Shifted(target, shift), s, from, to);
            };
            let low = target_from(from);
            let wrapped = target_from(period + from);
            (square, sum(Shifted(&low, 0), Shifted(&wrapped, 0), is_subtracted))
        }
        None => (Integer::from(s.square_ref()) >> from, target_from(from)),
    };
    let mut residual = sum(Shifted(&target, 0), Shifted(&square, 0), true);
    keep_signed_low_bits(&mut residual, to - from);
    residual
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::dispatch::{MIN_SHORTER_LIMBS, MIN_TOTAL_LIMBS, Plan};
    use super::*;
    use crate::arith::integer::limbs::low_bits;
    use crate::arith::testing::{
        all_ones, config, integer, kernel_tests, largest_digits, patterned, with_threads,
    };

    /// `value` as a plain and as a repeated factor, by every method that `kernel` has.
    fn factors(
        kernel: Kernel,
        value: &Integer,
        other_bits: usize,
        span: usize,
    ) -> impl Iterator<Item = Factor<'_>> {
        Planner::variants(kernel).flat_map(move |planner| {
            let plain = || Factor { planner, value, spectrum: None };
            [plain(), plain().transformed(other_bits, span)]
        })
    }

    fn assert_matches_gmp(kernel: Kernel, a: &Integer, b: &Integer) {
        let expected = Integer::from(a * b);
        let [a_bits, b_bits] = [a, b].map(bit_length);
        for (left, right) in
            factors(kernel, a, b_bits, a_bits + b_bits).zip(factors(kernel, b, a_bits, a_bits + b_bits))
        {
            let context = (left.planner, a_bits, b_bits);
            assert!(left.mul(b) == expected && left.mul_high_by(&right, 0) == expected, "{context:?}");
        }
    }

    kernel_tests!(the_threshold_and_its_neighbours: ifma, fma, gmp);
    fn the_threshold_and_its_neighbours(kernel: Kernel) {
        let shorter = MIN_SHORTER_LIMBS;
        let together = MIN_TOTAL_LIMBS;
        for a in [shorter - 1, shorter, shorter + 1, together / 2] {
            for both in [together - 1, together, together + 1, 20 * together] {
                assert_matches_gmp(kernel, &patterned(64 * a, 0), &all_ones(64 * (both - a)));
            }
        }
    }

    kernel_tests!(all_ones_fill_each_transform_size_and_spill_into_the_next: ifma, fma, gmp);
    fn all_ones_fill_each_transform_size_and_spill_into_the_next(kernel: Kernel) {
        for log_length in 8..=15 {
            for coefficient_bits in [64, 88, 112, 136] {
                let half = coefficient_bits << (log_length - 1);
                let ones = all_ones(half);
                assert_matches_gmp(kernel, &ones, &ones);
                assert_matches_gmp(kernel, &ones, &all_ones(half - 1));
                assert_matches_gmp(kernel, &ones, &all_ones(half + 1));
            }
        }
    }

    kernel_tests!(what_the_fft_cannot_prove_is_left_to_the_ntt: ifma, fma);
    fn what_the_fft_cannot_prove_is_left_to_the_ntt(kernel: Kernel) {
        let mut refused = 0;
        for bits in (12..19).map(|log| 1 << log) {
            let planner = Planner::new(kernel);
            let Some(plan @ Plan::Fft(shape)) = planner.plan(2 * bits, [bits; 2]) else {
                panic!("{bits} bits")
            };
            let [a, b] =
                [0, 3].map(|pattern| largest_digits(shape.digit_bits, bits / shape.digit_bits, pattern));
            refused += usize::from(plan.window(&a, &b, 0..2 * bits).is_none());
            assert_matches_gmp(kernel, &a, &b);
            assert_matches_gmp(kernel, &a, &a);

            let Some(Plan::Fft(shape)) = planner.plan(bits + 9, [bits; 2]) else { panic!("{bits} bits") };
            let s = largest_digits(shape.digit_bits, bits / shape.digit_bits, 3);
            let square = Integer::from(s.square_ref());
            assert!(residual_by(planner, Shifted(&square, 0), &s, MIN_RESIDUAL_SHIFT, bits + 9).abs() <= 3);
        }
        assert!(refused >= 2);
    }

    kernel_tests!(zero_times_a_large_number: ifma, fma, gmp);
    fn zero_times_a_large_number(kernel: Kernel) {
        assert_matches_gmp(kernel, &Integer::new(), &all_ones(100_000));
        assert_matches_gmp(kernel, &all_ones(100_000), &Integer::new());
        assert!(
            factors(kernel, &all_ones(100_000), 10_000, 110_000)
                .all(|factor| factor.mul_high(&Integer::new(), 50_000) == 0)
        );
    }

    kernel_tests!(unbalanced_signed_products_on_any_thread_count: ifma, fma, gmp);
    fn unbalanced_signed_products_on_any_thread_count(kernel: Kernel) {
        proptest!(config(40), |(
            a in integer(1..3_000_000),
            b in integer(1..300_000),
            signs in 0..4,
            threads in 1..6usize,
        )| {
            let a = if signs & 1 == 1 { -a } else { a };
            let b = if signs & 2 == 2 { -b } else { b };
            with_threads(threads, || {
                assert_matches_gmp(kernel, &a, &b);
                assert_matches_gmp(kernel, &b, &b);
            });
        });
    }

    kernel_tests!(a_wrapped_square_gives_the_residual: ifma, fma, gmp);
    fn a_wrapped_square_gives_the_residual(kernel: Kernel) {
        proptest!(config(40), |(
            s in prop_oneof![integer(3500..4100), integer(300..1_500_000)],
            seed in any::<u64>(),
            negative in any::<bool>(),
        )| {
            let bits = bit_length(&s);
            let from = MIN_RESIDUAL_SHIFT + seed as usize % 100;
            let residual: Integer = patterned(bits + 6, seed) * if negative { -1 } else { 1 };
            let target = Integer::from(s.square_ref()) + &residual;
            for planner in Planner::variants(kernel) {
                let error = residual_by(planner, Shifted(&target, 0), &s, from, bits + 9) - (residual.clone() >> from);
                prop_assert!(error.abs() <= 3, "{planner:?}");
            }
        });
    }

    kernel_tests!(windows_and_short_products_keep_their_bounds: ifma, fma, gmp);
    fn windows_and_short_products_keep_their_bounds(kernel: Kernel) {
        proptest!(config(40), |(
            a in integer(1..400_000),
            b in integer(1..400_000),
            from in prop_oneof![Just(0), 0..500_000usize],
            width in 2..300_000usize,
        )| {
            let product = Integer::from(&a * &b);
            let high = Integer::from(&product >> from);
            let slack = u8::from(from > 0);
            let span = (from + width).max(bit_length(&product).saturating_sub(from) + 1);
            for factor in factors(kernel, &a, bit_length(&b), span) {
                let error = factor.window(&b, from, from + width) - &high + slack;
                prop_assert!(low_bits(&error, width) <= 2 * slack);
                let shortfall = &high - factor.mul_high(&b, from);
                prop_assert!(shortfall >= 0 && shortfall <= slack);
            }
        });
    }
}
