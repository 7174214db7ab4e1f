//! One of a few fixed values, under its name or an obvious spelling of it.

use super::error::{ParseError, ParseErrorKind};
use super::guess::{guess, normalized};

/// Families of alternative spellings. A family applies only if its first name is among the choices, so that `binary`
/// means 2 as a radix but not as a level.
const SPELLINGS: [&[(&str, &str)]; 5] = [
    &[("16", "hex hexadecimal base16"), ("10", "dec decimal base10"), ("2", "bin binary base2")],
    &[
        ("json", "json applicationjson"),
        ("text", "text txt plain plaintext textplain raw"),
        ("csv", "csv textcsv"),
        ("svg", "svg imagesvgxml"),
        ("latex", "tex textxtex"),
        ("gp", "gp pari parigp"),
        ("python", "py mpmath sage"),
        ("wolfram", "wl mathematica mathics"),
    ],
    &[("true", "yes y on"), ("false", "no n off")],
    &[("negative", "neg minus"), ("positive", "pos plus")],
    &[("radicals", "radical")],
];

/// The choice that `text` names, ignoring case.
pub fn parse_word<T: Copy>(text: &str, choices: &[(&'static str, T)]) -> Result<T, ParseError> {
    let named = |wanted: &str| {
        choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted)).map(|(_, choice)| *choice)
    };
    if let Some(choice) = named(text.trim()) {
        return Ok(choice);
    }
    let word = normalized(text);
    let families = SPELLINGS.into_iter().filter(|family| named(family[0].0).is_some());
    let meant =
        families.flatten().find(|(_, spellings)| spellings.split(' ').any(|spelling| spelling == word));
    meant.and_then(|(name, _)| named(name)).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
        // Numbers are never suggested, since one number is no misspelling of another.
        let suggestion = guess(text, &names, &[]).filter(|name| name.starts_with(char::is_alphabetic));
        ParseError::new(text, ParseErrorKind::Word { choices: names, suggestion })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spelling_counts_only_among_its_own_family() {
        let radices = [("10", 10), ("16", 16), ("2", 2)];
        let levels = [("1", 1), ("2", 2)];
        assert_eq!(
            ["HEX", " base-16", "binary"].map(|text| parse_word(text, &radices)),
            [Ok(16), Ok(16), Ok(2)]
        );
        for refusal in
            [parse_word("binary", &levels), parse_word("1.6", &radices), parse_word("-2", &radices)]
        {
            assert!(refusal.unwrap_err().suggestion().is_none());
        }
        assert!(
            parse_word("jsno", &[("json", 0)]).unwrap_err().to_string().ends_with("json; did you mean json?")
        );
    }
}
