//! Checks converted digits against the binary value's checksum.
//!
//! Let `D` be the digits of `Y / 2ᵖ` to `n` places, read as an integer, and let `radixⁿ = m·2ᵉ`. They are right only if
//! `Y·m = D·2^(p−e) + R`, where `R` is the low `p − e` bits of `Y·m`. They are certain only if
//! `R` is further from both ends of its range than `m` times the error.

use rug::Integer;

use super::{Radix, truncation_is_certain};
use crate::arith::cpu::threads;
use crate::arith::integer::limbs::low_bits;
use crate::arith::integer::residue::Residue;
use crate::arith::product::{Factor, mul};
use crate::arith::real::fixed::Checksummed;
use crate::arith::real::magnitude::Magnitude;

/// Checks `text`, the integer digit and then the fraction's digits. Returns its checksum if every number within the
/// error truncates to it.
pub fn verify(checksummed: &Checksummed, radix: Radix, text: &[u8]) -> Option<DigitChecksum> {
    let Checksummed { number, residue, error } = checksummed;
    let count = text.len() - 1;
    let twos = radix.base().trailing_zeros();
    let odd = u64::from(radix.base() >> twos);
    let rest_bits = number.point - twos as usize * count;

    let certain_rest = || {
        let scale = power(odd, count);
        let rest = Factor::once(&low_bits(&number.value, rest_bits)).window(&scale, 0, rest_bits);
        truncation_is_certain(&rest, rest_bits, *error * Magnitude::above(&scale)).then(|| Residue::of(&rest))
    };
    let (rest, digits) = threads::join(certain_rest, || DigitChecksum::of(text, radix));
    let (rest, digits) = rest.zip(digits)?;
    let product = *residue * Residue::new(2).pow(number.point) * Residue::new(odd).pow(count);
    (product == digits.residue * Residue::new(2).pow(rest_bits) + rest).then_some(digits)
}

fn power(base: u64, exponent: usize) -> Integer {
    if exponent == 0 {
        return Integer::from(1);
    }
    let half = power(base, exponent / 2);
    mul(&half, &half) * if exponent % 2 == 1 { base } else { 1 }
}

/// The residue of a string of digits, read as an integer. The checksums of adjacent strings can be joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DigitChecksum {
    residue: Residue,
    /// The radix to the power of the number of digits.
    scale: Residue,
}

impl DigitChecksum {
    /// The checksum of `text`, or `None` unless every byte is a digit of the radix, in lower case.
    pub fn of(text: &[u8], radix: Radix) -> Option<Self> {
        const DIGITS_PER_TASK: usize = 1 << 16;
        let empty = Self { residue: Residue::new(0), scale: Residue::new(1) };
        let pieces = threads::map(text.chunks(DIGITS_PER_TASK), |piece| Self::of_piece(piece, radix));
        pieces.into_iter().try_fold(empty, |high, low| Some(high.followed_by(low?)))
    }

    fn of_piece(piece: &[u8], radix: Radix) -> Option<Self> {
        let base = u64::from(radix.base());
        let is_digit = |digit: u8| digit.is_ascii_digit() | (digit.wrapping_sub(b'a') < base as u8 - 10);
        let (head, rest) = piece.as_rchunks::<16>();
        let mut padded = [b'0'; 16];
        padded[16 - head.len()..].copy_from_slice(head);
        let scale = Residue::new(base).pow(16);
        let residue = [padded].iter().chain(rest).fold(Residue::new(0), |sum, sixteen| {
            let [high, low] = bytemuck::cast::<_, [u64; 2]>(*sixteen).map(|eight| value_of(eight, base));
            sum * scale + Residue::new(high.wrapping_mul(base.pow(8)).wrapping_add(low))
        });
        let all_digits = piece.iter().fold(true, |all_digits, digit| all_digits & is_digit(*digit));
        all_digits.then(|| Self { residue, scale: Residue::new(base).pow(piece.len()) })
    }

    /// The checksum of these digits followed by those of `low`.
    pub fn followed_by(self, low: Self) -> Self {
        Self { residue: self.residue * low.scale + low.residue, scale: self.scale * low.scale }
    }
}

/// The number that eight ASCII digits spell, of which the first is the lowest byte. Neighbours are joined into groups
/// of two, four and eight, and each step acts on all the groups at once. Bytes that are not digits give nonsense.
fn value_of(eight: u64, base: u64) -> u64 {
    const BYTES: u64 = 0x0101_0101_0101_0101;
    let ones = (eight & (15 * BYTES)) + 9 * (eight >> 6 & BYTES);
    let twos = ones.wrapping_mul(base << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
    let fours = twos.wrapping_mul(base.pow(2) << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(base.pow(4) << 32 | 1) >> 32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_checksum_is_the_residue_of_what_gmp_reads_and_any_other_byte_is_refused() {
        let mut random = fastrand::Rng::with_seed(13260);
        for (radix, length) in
            Radix::ALL.into_iter().flat_map(|radix| [1, 15, 16, 17, 70_001].map(|it| (radix, it)))
        {
            let mut text: Vec<_> = (0..length).map(|_| random.digit(radix.base()) as u8).collect();
            let number = Integer::from(Integer::parse_radix(&text, radix.base() as i32).unwrap());
            assert_eq!(DigitChecksum::of(&text, radix).unwrap().residue, Residue::of(&number));
            for byte in (0..=u8::MAX).filter(|_| length < 100) {
                text[length / 2] = byte;
                let is_digit = char::from(byte).is_digit(radix.base()) && !byte.is_ascii_uppercase();
                assert_eq!(DigitChecksum::of(&text, radix).is_some(), is_digit, "{byte}");
            }
        }
    }
}
