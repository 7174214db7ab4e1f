//! Integer products: whole, short and windowed. This file chooses between GMP and the transform.

use rug::Integer;
use rug::ops::NegAssign;

use super::kernel::Kernel;
use super::limbs::{bit_length, keep_low_bits};
use super::ntt::{self, Spectrum};

/// The measured sizes from which the transform beats GMP: the shorter operand, and both together.
fn threshold_limbs(kernel: Kernel) -> (usize, usize) {
    match kernel {
        Kernel::Ifma => (60, 280),
        Kernel::Fma => (130, 500),
        Kernel::Gmp => (usize::MAX, usize::MAX),
    }
}

fn transform_pays(kernel: Kernel, a_bits: usize, b_bits: usize) -> bool {
    let (shorter, together) = threshold_limbs(kernel);
    a_bits.min(b_bits) / 64 >= shorter && (a_bits + b_bits) / 64 >= together
}

/// The exact product, by the fastest method for this processor and on all of rayon's threads.
pub fn mul(a: &Integer, b: &Integer) -> Integer {
    Factor::once(a).mul(b)
}

/// The left operand of products. A repeated one keeps its transform, which saves a third of each.
pub struct Factor<'a> {
    kernel: Kernel,
    value: &'a Integer,
    spectrum: Option<Spectrum>,
}

impl<'a> Factor<'a> {
    pub fn once(value: &'a Integer) -> Self {
        Self { kernel: Kernel::active(), value, spectrum: None }
    }

    /// For several products, or windows, that span up to `span` bits each.
    pub fn repeated(value: &'a Integer, span: usize) -> Self {
        Self::once(value).transformed(span)
    }

    /// For several whole products with numbers about as long as `longest`.
    pub fn for_products_with(value: &'a Integer, longest: &Integer) -> Self {
        Self::repeated(value, bit_length(value) + bit_length(longest))
    }

    fn transformed(mut self, span: usize) -> Self {
        let bits = bit_length(self.value);
        if transform_pays(self.kernel, bits, span.saturating_sub(bits)) {
            self.spectrum = Some(Spectrum::new(self.kernel, self.value, span));
        }
        self
    }

    pub fn mul(&self, other: &Integer) -> Integer {
        if !transform_pays(self.kernel, bit_length(self.value), bit_length(other)) {
            return Integer::from(self.value * other);
        }
        self.mul_high(other, 0)
    }

    /// `self · other / 2^from`, cut towards zero by less than 2. It is exact when `from` is 0.
    pub fn mul_high(&self, other: &Integer, from: usize) -> Integer {
        let total = bit_length(self.value) + bit_length(other);
        let mut product = self.window(other, from, total.max(from));
        if self.value.is_negative() != other.is_negative() {
            product.neg_assign();
        }
        product
    }

    /// Bits `from..to` of `|self · other|`, off by at most 1 modulo `2^(to − from)`.
    ///
    /// The unwanted top of the product wraps round onto the unwanted bottom, so the transform is
    /// shorter than the product. The window is exact when `from` is 0.
    pub fn window(&self, other: &Integer, from: usize, to: usize) -> Integer {
        let (own_bits, other_bits) = (bit_length(self.value), bit_length(other));
        let span = to.max((own_bits + other_bits).saturating_sub(from));
        let mut window = if !transform_pays(self.kernel, own_bits, other_bits) {
            Integer::from(self.value * other).abs() >> from
        } else if let Some(spectrum) = self.spectrum.as_ref().filter(|s| s.suits(span)) {
            spectrum.window(other, from..to)
        } else {
            ntt::window(self.kernel, self.value, other, span, from..to)
        };
        keep_low_bits(&mut window, to - from);
        window
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::arith::limbs::low_bits;
    use crate::arith::testing::{all_ones, config, integer, patterned, with_threads};

    /// `value` as a plain and as a repeated factor, on every kernel that this processor has.
    fn factors(value: &Integer, span: usize) -> impl Iterator<Item = Factor<'_>> {
        Kernel::available().flat_map(move |kernel| {
            let plain = || Factor { kernel, value, spectrum: None };
            [plain(), plain().transformed(span)]
        })
    }

    fn assert_matches_gmp(a: &Integer, b: &Integer) {
        let expected = Integer::from(a * b);
        let sizes = (bit_length(a), bit_length(b));
        for factor in factors(a, sizes.0 + sizes.1) {
            assert!(factor.mul(b) == expected, "{:?} at {sizes:?} bits", factor.kernel);
        }
    }

    #[test]
    fn each_threshold_and_its_neighbours() {
        for (shorter, together) in [Kernel::Ifma, Kernel::Fma].map(threshold_limbs) {
            for a in [shorter - 1, shorter, shorter + 1, together / 2] {
                for both in [together - 1, together, together + 1, 20 * together] {
                    assert_matches_gmp(&patterned(64 * a, 0), &all_ones(64 * (both - a)));
                }
            }
        }
    }

    #[test]
    fn all_ones_fill_each_transform_size_and_spill_into_the_next() {
        for log_length in 8..=15 {
            for coefficient_bits in [64, 88, 112, 136] {
                let half = coefficient_bits << (log_length - 1);
                let ones = all_ones(half);
                assert_matches_gmp(&ones, &ones);
                assert_matches_gmp(&ones, &all_ones(half - 1));
                assert_matches_gmp(&ones, &all_ones(half + 1));
            }
        }
    }

    #[test]
    fn zero_times_a_large_number() {
        assert_matches_gmp(&Integer::new(), &all_ones(100_000));
        assert_matches_gmp(&all_ones(100_000), &Integer::new());
    }

    proptest! {
        #![proptest_config(config(40))]

        #[test]
        fn unbalanced_signed_products_on_any_thread_count(
            a in integer(1..3_000_000), b in integer(1..300_000), signs in 0..4, threads in 1..6usize,
        ) {
            let a = if signs & 1 == 1 { -a } else { a };
            let b = if signs & 2 == 2 { -b } else { b };
            with_threads(threads, || {
                assert_matches_gmp(&a, &b);
                assert_matches_gmp(&b, &b);
            });
        }

        #[test]
        fn windows_and_short_products_keep_their_bounds(
            a in integer(1..400_000), b in integer(1..400_000),
            from in prop_oneof![Just(0), 0..500_000usize], width in 2..300_000usize,
        ) {
            let product = Integer::from(&a * &b);
            let high = Integer::from(&product >> from);
            let slack = u8::from(from > 0);
            for factor in factors(&a, (from + width).max(bit_length(&product).saturating_sub(from) + 1)) {
                let error = factor.window(&b, from, from + width) - &high + slack;
                prop_assert!(low_bits(&error, width) <= 2 * slack);
                let shortfall = &high - factor.mul_high(&b, from);
                prop_assert!(shortfall >= 0 && shortfall <= slack);
            }
        }
    }
}
