//! A text file of bare digits, in which a position is a count of bytes.

use super::Cause;
use crate::arith::Radix;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// The digits that are compared to recognise π. They are enough to tell the radix, and to tell whether the text
/// starts before or after the point.
const SIGNATURE_DIGITS: usize = 4;

/// A byte that is not a digit, and its index in the text that was read.
#[derive(Debug)]
pub struct StrayByte {
    pub index: u64,
    byte: u8,
}

impl StrayByte {
    /// The error for this byte, where `first` is the position at index 0. A zero byte is taken for a hole.
    pub fn cause(&self, first: u64) -> Cause {
        let position = first + self.index;
        if self.byte == 0 { Cause::Hole { position } } else { Cause::StrayByte { position } }
    }
}

/// If `head` begins like π, returns the radix and the byte offset of position 1. `pi` gives the reference digits from
/// position 0.
pub fn begins_like_pi<'a>(head: &[u8], pi: impl Fn(Radix) -> &'a [u8]) -> Option<(Radix, u64)> {
    let text = head.strip_prefix(BYTE_ORDER_MARK).unwrap_or(head).trim_ascii_start();
    Radix::ALL.into_iter().find_map(|radix| {
        let (whole, fraction) = pi(radix).split_at(1);
        let after_whole = text.strip_prefix(whole).map(|rest| rest.strip_prefix(b".").unwrap_or(rest));
        let digits = after_whole.unwrap_or(text);
        let is_pi = digits.get(..SIGNATURE_DIGITS)?.eq_ignore_ascii_case(&fraction[..SIGNATURE_DIGITS]);
        is_pi.then_some((radix, (head.len() - digits.len()) as u64))
    })
}

/// Returns `text` in lower case, or its first byte that is not a digit of `radix`.
pub fn digits(mut text: Vec<u8>, radix: Radix) -> Result<Vec<u8>, StrayByte> {
    text.make_ascii_lowercase();
    let letters = radix.base() as u8 - 10;
    let is_digit = |byte: &u8| (byte.wrapping_sub(b'0') < 10) | (byte.wrapping_sub(b'a') < letters);
    // A fold has no early exit, so the compiler can vectorise it.
    if text.iter().fold(true, |all, byte| all & is_digit(byte)) {
        return Ok(text);
    }
    let index = text.iter().take_while(|byte| is_digit(byte)).count();
    Err(StrayByte { index: index as u64, byte: text[index] })
}
