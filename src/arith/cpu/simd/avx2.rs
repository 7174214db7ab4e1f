//! The narrow vectors on x86-64: one AVX2 register each, with FMA.

use std::arch::x86_64::*;
pub use std::arch::x86_64::{
    __m256d as Doubles, __m256i as Words, _mm256_add_epi64 as add_words, _mm256_add_pd as add,
    _mm256_and_si256 as and, _mm256_div_pd as div, _mm256_fmadd_pd as mul_add, _mm256_fmsub_pd as mul_sub,
    _mm256_fnmadd_pd as sub_product, _mm256_mul_pd as mul, _mm256_or_si256 as or, _mm256_set1_pd as splat,
    _mm256_sllv_epi64 as shift_left, _mm256_srlv_epi64 as shift_right, _mm256_sub_epi64 as sub_words,
    _mm256_sub_pd as sub, _mm256_xor_si256 as xor,
};

pub const NAME: &str = "avx2";

#[inline]
pub fn is_available() -> bool {
    is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") && is_x86_feature_detected!("bmi2")
}

#[target_feature(enable = "avx2,fma,bmi2")]
pub fn enabled<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Starts fetching a cache line. A single core needs prefetching to reach the full memory bandwidth.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    // SAFETY: a prefetch reads nothing and never faults, whatever the address.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) };
}

#[inline(always)]
pub unsafe fn is_negative(a: Doubles) -> Words {
    // SAFETY: the caller vouches for AVX2.
    unsafe { _mm256_castpd_si256(_mm256_cmp_pd::<_CMP_LT_OQ>(a, _mm256_setzero_pd())) }
}

#[inline(always)]
pub unsafe fn lane_shifts(a: Doubles, below: Doubles) -> [Doubles; 3] {
    // SAFETY: the caller vouches for AVX2.
    unsafe {
        let half = _mm256_permute2f128_pd::<0x21>(below, a);
        [_mm256_shuffle_pd::<5>(half, a), half, _mm256_shuffle_pd::<5>(below, half)]
    }
}

#[inline(always)]
pub unsafe fn pick_bytes(bytes: &[u8; 32], indices: Words) -> Words {
    let first: __m128i = bytemuck::pod_read_unaligned(&bytes[..16]);
    // SAFETY: the caller vouches for AVX2.
    unsafe { _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(first), indices) }
}

#[inline(always)]
pub unsafe fn transpose(rows: &mut [Doubles]) {
    let [a, b, c, d] = *rows else { unreachable!("the matrix is square") };
    // SAFETY: the caller vouches for AVX2.
    unsafe {
        let even_ab = _mm256_unpacklo_pd(a, b);
        let odd_ab = _mm256_unpackhi_pd(a, b);
        let even_cd = _mm256_unpacklo_pd(c, d);
        let odd_cd = _mm256_unpackhi_pd(c, d);
        rows.copy_from_slice(&[
            _mm256_permute2f128_pd::<0x20>(even_ab, even_cd),
            _mm256_permute2f128_pd::<0x20>(odd_ab, odd_cd),
            _mm256_permute2f128_pd::<0x31>(even_ab, even_cd),
            _mm256_permute2f128_pd::<0x31>(odd_ab, odd_cd),
        ]);
    }
}
