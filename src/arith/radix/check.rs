//! Checks converted digits against the binary value, modulo a prime.
//!
//! With `radixⁿ = m·2ᵉ`, the digits `D` of `Y / 2ᵖ` are right only if
//! `Y·m = D·2^(p−e) + R`, where `R` is the low `p − e` bits of `Y·m`.

use rayon::prelude::*;
use rug::Integer;

use super::{Fixed, Radix};
use crate::arith::limbs::low_bits;
use crate::arith::product::{Factor, mul};

/// The largest safe prime below 2⁶², so no short run of errors can cancel.
const PRIME: u64 = (1 << 62) - 10565;

/// Whether `text`, a whole digit and then the fraction, is `number` truncated.
pub fn agrees(number: &Fixed, radix: Radix, text: &[u8]) -> bool {
    let count = text.len() - 1;
    let twos = radix.base().trailing_zeros();
    let odd = u64::from(radix.base() >> twos);
    let rest_bits = number.point - twos as usize * count;

    let low_product = || {
        let low = low_bits(&number.value, rest_bits);
        residue(&Factor::once(&low).window(&power(odd, count), 0, rest_bits))
    };
    let (rest, (value, digits)) =
        rayon::join(low_product, || (residue(&number.value), text_residue(text, radix)));
    mul_add(value, pow_mod(odd, count), 0) == mul_add(digits, pow_mod(2, rest_bits), rest)
}

fn power(base: u64, exponent: usize) -> Integer {
    if exponent == 0 {
        return Integer::from(1);
    }
    let half = power(base, exponent / 2);
    mul(&half, &half) * if exponent % 2 == 1 { base } else { 1 }
}

fn residue(value: &Integer) -> u64 {
    Integer::from(value % PRIME).to_u64_wrapping()
}

fn text_residue(text: &[u8], radix: Radix) -> u64 {
    let base = u64::from(radix.base());
    let value =
        |digit: u8| u64::from(if digit >= b'a' { digit - b'a' + 10 } else { digit.wrapping_sub(b'0') });
    let piece = |piece: &[u8]| {
        let sum = piece.chunks(14).fold(0, |sum, word| {
            let number = word.iter().fold(0, |number, digit| number * base + value(*digit));
            mul_add(sum, base.pow(word.len() as u32), number)
        });
        (sum, pow_mod(base, piece.len()))
    };
    let join =
        |(high, scale), (low, low_scale)| (mul_add(high, low_scale, low), mul_add(scale, low_scale, 0));
    text.par_chunks(1 << 16).map(piece).reduce(|| (0, 1), join).0
}

fn mul_add(a: u64, b: u64, c: u64) -> u64 {
    ((u128::from(a) * u128::from(b) + u128::from(c)) % u128::from(PRIME)) as u64
}

fn pow_mod(base: u64, exponent: usize) -> u64 {
    let power = Integer::from(base).pow_mod(&exponent.into(), &PRIME.into());
    power.expect("the exponent is not negative").to_u64_wrapping()
}
