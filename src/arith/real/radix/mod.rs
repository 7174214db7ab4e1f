//! Radix conversion, which yields only digits that every number within the error bound shares.

mod check;
mod tree;

use rug::Integer;

pub use self::check::{DigitChecksum, verify};
use super::fixed::Fixed;
use super::magnitude::Magnitude;
use crate::arith::control::{Cancelled, Control};
use crate::arith::cpu::threads;
use crate::arith::integer::limbs::{LIMBS_PER_TASK, low_bits};
use crate::arith::integer::linear::shifted;
use crate::arith::memory::pages;

/// The base in which digits are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Radix {
    /// Base 10.
    #[default]
    Decimal,
    /// Base 16, in lower case.
    Hex,
}

impl Radix {
    #[cfg(any(test, feature = "server"))]
    pub(crate) const ALL: [Self; 2] = [Self::Decimal, Self::Hex];

    #[cfg(feature = "server")]
    pub(crate) const NAMES: [(&str, Self); 2] = [("10", Self::Decimal), ("16", Self::Hex)];

    #[cfg(feature = "server")]
    pub(crate) fn from_base(base: u64) -> Option<Self> {
        Self::ALL.into_iter().find(|radix| u64::from(radix.base()) == base)
    }

    pub(crate) fn base(self) -> u32 {
        match self {
            Self::Decimal => 10,
            Self::Hex => 16,
        }
    }

    /// A number of bits that is worth at least `digits` digits.
    pub(crate) fn bits_for(self, digits: usize) -> usize {
        (digits as f64 * f64::from(self.base()).log2()) as usize + 2
    }
}

/// The integer digit and `count` digits after the point, truncated and in ASCII, or `None` if the error leaves one
/// in doubt. The number must be below the radix.
pub fn digits(
    number: &Fixed,
    radix: Radix,
    count: usize,
    control: &Control,
) -> Result<Option<Vec<u8>>, Cancelled> {
    let whole = Integer::from(&number.value >> number.point).to_u32();
    let whole = whole.and_then(|whole| char::from_digit(whole, radix.base()));
    pages::release_free_pages(count);
    let mut text = vec![0; count + 1];
    text[0] = whole.expect("the number has one whole digit") as u8;
    let fraction = Fixed { value: low_bits(&number.value, number.point), ..*number };
    let certain = match radix {
        Radix::Decimal => tree::write(fraction, &mut text[1..], control)?,
        Radix::Hex => write_hex(fraction, &mut text[1..]),
    };
    Ok(certain.then_some(text))
}

/// Fills `out` with the hex digits of `fraction`, and returns whether all of them are certain.
fn write_hex(fraction: Fixed, out: &mut [u8]) -> bool {
    let Some(unused) = fraction.point.checked_sub(4 * out.len()) else {
        return false;
    };
    let certain = truncation_is_certain(&low_bits(&fraction.value, unused), unused, fraction.error);
    let value = shifted(&fraction.value, -(unused as i64));
    const LIMBS: usize = LIMBS_PER_TASK / 8;
    threads::for_each(out.rchunks_mut(16 * LIMBS).zip((0..).step_by(LIMBS)), |(part, first)| {
        for (sixteen, index) in part.rchunks_mut(16).zip(first..) {
            let limb = value.as_limbs().get(index).unwrap_or(&0);
            for (place, digit) in sixteen.iter_mut().rev().enumerate() {
                *digit = b"0123456789abcdef"[(limb >> (4 * place) & 15) as usize];
            }
        }
    });
    certain
}

/// Whether `rest ± error` lies inside `(0, 2^point)`, so that both ends truncate alike.
fn truncation_is_certain(rest: &Integer, point: usize, error: Magnitude) -> bool {
    let headroom = (Integer::from(1) << point) - rest;
    error < Magnitude::below(rest) && error < Magnitude::below(&headroom)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rug::ops::Pow;

    use super::*;
    use crate::arith::Checksummed;
    use crate::arith::testing::{config, patterned, with_threads};

    fn convert(number: &Fixed, radix: Radix, count: usize) -> Option<Vec<u8>> {
        digits(number, radix, count, &Control::default()).unwrap()
    }

    fn agrees(number: &Checksummed, radix: Radix, text: &[u8]) -> bool {
        verify(number, radix, text).is_some()
    }

    fn fixed(text: &str, radix: Radix, point: usize) -> Fixed {
        let whole = Integer::from_str_radix(text, radix.base() as i32).unwrap();
        let value = (whole << point) / Integer::from(radix.base()).pow(text.len() as u32 - 1);
        Fixed { value, point, error: Magnitude::new(3.0, 0) }
    }

    #[test]
    fn long_runs_of_nines_or_zeros_leave_digits_in_doubt_until_there_are_more_bits() {
        for (radix, run) in
            [(Radix::Decimal, "9"), (Radix::Decimal, "0"), (Radix::Hex, "f"), (Radix::Hex, "0")]
        {
            let text = format!("7{}{}5555", "12".repeat(3000), run.repeat(60));
            let narrow = fixed(&text, radix, radix.bits_for(6000) + 64);
            assert_eq!(convert(&narrow, radix, 6000), None);
            let wide = fixed(&text, radix, radix.bits_for(6000) + 300);
            assert_eq!(convert(&wide, radix, 6000).unwrap(), text.as_bytes()[..6001]);
        }
    }

    #[test]
    fn a_run_at_any_inner_cut_is_never_misread() {
        for start in (0..9000).step_by(50) {
            let text = format!("1{}{}{}", "7".repeat(start), "0".repeat(100), "7".repeat(9000 - start));
            let number = fixed(&text, Radix::Decimal, Radix::Decimal.bits_for(9000) + 64);
            let found = convert(&number, Radix::Decimal, 9000);
            assert!(found.is_none_or(|found| found == text.as_bytes()[..9001]), "zeros from {start}");
        }
    }

    #[test]
    fn the_check_refuses_a_byte_that_only_has_the_right_value() {
        let number = Checksummed::new(fixed("30a0000001", Radix::Hex, 100));
        assert!(agrees(&number, Radix::Hex, b"30a"));
        assert!(!agrees(&number, Radix::Hex, b"30:"));
    }

    #[test]
    fn the_check_refuses_the_digits_of_a_number_whose_point_has_moved() {
        for (radix, shift) in Radix::ALL.into_iter().flat_map(|radix| [(radix, 1), (radix, -1), (radix, 64)])
        {
            let mut number = Checksummed::new(fixed("2718281828459045", radix, 200));
            assert!(agrees(&number, radix, b"27182818"));
            number.number.point = number.number.point.strict_add_signed(shift);
            let moved = convert(&number.number, radix, 7).unwrap();
            assert!(!agrees(&number, radix, &moved), "{radix:?}, {shift}");
        }
    }

    #[test]
    fn the_check_refuses_digits_that_only_a_shrunken_error_made_certain() {
        for (radix, text) in [
            (Radix::Decimal, "27199999999999955"),
            (Radix::Decimal, "27100000000000055"),
            (Radix::Hex, "271ffffffffffff55"),
            (Radix::Hex, "27100000000000055"),
        ] {
            let narrow = Checksummed::new(fixed(text, radix, 200));
            assert!(agrees(&narrow, radix, b"271"));
            let mut wide = Checksummed::new(fixed(text, radix, 200)).widened(Magnitude::power_of_two(170));
            assert_eq!(convert(&wide.number, radix, 2), None);
            wide.number.error = narrow.error;
            assert!(!agrees(&wide, radix, &convert(&wide.number, radix, 2).unwrap()), "{text}");
        }
    }

    proptest! {
        #![proptest_config(config(40))]

        #[test]
        fn digits_match_gmp_and_the_check_catches_a_wrong_one(
            count in prop_oneof![0..50usize, 0..300_000usize], hex in any::<bool>(),
            seed in any::<u64>(), threads in 1..5usize,
        ) {
            let radix = if hex { Radix::Hex } else { Radix::Decimal };
            let point = radix.bits_for(count) + 64;
            let number = Fixed { value: patterned(point + 3, seed & !3), point, error: Magnitude::new(9.0, 0) };
            let scaled = (Integer::from(radix.base()).pow(count as u32) * &number.value) >> point;
            let mut found = with_threads(threads, || convert(&number, radix, count)).unwrap();
            prop_assert!(found == scaled.to_string_radix(radix.base() as i32).as_bytes());
            let number = Checksummed::new(number);
            prop_assert!(agrees(&number, radix, &found));
            let wrong = &mut found[seed as usize % (count + 1)];
            *wrong = if *wrong == b'1' { b'2' } else { b'1' };
            prop_assert!(!agrees(&number, radix, &found));
        }
    }
}
