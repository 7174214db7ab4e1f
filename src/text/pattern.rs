//! The digits that somebody means by a number, a phone number or a date, in the order in which they were typed.

use super::error::{BadPattern, ParseError, ParseErrorKind};
use super::scripts::to_plain;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const FILLERS: [&str; 6] = ["st", "nd", "rd", "th", "of", "the"];

/// Parses a search pattern into its digits, in lower-case ASCII.
pub fn parse_pattern(text: &str, radix: u32) -> Result<String, ParseError> {
    let plain: String = text.chars().map(to_plain).collect();
    let digits: String = plain.chars().filter(|c| !is_separator(*c)).collect();
    // Digits are tried before dates, since `dec` and `feb` are digits in radix 16.
    let outcome = match digits.chars().find(|c| !c.is_digit(radix)) {
        None if digits.is_empty() => Err(BadPattern::NoDigits),
        None => Ok(digits),
        Some(found) => date(&plain).unwrap_or(Err(BadPattern::NotADigit { found, radix })),
    };
    outcome.map_err(|fault| ParseError::new(text, ParseErrorKind::Pattern(fault)))
}

fn is_separator(c: char) -> bool {
    const MARKS: &str = "-‐‑‒–—−/.,:_()+'’·・－／．，、。：（）＋،٫٬年月日号號년월일";
    // Text copied from a right-to-left date carries invisible marks of direction.
    let is_direction_mark =
        matches!(c, '\u{200e}' | '\u{200f}' | '\u{61c}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    c.is_whitespace() || MARKS.contains(c) || is_direction_mark
}

/// The digits of a date with a month's name, or `None` if `text` names no month.
fn date(text: &str) -> Option<Result<String, BadPattern>> {
    let chars: Vec<_> = text.chars().collect();
    let mut digits = String::new();
    let mut months = 0;
    let mut has_number = false;
    let mut stray = None;
    for run in chars.chunk_by(|a, b| a.is_ascii_lowercase() && b.is_ascii_lowercase()) {
        let word: String = run.iter().collect();
        if let Some(month) = find_name(&word, &MONTHS) {
            digits += &(month + 1).to_string();
            months += 1;
        } else if run[0].is_ascii_digit() {
            digits += &word;
            has_number = true;
        } else if !is_separator(run[0]) && !FILLERS.contains(&&*word) && find_name(&word, &WEEKDAYS).is_none()
        {
            stray.get_or_insert(word);
        }
    }
    Some(match stray {
        _ if months == 0 => return None,
        Some(word) => Err(BadPattern::StrayWord(word)),
        None if months > 1 => Err(BadPattern::SeveralMonths),
        None if !has_number => Err(BadPattern::MonthAlone),
        None => Ok(digits),
    })
}

/// The index of the name that `word` abbreviates with three letters or more, as `dec` and `sept` do.
fn find_name(word: &str, names: &[&str]) -> Option<usize> {
    names.iter().position(|name| word.len() >= 3 && name.starts_with(word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_keeps_its_order_and_its_month_becomes_a_number() {
        for (text, digits) in [
            ("July 4 1976", "741976"),
            ("4 jul 1976", "471976"),
            ("Dec. 25, 2001", "12252001"),
            ("04JUL76", "04776"),
            ("Sunday, the 1st of Sept ’02", "1902"),
            ("August 2nd", "82"),
            ("1976年7月4日", "197674"),
            ("1976년 7월 4일", "197674"),
            ("１９７６／０７／０４", "19760704"),
            ("٤\u{200f}/٧\u{200f}/١٩٧٦", "471976"),
            ("४ March १९७६", "431976"),
            ("+1 (555) 867-5309", "15558675309"),
        ] {
            assert_eq!(parse_pattern(text, 10).as_deref(), Ok(digits), "{text}");
        }
        assert_eq!(parse_pattern("Dec 25", 16).unwrap(), "dec25");
        assert_eq!(parse_pattern("July 4", 16).unwrap(), "74");
    }

    #[test]
    fn nothing_else_is_dropped_in_silence() {
        for (text, cause) in [
            ("4 juillet 1976", "'j'"),
            ("4th", "'t'"),
            ("ju 4", "'j'"),
            ("July 4 BC", "\"bc\""),
            ("May 4²", "\"²\""),
            ("May", "no day or year"),
            ("May 4 June", "more than one"),
            ("七月", "'七'"),
            ("年 /", "no digits"),
        ] {
            assert!(parse_pattern(text, 10).unwrap_err().to_string().contains(cause), "{text}");
        }
    }
}
