//! A list of search strings, as a spreadsheet or an editor saves it.

use super::error::ParseError;
use super::pattern::parse_pattern;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum ListError {
    #[error("line {line}: {error}")]
    Pattern { line: u64, error: ParseError },
    #[error("line {line} has several columns; keep only the one to search for")]
    SeveralColumns { line: u64 },
    #[error("line {line}: {error}; if this line is a heading, put # before it")]
    PatternOrHeading { line: u64, error: ParseError },
    #[error(
        "line {line} was saved as a floating-point number, and may have lost digits; save the column as text"
    )]
    Float { line: u64 },
    #[error("it has no string to search for")]
    Empty,
}

/// The line number and the digits of each string in `bytes`, which may be in UTF-8 or UTF-16. Blank lines, comments
/// and a header are passed over.
pub fn parse_list(bytes: &[u8], radix: u32) -> Result<Vec<(u64, String)>, ListError> {
    let text = encoding_rs::UTF_8.decode(bytes).0.replace("\r\n", "\n");
    // A spreadsheet pads each row with the separators of its empty columns.
    let is_padding = |c: char| c.is_whitespace() || matches!(c, ',' | ';');
    let lines = (1..).zip(text.split(['\n', '\r']).map(|line| line.trim_matches(is_padding)));
    let mut strings = Vec::new();
    for (index, (line, text)) in
        lines.filter(|(_, text)| !matches!(*text, "" | "\"\"") && !text.starts_with('#')).enumerate()
    {
        let quoted =
            text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|cell| !cell.contains('"'));
        let cell = without_midnight(quoted.unwrap_or(text));
        if radix == 10 && is_float(cell) {
            return Err(ListError::Float { line });
        }
        // A first line that begins with a digit is a mistyped string, and never a header.
        let is_header = index == 0
            && !cell.trim_start_matches('"').starts_with(char::is_numeric)
            && !has_long_number(cell);
        let parsed = parse_pattern(cell, radix);
        if quoted.is_none() && has_columns(text, parsed.is_ok()) {
            return Err(ListError::SeveralColumns { line });
        }
        match parsed {
            Ok(digits) => strings.push((line, digits)),
            Err(_) if is_header => {}
            Err(error) if strings.is_empty() => return Err(ListError::PatternOrHeading { line, error }),
            Err(error) => return Err(ListError::Pattern { line, error }),
        }
    }
    if strings.is_empty() { Err(ListError::Empty) } else { Ok(strings) }
}

/// A spreadsheet adds the time of midnight to a date that has none.
fn without_midnight(cell: &str) -> &str {
    let times = [" 00:00:00", "T00:00:00", " 0:00:00", " 00:00", " 0:00", " 12:00:00 AM"];
    times.iter().find_map(|time| cell.strip_suffix(time)).unwrap_or(cell)
}

/// Whether `cell` is an integer as programs print a floating-point one: `1234.0` or `1.2E+11`.
fn is_float(cell: &str) -> bool {
    cell.parse::<f64>().is_ok() && (cell.ends_with(".0") || cell.contains(['e', 'E']))
}

/// Whether `text` has two digits in a row, as a date has and a column's name seldom does.
fn has_long_number(text: &str) -> bool {
    text.split(|c: char| !c.is_numeric()).any(|number| number.chars().nth(1).is_some())
}

/// Whether a line is a row of several cells. A comma in a string belongs to it only after a date's day or weekday,
/// where a space follows, or between thousands.
fn has_columns(text: &str, is_string: bool) -> bool {
    let mut groups = text.split(',');
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let marks_thousands = groups.next().is_some_and(|first| first.len() <= 3 && is_digits(first))
        && groups.all(|group| group.len() == 3 && is_digits(group));
    let is_date = is_string
        && text.contains(char::is_alphabetic)
        && text.split(',').skip(1).all(|rest| rest.starts_with(' '));
    text.contains(['\t', ';']) || (text.contains(',') && !marks_thousands && !is_date)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn strings(bytes: &[u8]) -> Result<String, ListError> {
        Ok(parse_list(bytes, 10)?.iter().map(|(line, digits)| format!("{line}:{digits} ")).collect())
    }

    #[test]
    fn a_list_is_read_as_people_save_it() {
        let utf16: Vec<_> =
            "\u{feff}Date\r\n4 Jul 1976\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        for (bytes, expected) in [
            (&b"007\n\n867-5309"[..], "1:007 3:8675309 "),
            ("\u{feff}Phone 1\r\n\r\n(555) 0100\r\n".as_bytes(), "3:5550100 "),
            (
                b"# friends\r\"birthday\"\r\"July 4, 1976\"\rDec 25, 2001\r1,000,000\r",
                "3:741976 4:12252001 5:1000000 ",
            ),
            (b"when,,\n1976-07-04,,\n,,\n", "2:19760704 "),
            (b"1976-07-04 00:00:00\n\"\"\n7/4/76 0:00\n3.14\n", "1:19760704 3:7476 4:314 "),
            (&utf16, "2:471976 "),
        ] {
            assert_eq!(strings(bytes).as_deref(), Ok(expected));
        }
    }

    #[test]
    fn nothing_is_dropped_or_joined_in_silence() {
        for (bytes, words) in [
            (&b"12x4\n5"[..], "line 1: \"12x4\""),
            (b"Jully 4 1976\n5", "line 1: \"Jully"),
            (b"name\nAnn\n5", "line 2: \"Ann\""),
            (b"id,phone\n1,5550100", "line 1 has several"),
            (b"1,5550100", "line 1 has several"),
            (b"7\n1\t2", "line 2 has several"),
            (b"5.55E+09", "save the column as text"),
            (b"phone\n5550100.0", "line 2 was saved as a floating-point"),
            (b"Top 10 dates\n5", "put # before it"),
            (b"number\n\n", "no string"),
        ] {
            assert!(strings(bytes).unwrap_err().to_string().contains(words), "{words}");
        }
    }
}
