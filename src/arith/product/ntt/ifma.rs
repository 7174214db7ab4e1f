//! Eight lanes of 52-bit integers, on AVX-512 IFMA.
//!
//! Harvey's lazy butterflies keep forward values in `[0, 4p)` and inverse ones in `[0, 2p)`.
//! An [`Ifma`] is made only after those instructions have been checked for.

#![expect(unsafe_code, reason = "it uses AVX-512 instructions")]

use std::arch::x86_64::*;

use super::lanes::{BatchLimbs, CHUNK_READ_BYTES, Lanes};
use super::primes::{self, Prime};
use super::table::{Cache, Twiddle};
use crate::arith::cpu::kernel::Kernel;
use crate::arith::memory::buffer::Buffer;

const MASK: u64 = (1 << 52) - 1;

/// `WEIGHTS[i]` is the product of the first `i` primes, in base 2⁵².
const WEIGHTS: [[u64; 6]; 6] = {
    let mut weights = [[0; 6]; 6];
    weights[0][0] = 1;
    let mut i = 1;
    while i < 6 {
        let mut digit = 0;
        let mut carry = 0;
        while digit < i {
            carry += weights[i - 1][digit] as u128 * primes::PRIMES[i - 1].value as u128;
            weights[i][digit] = carry as u64 & MASK;
            carry >>= 52;
            digit += 1;
        }
        i += 1;
    }
    weights
};

#[derive(Clone, Copy)]
pub struct Ifma(());

#[derive(Clone, Copy)]
pub struct Field {
    p: __m512i,
    twice_p: __m512i,
    minus_p: __m512i,
    /// `1/p` modulo 2⁵².
    inverse: __m512i,
}

impl Ifma {
    pub fn new() -> Self {
        assert!(Kernel::Ifma.is_available());
        Self(())
    }

    #[inline(always)]
    fn splat(self, value: u64) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_set1_epi64(value as i64) }
    }

    /// Subtracts `bound` from the lanes that have reached it.
    #[inline(always)]
    fn sub_if_ge(self, a: __m512i, bound: __m512i) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_min_epu64(a, _mm512_sub_epi64(a, bound)) }
    }
}

impl Lanes for Ifma {
    const WIDTH: usize = 8;
    const PRODUCT_SHIFT: u64 = 52;
    type Vector = __m512i;
    type Field = Field;

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512f,avx512bw,avx512ifma,avx512vbmi,bmi2")]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `self` proves the instructions.
        unsafe { enabled(work) }
    }

    #[inline(always)]
    fn zero(self) -> __m512i {
        self.splat(0)
    }

    fn view(self, buffer: &Buffer) -> &[__m512i] {
        bytemuck::cast_slice(buffer.words())
    }

    fn view_mut(self, buffer: &mut Buffer) -> &mut [__m512i] {
        bytemuck::cast_slice_mut(buffer.words_mut())
    }

    fn cache() -> &'static Cache {
        static CACHE: Cache = [const { std::sync::RwLock::new(None) }; 6];
        &CACHE
    }

    fn twiddle(value: u64, prime: Prime) -> Twiddle {
        [value, ((u128::from(value) << 52) / u128::from(prime.value)) as u64]
    }

    #[inline(always)]
    fn field(self, prime: Prime) -> Field {
        Field {
            p: self.splat(prime.value),
            twice_p: self.splat(2 * prime.value),
            minus_p: self.splat(prime.value.wrapping_neg() & MASK),
            // p = 1 + c·2³², so p(2 − p) = 1 modulo 2⁶⁴.
            inverse: self.splat(2u64.wrapping_sub(prime.value) & MASK),
        }
    }

    #[inline(always)]
    fn chunk(self, bytes: &[u8; CHUNK_READ_BYTES], stride: usize, length: usize) -> __m512i {
        const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
        let indices: [u64; 8] =
            std::array::from_fn(|lane| 0x0706_0504_0302_0100 + (lane * stride) as u64 * EACH_BYTE);
        let [low, high]: [__m512i; 2] = bytemuck::cast(*bytes);
        let wanted = ((1 << length) - 1) * EACH_BYTE;
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_maskz_permutex2var_epi8(wanted, low, bytemuck::cast(indices), high) }
    }

    #[inline(always)]
    fn add(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_add_epi64(a, b) }
    }

    /// Shoup's product: any `a` below 2⁵² gives a result in `[0, 2p)`.
    #[inline(always)]
    fn scale(self, field: Field, a: __m512i, w: &Twiddle) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe {
            let quotient = _mm512_madd52hi_epu64(self.splat(0), a, self.splat(w[1]));
            let product = _mm512_madd52lo_epu64(self.splat(0), a, self.splat(w[0]));
            _mm512_and_si512(_mm512_madd52lo_epu64(product, quotient, field.minus_p), self.splat(MASK))
        }
    }

    #[inline(always)]
    fn narrow(self, field: Field, a: __m512i) -> __m512i {
        self.sub_if_ge(a, field.twice_p)
    }

    #[inline(always)]
    fn canonical(self, field: Field, mut a: __m512i, terms: usize) -> __m512i {
        let four_p = self.add(field.twice_p, field.twice_p);
        if terms > 4 {
            a = self.sub_if_ge(a, self.add(four_p, four_p));
        }
        if terms > 2 {
            a = self.sub_if_ge(a, four_p);
        }
        if terms > 1 {
            a = self.sub_if_ge(a, field.twice_p);
        }
        self.sub_if_ge(a, field.p)
    }

    #[inline(always)]
    fn forward(self, field: Field, [a, b]: [__m512i; 2], w: &Twiddle, _: bool) -> [__m512i; 2] {
        let a = self.sub_if_ge(a, field.twice_p);
        let b = self.scale(field, b, w);
        // SAFETY: `self` proves the instructions.
        [self.add(a, b), unsafe { _mm512_sub_epi64(self.add(a, field.twice_p), b) }]
    }

    #[inline(always)]
    fn inverse(self, field: Field, [a, b]: [__m512i; 2], w: &Twiddle, _: bool) -> [__m512i; 2] {
        // SAFETY: `self` proves the instructions.
        let difference = unsafe { _mm512_sub_epi64(self.add(b, field.twice_p), a) };
        [self.sub_if_ge(self.add(a, b), field.twice_p), self.scale(field, difference, w)]
    }

    #[inline(always)]
    fn reduce(self, field: Field, a: __m512i) -> __m512i {
        self.canonical(field, a, 2)
    }

    #[inline(always)]
    fn wrapped(self, field: Field, b: __m512i, w: &Twiddle, negated: bool) -> __m512i {
        let wrapped = self.scale(field, b, w);
        // SAFETY: `self` proves the instructions.
        if negated { unsafe { _mm512_sub_epi64(field.twice_p, wrapped) } } else { wrapped }
    }

    /// Eight products below `2p²` are summed, then Montgomery's reduction leaves less than `6p`.
    #[inline(always)]
    fn product(self, field: Field, a: &__m512i, b: __m512i, wrapped: __m512i) -> __m512i {
        let a: &[u64; 8] = bytemuck::cast_ref(a);
        // SAFETY: `self` proves the instructions.
        unsafe {
            let rotations = [
                b,
                _mm512_alignr_epi64::<7>(b, wrapped),
                _mm512_alignr_epi64::<6>(b, wrapped),
                _mm512_alignr_epi64::<5>(b, wrapped),
                _mm512_alignr_epi64::<4>(b, wrapped),
                _mm512_alignr_epi64::<3>(b, wrapped),
                _mm512_alignr_epi64::<2>(b, wrapped),
                _mm512_alignr_epi64::<1>(b, wrapped),
            ];
            let mut low = self.splat(0);
            let mut high = field.p;
            for i in 0..8 {
                low = _mm512_madd52lo_epu64(low, rotations[i], self.splat(a[i]));
                high = _mm512_madd52hi_epu64(high, rotations[i], self.splat(a[i]));
            }
            let multiple = _mm512_madd52lo_epu64(self.splat(0), low, field.inverse);
            let excess = _mm512_madd52hi_epu64(self.splat(0), multiple, field.p);
            let sum = _mm512_sub_epi64(self.add(high, _mm512_srli_epi64::<52>(low)), excess);
            self.sub_if_ge(self.sub_if_ge(sum, self.add(field.twice_p, field.twice_p)), field.twice_p)
        }
    }

    #[inline(always)]
    fn mixed_radix<const PRIMES: usize>(
        self,
        digits: [__m512i; PRIMES],
        limbs: &mut BatchLimbs,
        column: usize,
    ) {
        // SAFETY: `self` proves the instructions.
        unsafe {
            let mut sum = [self.splat(0); 7];
            sum[0] = digits[0];
            for i in 1..PRIMES {
                for place in 0..i {
                    let weight = self.splat(WEIGHTS[i][place]);
                    sum[place] = _mm512_madd52lo_epu64(sum[place], digits[i], weight);
                    sum[place + 1] = _mm512_madd52hi_epu64(sum[place + 1], digits[i], weight);
                }
            }
            for place in 0..PRIMES - 1 {
                sum[place + 1] = self.add(sum[place + 1], _mm512_srli_epi64::<52>(sum[place]));
                sum[place] = _mm512_and_si512(sum[place], self.splat(MASK));
            }
            // Limb i starts 12·i bits into place i. Shifts of 64 or more give zero.
            for i in 0..(50 * PRIMES).div_ceil(64) {
                let offset = 12 * i as u64;
                let limb = _mm512_ternarylogic_epi64::<0xfe>(
                    _mm512_srlv_epi64(sum[i], self.splat(offset)),
                    _mm512_sllv_epi64(sum[i + 1], self.splat(52 - offset)),
                    _mm512_sllv_epi64(sum[i + 2], self.splat(104 - offset)),
                );
                limbs[i][column..column + 8].copy_from_slice(&bytemuck::cast::<_, [u64; 8]>(limb));
            }
        }
    }
}
