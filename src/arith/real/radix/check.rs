//! Checks converted digits against the binary value's checksum.
//!
//! With `radixⁿ = m·2ᵉ`, the digits `D` of `Y / 2ᵖ` are right only if
//! `Y·m = D·2^(p−e) + R`, where `R` is the low `p − e` bits of `Y·m`.

use rayon::prelude::*;
use rug::Integer;

use super::Radix;
use crate::arith::integer::limbs::low_bits;
use crate::arith::integer::residue::Residue;
use crate::arith::product::{Factor, mul};
use crate::arith::real::fixed::Checksummed;

/// Whether `text`, a whole digit and then the fraction, is the number truncated.
pub fn agrees(Checksummed { number, residue }: &Checksummed, radix: Radix, text: &[u8]) -> bool {
    let count = text.len() - 1;
    let twos = radix.base().trailing_zeros();
    let odd = u64::from(radix.base() >> twos);
    let rest_bits = number.point - twos as usize * count;

    let low_product = || {
        let low = low_bits(&number.value, rest_bits);
        Residue::of(&Factor::once(&low).window(&power(odd, count), 0, rest_bits))
    };
    let (rest, digits) = rayon::join(low_product, || text_residue(text, radix));
    digits.is_some_and(|digits| {
        *residue * Residue::new(odd).pow(count) == digits * Residue::new(2).pow(rest_bits) + rest
    })
}

fn power(base: u64, exponent: usize) -> Integer {
    if exponent == 0 {
        return Integer::from(1);
    }
    let half = power(base, exponent / 2);
    mul(&half, &half) * if exponent % 2 == 1 { base } else { 1 }
}

/// `None` unless every byte is a digit, in lower case.
fn text_residue(text: &[u8], radix: Radix) -> Option<Residue> {
    const WORD_DIGITS: usize = 15;
    const DIGITS_A_TASK: usize = 1 << 16;
    let base = u64::from(radix.base());
    let value =
        |digit: u8| u64::from(if digit >= b'a' { digit - b'a' + 10 } else { digit.wrapping_sub(b'0') });
    let is_digit = |digit: u8| digit.is_ascii_digit() | (digit >= b'a') & (value(digit) < base);
    let piece = |piece: &[u8]| {
        let sum = piece.chunks(WORD_DIGITS).fold(Residue::new(0), |sum, word| {
            let number =
                word.iter().fold(0u64, |number, digit| number.wrapping_mul(base).wrapping_add(value(*digit)));
            sum * Residue::new(base.pow(word.len() as u32)) + Residue::new(number)
        });
        let all_digits = piece.iter().fold(true, |all_digits, digit| all_digits & is_digit(*digit));
        all_digits.then(|| (sum, Residue::new(base).pow(piece.len())))
    };
    let join = |(high, scale), (low, low_scale)| Some((high * low_scale + low, scale * low_scale));
    let whole =
        text.par_chunks(DIGITS_A_TASK).map(piece).try_reduce(|| (Residue::new(0), Residue::new(1)), join);
    whole.map(|(residue, _)| residue)
}
