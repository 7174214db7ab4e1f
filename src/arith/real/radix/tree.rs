//! Decimal digits of a fraction by a scaled remainder tree, which needs no division.
//!
//! The first digits of `y` come from its leading bits, and those after digit `k` from the
//! fractional part of `y·10ᵏ`. That is a window of the product `y·5ᵏ`.

#![expect(unsafe_code, reason = "it calls GMP on limbs")]

use gmp_mpfr_sys::gmp;
use rug::Integer;

use super::{Fixed, Radix, truncation_is_certain};
use crate::arith::control::{Cancelled, Control};
use crate::arith::cpu::threads::both;
use crate::arith::integer::limbs::keep_low_bits;
use crate::arith::integer::linear::shifted;
use crate::arith::product::{Factor, mul};
use crate::arith::real::magnitude::Magnitude;

/// A leaf has at most this many digits, which it produces a word at a time.
const LEAF_DIGITS: usize = 1600;
const WORD_DIGITS: usize = 19;
/// Fewer digits than this are not worth handing to another thread or reporting.
const SERIAL_DIGITS: usize = 20_000;

/// Fills `out` with the digits of `fraction`, and says whether all of them are certain.
pub fn write(fraction: Fixed, out: &mut [u8], control: &Control) -> Result<bool, Cancelled> {
    let Some(guard) = fraction.point.checked_sub(Radix::Decimal.bits_for(out.len())) else {
        return Ok(false);
    };
    let mut height = 0;
    while out.len().div_ceil(1 << height) > LEAF_DIGITS {
        height += 1;
    }
    let leaf = out.len().div_ceil(1 << height);
    let mut powers = vec![Integer::from(Integer::u_pow_u(5, leaf as u32))];
    for level in 1..height {
        control.check()?;
        powers.push(mul(&powers[level - 1], &powers[level - 1]));
    }
    let levels = powers[..height].iter().enumerate().map(|(level, power)| {
        let digits = leaf << level;
        let span = Radix::Decimal.bits_for(2 * digits) + guard - digits + 8;
        // The top two powers are used too seldom to repay the memory of a kept transform.
        let factor =
            if level + 2 < height { Factor::for_windows(power, span, span) } else { Factor::once(power) };
        Level { digits, factor, upper_bound: Magnitude::above(power) }
    });
    let tree = Tree { guard, control, share_per_digit: 1.0 / (out.len() * height.max(1)) as f64 };
    tree.write(fraction, out, &levels.collect::<Vec<_>>())
}

/// One level of the tree. Its nodes split after `digits` digits, and `factor` and `upper_bound` are for `5^digits`.
struct Level<'a> {
    digits: usize,
    factor: Factor<'a>,
    upper_bound: Magnitude,
}

struct Tree<'a> {
    /// The bits that each node keeps beyond those that its digits need.
    guard: usize,
    control: &'a Control,
    share_per_digit: f64,
}

impl Tree<'_> {
    fn write(&self, mut y: Fixed, out: &mut [u8], levels: &[Level]) -> Result<bool, Cancelled> {
        let Some((level, below)) = levels.split_last() else {
            return Ok(write_leaf(y, out));
        };
        let length = out.len();
        let k = level.digits;
        if length <= k {
            return self.write(y, out, below);
        }
        let (first, rest) = out.split_at_mut(k);
        let [first_point, rest_point] =
            [k, rest.len()].map(|digits| Radix::Decimal.bits_for(digits) + self.guard);
        let one = Magnitude::power_of_two(0);

        let cut = first_point as i64 - y.point as i64;
        let head =
            Fixed { value: shifted(&y.value, cut), point: first_point, error: y.error.scaled(cut) + one };

        let to = y.point - k;
        let from = to - rest_point;
        keep_low_bits(&mut y.value, to);
        let error = (y.error * level.upper_bound).scaled(-(from as i64)) + one.scaled(1);
        let tail = Fixed { value: level.factor.window(&y.value, from, to), point: rest_point, error };
        drop(y);

        if length <= SERIAL_DIGITS {
            return Ok(self.write(head, first, below)? && self.write(tail, rest, below)?);
        }
        let levels_done = if k <= SERIAL_DIGITS { levels.len() } else { 1 };
        self.control.advance((length * levels_done) as f64 * self.share_per_digit)?;
        let (head, tail) =
            both(first_point, || self.write(head, first, below), || self.write(tail, rest, below));
        Ok(head? && tail?)
    }
}

/// Writes the digits of `y` by repeated multiplication, and returns whether all of them are certain.
fn write_leaf(y: Fixed, out: &mut [u8]) -> bool {
    let mut point = y.point.next_multiple_of(64);
    let mut error = y.error.scaled((point - y.point) as i64);
    let mut limbs = (y.value << (point - y.point)).as_limbs().to_vec();
    limbs.resize(point / 64, 0);
    let mut limbs = &mut limbs[..];
    // Powers of ten up to 10²² are exact doubles.
    let power = |digits: usize| 10u64.pow(digits as u32);
    let [whole, last] = [WORD_DIGITS, out.len() % WORD_DIGITS]
        .map(|digits| (power(digits), Magnitude::new(power(digits) as f64, 0)));
    for word in out.chunks_mut(WORD_DIGITS) {
        let (scale, growth) = if word.len() == WORD_DIGITS { whole } else { last };
        let start = limbs.as_mut_ptr();
        // SAFETY: the limbs are ours and not empty, and GMP allows the product in place.
        write_word(unsafe { gmp::mpn_mul_1(start, start, limbs.len() as _, scale) }, word);
        error = error * growth;
        // A limb that lies far below the error is not worth multiplying again.
        if error.bits() > 80 && limbs.len() > 1 {
            (limbs, point) = (&mut limbs[1..], point - 64);
            error = error.scaled(-64) + Magnitude::power_of_two(0);
        }
    }
    truncation_is_certain(&Integer::from_digits(limbs, rug::integer::Order::Lsf), point, error)
}

fn write_word(value: u64, out: &mut [u8]) {
    const EIGHT: u64 = 100_000_000;
    let text = [value / EIGHT / EIGHT, value / EIGHT % EIGHT, value % EIGHT].map(eight_digits);
    if let Some(whole) = out.first_chunk_mut::<WORD_DIGITS>() {
        whole.copy_from_slice(&text.as_flattened()[24 - WORD_DIGITS..]);
    } else {
        out.copy_from_slice(&text.as_flattened()[24 - out.len()..]);
    }
}

/// The eight ASCII digits of `value`. It is split into groups of four, two and one, and each division acts on all
/// the groups in the word at once.
fn eight_digits(value: u64) -> [u8; 8] {
    let fours = (value / 10_000) | (value % 10_000) << 32;
    let hundreds = (fours * 5243) >> 19 & 0x7f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (twos * 103) >> 10 & 0x000f_000f_000f_000f;
    (tens | (twos - 10 * tens) << 8 | u64::from_le_bytes([b'0'; 8])).to_le_bytes()
}
