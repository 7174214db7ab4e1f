//! Four lanes of doubles that hold whole numbers exactly, on AVX2 with FMA.
//!
//! Residues are signed. Scaling takes `|a| ≤ 4p` to at most `5p/8`, and reducing gives about
//! `p/2`, so forward values stay below `2.5p` and inverse ones enter a pass below `1.25p`.
//! Every `unsafe` block here needs only those instructions, which [`Avx2::new`] has checked.

use std::arch::x86_64::*;

use super::lanes::{BatchLimbs, CHUNK_REACH, Lanes, Twiddle};
use super::primes::{self, Prime};
use super::twiddles::Cache;
use crate::arith::Kernel;

/// Doubles from here to twice this are exactly the integers.
const TWO_TO_52: f64 = (1u64 << 52) as f64;

#[derive(Clone, Copy)]
pub struct Avx2(());

#[derive(Clone, Copy)]
pub struct Field {
    p: __m256d,
    reciprocal: __m256d,
}

impl Avx2 {
    pub fn new() -> Self {
        assert!(Kernel::Avx2.is_available());
        Self(())
    }

    #[inline(always)]
    fn splat(self, value: f64) -> __m256d {
        unsafe { _mm256_set1_pd(value) }
    }

    /// The integer nearest to `a · b`, which must be below 2⁵¹ in size.
    #[inline(always)]
    fn nearest(self, a: __m256d, b: __m256d) -> __m256d {
        let shift = self.splat(1.5 * TWO_TO_52);
        unsafe { _mm256_sub_pd(_mm256_fmadd_pd(a, b, shift), shift) }
    }

    #[inline(always)]
    fn reduce(self, field: Field, a: __m256d) -> __m256d {
        unsafe { _mm256_fnmadd_pd(self.nearest(a, field.reciprocal), field.p, a) }
    }

    /// Exactly `a·b − quotient·p`: the fused product recovers what rounding `a·b` lost.
    #[inline(always)]
    fn remainder(self, field: Field, a: __m256d, b: __m256d, quotient: __m256d) -> __m256d {
        unsafe {
            let high = _mm256_mul_pd(a, b);
            _mm256_add_pd(_mm256_fnmadd_pd(quotient, field.p, high), _mm256_fmsub_pd(a, b, high))
        }
    }
}

impl Lanes for Avx2 {
    const WIDTH: usize = 4;
    const PRODUCT_SHIFT: u64 = 0;
    type Vector = __m256d;
    type Field = Field;

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,fma,bmi2")]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        unsafe { enabled(work) }
    }

    fn cache() -> &'static Cache {
        static CACHE: Cache = Cache::new();
        &CACHE
    }

    fn twiddle(value: u64, prime: Prime) -> Twiddle {
        let p = prime.value as f64;
        let centred = value as f64 - if 2 * value > prime.value { p } else { 0.0 };
        [centred.to_bits(), (centred / p).to_bits()]
    }

    #[inline(always)]
    fn field(self, prime: Prime) -> Field {
        let p = prime.value as f64;
        Field { p: self.splat(p), reciprocal: self.splat(1.0 / p) }
    }

    #[inline(always)]
    fn chunk(self, bytes: &[u8; CHUNK_REACH], stride: usize, length: usize) -> __m256d {
        let words: [u64; 4] =
            std::array::from_fn(|lane| bytemuck::pod_read_unaligned(&bytes[lane * stride..][..8]));
        let mask = self.splat(f64::from_bits((1 << (8 * length)) - 1));
        let shift = self.splat(TWO_TO_52);
        unsafe { _mm256_sub_pd(_mm256_or_pd(_mm256_and_pd(bytemuck::cast(words), mask), shift), shift) }
    }

    #[inline(always)]
    fn add(self, a: __m256d, b: __m256d) -> __m256d {
        unsafe { _mm256_add_pd(a, b) }
    }

    #[inline(always)]
    fn scale(self, field: Field, a: __m256d, w: &Twiddle) -> __m256d {
        let quotient = self.nearest(a, self.splat(f64::from_bits(w[1])));
        self.remainder(field, a, self.splat(f64::from_bits(w[0])), quotient)
    }

    #[inline(always)]
    fn narrow(self, _: Field, a: __m256d) -> __m256d {
        a
    }

    #[inline(always)]
    fn canonical(self, field: Field, a: __m256d, terms: usize) -> __m256d {
        let a = if terms > 1 { self.reduce(field, a) } else { a };
        unsafe { self.add(a, _mm256_and_pd(_mm256_cmp_pd::<_CMP_LT_OQ>(a, self.splat(0.0)), field.p)) }
    }

    #[inline(always)]
    fn forward(self, field: Field, [a, b]: [__m256d; 2], w: &Twiddle, layer: usize) -> [__m256d; 2] {
        let a = if layer == 0 { self.reduce(field, a) } else { a };
        let b = self.scale(field, b, w);
        [self.add(a, b), unsafe { _mm256_sub_pd(a, b) }]
    }

    #[inline(always)]
    fn inverse(self, field: Field, [a, b]: [__m256d; 2], w: &Twiddle, layer: usize) -> [__m256d; 2] {
        let sum = self.add(a, b);
        let sum = if layer == 1 { sum } else { self.reduce(field, sum) };
        [sum, self.scale(field, unsafe { _mm256_sub_pd(b, a) }, w)]
    }

    #[inline(always)]
    fn settle(self, field: Field, a: __m256d) -> __m256d {
        self.reduce(field, a)
    }

    #[inline(always)]
    fn product(self, field: Field, a: &__m256d, b: __m256d, w: &Twiddle, negated: bool) -> __m256d {
        let a: &[f64; 4] = bytemuck::cast_ref(a);
        unsafe {
            let mut wrapped = self.scale(field, b, w);
            if negated {
                wrapped = _mm256_xor_pd(wrapped, self.splat(-0.0));
            }
            let b = self.reduce(field, b);
            let half = _mm256_permute2f128_pd::<0x21>(wrapped, b);
            let rotations = [b, _mm256_shuffle_pd::<5>(half, b), half, _mm256_shuffle_pd::<5>(wrapped, half)];
            let mut terms = rotations;
            for i in 0..4 {
                let factor = self.splat(a[i]);
                let quotient = self.nearest(_mm256_mul_pd(factor, rotations[i]), field.reciprocal);
                terms[i] = self.remainder(field, factor, rotations[i], quotient);
            }
            self.reduce(field, self.add(self.add(terms[0], terms[1]), self.add(terms[2], terms[3])))
        }
    }

    #[inline(always)]
    fn mixed_radix<const PRIMES: usize>(
        self,
        digits: [__m256d; PRIMES],
        limbs: &mut BatchLimbs,
        column: usize,
    ) {
        let shift = self.splat(TWO_TO_52);
        let mut words = [[0u64; 4]; PRIMES];
        for i in 0..PRIMES {
            words[i] = bytemuck::cast(unsafe { _mm256_xor_pd(self.add(digits[i], shift), shift) });
        }
        for lane in 0..4 {
            let mut value = [words[PRIMES - 1][lane], 0, 0, 0, 0, 0];
            for taken in 1..PRIMES {
                let i = PRIMES - 1 - taken;
                let used = (50 * taken).div_ceil(64);
                let mut carry = words[i][lane];
                for limb in &mut value[..used] {
                    (*limb, carry) = limb.carrying_mul(primes::PRIMES[i].value, carry);
                }
                value[used] = carry;
            }
            for i in 0..(50 * PRIMES).div_ceil(64) {
                limbs[i][column + lane] = value[i];
            }
        }
    }
}
