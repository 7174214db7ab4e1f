//! The numbers that strings of digits spell.

use std::ops::ControlFlow;

use crate::arith::enter_if_available;

/// The strings whose numbers are worked out at a time. They stay in the fastest cache.
const BATCH: usize = 2048;
/// The most digits whose number always fits in 16 bits.
const MAX_SHORT_DIGITS: usize = 4;
/// Fewer strings than this are not worth a batch.
const MIN_BATCH: usize = 16;

/// The value of a digit in lower-case ASCII. It has no branch, so that loops over it are vectorised.
pub fn value(digit: u8) -> u8 {
    (digit & 15) + 9 * (digit >> 6)
}

/// The number that ASCII `digits` spell in `base`.
pub fn number(digits: &[u8], base: u32) -> usize {
    digits.iter().fold(0, |number, digit| number * base as usize + usize::from(value(*digit)))
}

/// Calls `visit` with the index and the number of each string of `length` digits in `digits`, until it breaks.
/// `length` must be from 1 to 8.
#[inline(always)]
pub fn each_window(
    digits: &[u8],
    length: usize,
    base: u32,
    mut visit: impl FnMut(usize, usize) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let starts = (digits.len() + 1).saturating_sub(length);
    if starts < MIN_BATCH {
        return digits
            .windows(length)
            .enumerate()
            .try_for_each(|(index, window)| visit(index, number(window, base)));
    }
    let low_length = length.min(MAX_SHORT_DIGITS);
    let high_length = length - low_length;
    let scale = (base as usize).pow(low_length as u32);
    let mut highs = [0; BATCH];
    let mut lows = [0; BATCH];
    for first in (0..starts).step_by(BATCH) {
        let count = BATCH.min(starts - first);
        let lows = &mut lows[..count];
        short_numbers(&digits[first + high_length..], low_length, base as u16, lows);
        if high_length == 0 {
            (first..).zip(&*lows).try_for_each(|(index, low)| visit(index, usize::from(*low)))?;
            continue;
        }
        short_numbers(&digits[first..], high_length, base as u16, &mut highs[..count]);
        for (index, (high, low)) in (first..).zip(highs.iter().zip(&*lows)) {
            visit(index, usize::from(*high) * scale + usize::from(*low))?;
        }
    }
    ControlFlow::Continue(())
}

/// Fills `numbers` with those of the first strings of `length` digits. Taking one digit of every string at a time, in
/// 16 bits, gives loops that every processor vectorises.
fn short_numbers(digits: &[u8], length: usize, base: u16, numbers: &mut [u16]) {
    enter_if_available(
        #[inline(always)]
        move || {
            for (number, digit) in numbers.iter_mut().zip(digits) {
                *number = value(*digit).into();
            }
            for offset in 1..length {
                for (number, digit) in numbers.iter_mut().zip(&digits[offset..]) {
                    *number = number.wrapping_mul(base).wrapping_add(value(*digit).into());
                }
            }
        },
    );
}
