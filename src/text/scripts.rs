//! The decimal digits of every script.

use std::sync::LazyLock;

use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

/// The code point of each script's zero. Unicode puts the other nine digits directly after it.
static ZEROS: LazyLock<Vec<u32>> = LazyLock::new(|| {
    let is_digit = |c: &char| c.is_numeric() && c.general_category() == GeneralCategory::DecimalNumber;
    ('0'..='\u{1ffff}').filter(is_digit).step_by(10).map(u32::from).collect()
});

/// The ASCII digit with the value of `c`, if `c` is a decimal digit.
pub fn ascii_digit(c: char) -> Option<u8> {
    let zero = ZEROS[..ZEROS.partition_point(|zero| *zero <= u32::from(c))].last()?;
    u8::try_from(u32::from(c) - zero).ok().filter(|value| *value < 10).map(|value| b'0' + value)
}

/// Converts a digit of any script to ASCII, and an ASCII letter to lower case.
pub fn to_plain(c: char) -> char {
    if c.is_ascii() { c.to_ascii_lowercase() } else { ascii_digit(c).map_or(c, char::from) }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values are those of UnicodeData.txt.
    #[test]
    fn digits_of_any_script_have_their_values() {
        let read =
            |text: &str| text.chars().map(|c| ascii_digit(c).map_or('-', char::from)).collect::<String>();
        assert_eq!(read("09٠٩۴३৭๘０９𝟎𝟗𝟘𝟿🯹"), "090943780909099");
        assert_eq!(read("/:a²½③Ⅳ三 \0\u{10ffff}"), "-----------");
    }
}
