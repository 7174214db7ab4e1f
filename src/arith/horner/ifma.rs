//! The pass on AVX-512 IFMA: the steps of [`super::stage::run`], eight lanes at once.

use std::arch::x86_64::*;

use super::stage::{DIGIT_MASK, Digits, Divider};
use super::{DIGIT_BITS, DIGIT_BYTES, TILE};
use crate::arith::Kernel;

/// Each remainder waits on its last value, so several stages share the loop to fill the time.
const TOGETHER: usize = 4;

pub fn run(dividers: &mut [Divider], addends: &[&[u8]], tile: &mut [Digits]) {
    assert!(Kernel::Ifma.is_available());
    let (groups, rest) = dividers.as_chunks_mut::<TOGETHER>();
    let (group_addends, rest_addends) = addends.as_chunks::<TOGETHER>();
    for (dividers, addends) in groups.iter_mut().zip(group_addends) {
        // SAFETY: the instructions were checked above.
        unsafe { stages(dividers, addends, tile) };
    }
    for (divider, addend) in rest.iter_mut().zip(rest_addends) {
        // SAFETY: as above.
        unsafe { stages(std::array::from_mut(divider), &[addend], tile) };
    }
}

/// The multiplies ignore the top 12 bits of their operands, so remainders need no mask.
#[target_feature(enable = "avx512f,avx512ifma")]
fn stages<const COUNT: usize>(
    dividers: &mut [Divider; COUNT],
    addends: &[&[u8]; COUNT],
    tile: &mut [Digits],
) {
    let load = |digits: Digits| -> __m512i { bytemuck::cast(digits.0) };
    let mask = _mm512_set1_epi64(DIGIT_MASK as i64);
    assert!(addends.iter().all(|addend| addend.len() >= tile.len() * DIGIT_BYTES + 3));
    let constants = *dividers;
    let mut remainders = constants.map(|divider| load(divider.remainder));
    for (index, digits) in tile.iter_mut().enumerate().rev() {
        let mut digit = load(*digits);
        for (stage, divider) in constants.iter().enumerate() {
            let remainder = remainders[stage];
            let quotient =
                _mm512_madd52hi_epu64(_mm512_setzero_si512(), remainder, load(divider.remainder_factor));
            let quotient = _mm512_madd52hi_epu64(quotient, digit, load(divider.digit_factor));
            let dividend = _mm512_slli_epi64::<{ DIGIT_BITS as u32 }>(remainder);
            let dividend = _mm512_madd52lo_epu64(dividend, digit, load(divider.p));
            remainders[stage] = _mm512_madd52lo_epu64(dividend, quotient, load(divider.minus_q));
            let address = addends[stage].as_ptr().wrapping_add(index * DIGIT_BYTES);
            // Too many addends are read in turn for the processor to foresee the next tile's.
            _mm_prefetch::<_MM_HINT_T1>(address.wrapping_sub(TILE * DIGIT_BYTES).cast());
            // SAFETY: the lengths were checked above.
            let added = unsafe { address.cast::<i64>().read_unaligned() };
            digit = _mm512_add_epi64(quotient, _mm512_and_si512(_mm512_set1_epi64(added), mask));
        }
        digits.0 = bytemuck::cast(digit);
    }
    for (divider, remainder) in dividers.iter_mut().zip(remainders) {
        divider.remainder.0 = bytemuck::cast(remainder);
    }
}
