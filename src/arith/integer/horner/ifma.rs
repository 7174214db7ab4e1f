//! The one-word pass on AVX-512 IFMA: the steps of [`super::stage::run`], eight lanes at once.

#![expect(unsafe_code, reason = "it uses AVX-512 instructions")]

use std::arch::x86_64::*;

use super::DIGIT_BITS;
use super::stage::{Addends, Digits, Divider};
use crate::arith::cpu::kernel::Kernel;
use crate::arith::cpu::simd;

/// The stages that share one loop. Each remainder depends on the previous one, and interleaving hides that latency.
const INTERLEAVED_STAGES: usize = 4;

pub fn run(dividers: &mut [Divider], addends: &[Addends], weights: &Digits, tile: &mut [Digits]) {
    assert!(Kernel::Ifma.is_available());
    let (groups, rest) = dividers.as_chunks_mut::<INTERLEAVED_STAGES>();
    let (group_addends, rest_addends) = addends.as_chunks::<INTERLEAVED_STAGES>();
    for (dividers, addends) in groups.iter_mut().zip(group_addends) {
        // SAFETY: the instructions were checked above.
        unsafe { stages(dividers, addends, weights, tile) };
    }
    for (divider, addends) in rest.iter_mut().zip(rest_addends) {
        // SAFETY: the instructions were checked above.
        unsafe { stages(std::array::from_mut(divider), &[*addends], weights, tile) };
    }
}

/// Passes `tile` through `COUNT` stages. IFMA ignores the top 12 bits of its factors, so remainders need no mask.
#[target_feature(enable = "avx512f,avx512ifma")]
fn stages<const COUNT: usize>(
    dividers: &mut [Divider; COUNT],
    addends: &[Addends; COUNT],
    weights: &Digits,
    tile: &mut [Digits],
) {
    let load = |digits: Digits| -> __m512i { bytemuck::cast(digits.0) };
    let length = tile.len();
    assert!(addends.as_flattened().iter().all(|digits| digits.len() == length));
    let constants = *dividers;
    let mut remainders = constants.map(|divider| load(divider.remainder));
    let mut outputs = remainders;
    // Each stage runs one digit behind the stage before it, so the stages of one step are independent.
    for step in 1..length + COUNT {
        // The hardware prefetcher cannot follow this many addends, so the next tile's are fetched here.
        simd::prefetch(addends.as_flattened()[step % (2 * COUNT)].as_ptr().wrapping_sub(step));
        for (stage, divider) in constants.iter().enumerate().rev() {
            let index = (length + stage).wrapping_sub(step);
            if index >= length {
                continue;
            }
            let digit = if stage == 0 { load(tile[index]) } else { outputs[stage - 1] };
            let remainder = remainders[stage];
            let quotient = _mm512_madd52hi_epu64(_mm512_setzero_si512(), digit, load(divider.digit_factor));
            let quotient = _mm512_madd52hi_epu64(quotient, remainder, load(divider.remainder_factor));
            let dividend = _mm512_slli_epi64::<{ DIGIT_BITS as u32 }>(remainder);
            let dividend = _mm512_madd52lo_epu64(dividend, digit, load(divider.p));
            remainders[stage] = _mm512_madd52lo_epu64(dividend, quotient, load(divider.minus_q));
            let [plain, weighted] = addends[stage];
            let plain = _mm512_maskz_set1_epi32(0x5555, plain[index] as i32);
            let weighted = _mm512_mul_epu32(_mm512_set1_epi32(weighted[index] as i32), load(*weights));
            outputs[stage] = _mm512_add_epi64(quotient, _mm512_add_epi64(plain, weighted));
            if stage == COUNT - 1 {
                tile[index].0 = bytemuck::cast(outputs[stage]);
            }
        }
    }
    for (divider, remainder) in dividers.iter_mut().zip(remainders) {
        divider.remainder.0 = bytemuck::cast(remainder);
    }
}
