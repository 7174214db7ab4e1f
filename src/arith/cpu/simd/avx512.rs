//! The wide vectors on x86-64: one AVX-512 register each.

use std::arch::x86_64::*;
pub use std::arch::x86_64::{
    __m512d as Doubles, __m512i as Words, _mm512_add_epi64 as add_words, _mm512_add_pd as add,
    _mm512_and_si512 as and, _mm512_div_pd as div, _mm512_fmadd_pd as mul_add, _mm512_fmsub_pd as mul_sub,
    _mm512_fnmadd_pd as sub_product, _mm512_mul_pd as mul, _mm512_or_si512 as or, _mm512_set1_pd as splat,
    _mm512_sllv_epi64 as shift_left, _mm512_srlv_epi64 as shift_right, _mm512_sub_epi64 as sub_words,
    _mm512_sub_pd as sub, _mm512_xor_si512 as xor,
};

#[inline]
pub fn is_available() -> bool {
    is_x86_feature_detected!("avx512vbmi") && is_x86_feature_detected!("avx512bw") && super::is_available()
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,bmi2")]
pub fn enabled<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[inline(always)]
pub unsafe fn pick_bytes(bytes: &[u8; 32], indices: Words) -> Words {
    // SAFETY: the caller vouches for AVX-512.
    unsafe { _mm512_permutexvar_epi8(indices, _mm512_zextsi256_si512(bytemuck::cast(*bytes))) }
}

#[inline(always)]
pub unsafe fn transpose(rows: &mut [Doubles]) {
    let [a, b, c, d, e, f, g, h] = *rows else { unreachable!("the matrix is square") };
    // SAFETY: the caller vouches for AVX-512.
    unsafe {
        let even = transposed_pairs([
            _mm512_unpacklo_pd(a, b),
            _mm512_unpacklo_pd(c, d),
            _mm512_unpacklo_pd(e, f),
            _mm512_unpacklo_pd(g, h),
        ]);
        let odd = transposed_pairs([
            _mm512_unpackhi_pd(a, b),
            _mm512_unpackhi_pd(c, d),
            _mm512_unpackhi_pd(e, f),
            _mm512_unpackhi_pd(g, h),
        ]);
        rows.copy_from_slice(&[even[0], odd[0], even[1], odd[1], even[2], odd[2], even[3], odd[3]]);
    }
}

/// Transposes a 4×4 matrix whose entries are pairs of lanes.
#[inline(always)]
unsafe fn transposed_pairs([a, b, c, d]: [Doubles; 4]) -> [Doubles; 4] {
    const EVEN: i32 = 0b10_00_10_00;
    const ODD: i32 = 0b11_01_11_01;
    // SAFETY: the caller vouches for AVX-512.
    unsafe {
        let even_ab = _mm512_shuffle_f64x2::<EVEN>(a, b);
        let odd_ab = _mm512_shuffle_f64x2::<ODD>(a, b);
        let even_cd = _mm512_shuffle_f64x2::<EVEN>(c, d);
        let odd_cd = _mm512_shuffle_f64x2::<ODD>(c, d);
        [
            _mm512_shuffle_f64x2::<EVEN>(even_ab, even_cd),
            _mm512_shuffle_f64x2::<EVEN>(odd_ab, odd_cd),
            _mm512_shuffle_f64x2::<ODD>(even_ab, even_cd),
            _mm512_shuffle_f64x2::<ODD>(odd_ab, odd_cd),
        ]
    }
}
