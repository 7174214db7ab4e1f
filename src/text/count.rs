//! Counts as people type them: `5000`, `5,000`, `5_000`, `5 000`, `5k`, `1.5M`, `1e6`.

use super::error::{BadCount, ParseError, ParseErrorKind};
use super::scripts::to_plain;

/// Parses a count. One that is too large for 64 bits comes back as `u64::MAX`, which every limit then refuses.
pub fn parse_count(text: &str) -> Result<u64, ParseError> {
    parse(text).map_err(|fault| ParseError::new(text, ParseErrorKind::Count(fault)))
}

/// As [`parse_count`], with `None` for the word "all".
pub fn parse_count_or_all(text: &str) -> Result<Option<u64>, ParseError> {
    if text.trim().eq_ignore_ascii_case("all") {
        return Ok(None);
    }
    parse(text).map(Some).map_err(|fault| ParseError::new(text, ParseErrorKind::CountOrAll(fault)))
}

fn parse(text: &str) -> Result<u64, BadCount> {
    let trimmed = text.trim();
    if !trimmed.is_empty() && trimmed.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(trimmed.parse().unwrap_or(u64::MAX));
    }
    let text: String = trimmed.chars().map(to_plain).collect();
    if text.is_empty() {
        return Err(BadCount::Empty);
    }
    if let Some(size) = text.strip_prefix(['-', '−']) {
        return parse_unsigned(size).and(Err(BadCount::Negative));
    }
    parse_unsigned(text.strip_prefix('+').unwrap_or(&text))
}

fn parse_unsigned(text: &str) -> Result<u64, BadCount> {
    let (number, scale) = text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let zeros = zeros_of(scale).ok_or(BadCount::NotANumber)?;
    let number = number.trim_end();
    if !number.ends_with(|c: char| c.is_ascii_digit())
        || !number.chars().all(|c| c.is_ascii_digit() || c == '.' || is_separator(c))
    {
        return Err(BadCount::NotANumber);
    }

    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    if !fraction.bytes().all(|byte| byte.is_ascii_digit()) || (fraction.len() == 3 && scale.is_empty()) {
        return Err(BadCount::AmbiguousPoint);
    }
    if !is_grouped_in_threes(whole) {
        return Err(BadCount::AmbiguousGroups);
    }
    let fraction = fraction.trim_end_matches('0');
    let padding = zeros.checked_sub(fraction.len()).ok_or(BadCount::Fractional)?;
    let digits = whole.bytes().chain(fraction.bytes()).filter(u8::is_ascii_digit).map(|digit| digit - b'0');
    let digits = digits.chain(std::iter::repeat_n(0, padding.min(20)));
    Ok(digits.fold(0u64, |value, digit| value.saturating_mul(10).saturating_add(digit.into())))
}

/// The power of ten that a suffix or an exponent stands for.
fn zeros_of(scale: &str) -> Option<usize> {
    match scale {
        "" => Some(0),
        "k" | "thousand" => Some(3),
        "m" | "million" => Some(6),
        "g" | "b" | "billion" => Some(9),
        "t" | "trillion" => Some(12),
        _ => {
            let exponent = scale.strip_prefix('e')?;
            // A plus that was not escaped in a URL arrives as a space.
            let exponent = exponent.strip_prefix(['+', ' ']).unwrap_or(exponent);
            let is_number = !exponent.is_empty() && exponent.bytes().all(|byte| byte.is_ascii_digit());
            is_number.then(|| exponent.parse().unwrap_or(usize::MAX))
        }
    }
}

fn is_separator(c: char) -> bool {
    matches!(c, ',' | '_' | '\'' | '’' | ' ' | '\u{a0}' | '\u{2009}' | '\u{202f}')
}

fn is_grouped_in_threes(whole: &str) -> bool {
    let Some(separator) = whole.chars().find(|c| is_separator(*c)) else {
        return true;
    };
    let (first, rest) = whole.split_once(separator).expect("it was just found");
    let is_group = |group: &str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
    (1..=3).contains(&first.len()) && !first.starts_with('0') && rest.split(separator).all(is_group)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::arith::testing::config;

    #[test]
    fn reads_each_way_of_typing_a_count() {
        for text in [
            "5000",
            "5,000",
            "5_000",
            "5 000",
            "5\u{202f}000",
            "5k",
            "５０００",
            " 5 K ",
            "5e3",
            "5E+3",
            "5e 3",
            "+5000",
            "5000.0",
            "0.005m",
        ] {
            assert_eq!(parse_count(text), Ok(5000), "{text}");
        }
        assert_eq!(parse_count("1.5m"), Ok(1_500_000));
        assert_eq!(parse_count("1 billion"), Ok(1_000_000_000));
        assert_eq!(parse_count("0e999999999999999999999"), Ok(0));
        assert_eq!(parse_count("1e20"), Ok(u64::MAX));
        assert_eq!(parse_count("99999999999999999999999"), Ok(u64::MAX));
    }

    #[test]
    fn refuses_with_the_reason() {
        let reasons = [
            ("ambiguous", &["5.000", "1,5k", "1.000.000", "50,00", "1,000_000", "0,500", ",500"][..]),
            ("negative", &["-5", "-1k"]),
            ("not a whole", &["1.5", "1.2345k"]),
            ("empty", &["", " "]),
            ("not a count", &["abc", "5x", "1e", "1e-3", "0x10", "5,", "5²", "k", "--5", "5\n0"]),
        ];
        for (reason, texts) in reasons {
            for text in texts {
                assert!(
                    parse_count(text).is_err_and(|error| error.to_string().contains(reason)),
                    "{text}: {:?}",
                    parse_count(text)
                );
            }
        }
    }

    proptest! {
        #![proptest_config(config(5000))]

        /// Rust's own reading of floats is the independent check.
        #[test]
        fn whatever_is_accepted_means_what_it_says(text in "[ +-]?[0-9]{0,4}([.,_ ][0-9]{0,4}){0,2} ?([kKmM]|e[0-9])?|\\PC{0,12}") {
            if let Ok(count) = parse_count(&text) {
                let plain = text.to_lowercase().replace('k', "e3").replace('m', "e6").replace(|c: char| is_separator(c) || c.is_whitespace(), "");
                let Ok(expected) = plain.parse::<f64>() else { return Ok(()) };
                prop_assert_eq!(count as f64, expected.min(u64::MAX as f64));
            }
        }
    }
}
