//! Sizes and durations.

use std::time::Duration;

use super::error::{ParseError, ParseErrorKind};
use super::parse_count;

const MAX_DURATION: Duration = Duration::from_secs(365 * 24 * 3600);

/// Bytes from `256MiB`, `1.5 GB` or a plain count. A bare `m` or `g` is binary, as in Docker.
pub fn parse_size(text: &str) -> Result<u64, ParseError> {
    let lower = text.trim().to_ascii_lowercase();
    let number = lower.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = &lower[number.len()..];
    let power = unit.chars().next().and_then(|prefix| "kmgt".find(prefix)).map(|index| index as u32 + 1);
    let scale = match (power, unit.get(1..)) {
        (None, _) if unit.is_empty() || unit == "b" => return parse_count(number),
        (Some(power), Some("" | "i" | "ib")) => Some(1024u64.pow(power)),
        (Some(power), Some("b")) => Some(1000u64.pow(power)),
        _ => None,
    };
    // Reading the number as thousandths lets it have decimals.
    let size = scale.zip(parse_count(&format!("{number}k")).ok());
    let size = size.map(|(scale, thousandths)| u128::from(scale) * u128::from(thousandths) / 1000);
    size.map(|size| size.try_into().unwrap_or(u64::MAX))
        .ok_or_else(|| ParseError::new(text, ParseErrorKind::Size))
}

pub fn show_size(bytes: u64) -> String {
    format!("{} MiB", bytes.div_ceil(1 << 20))
}

/// Parses a duration such as `30s`, `500ms` or `2min`. A plain number is seconds.
pub fn parse_duration(text: &str) -> Result<Duration, ParseError> {
    let lower = text.trim().to_lowercase();
    let unit = if lower.ends_with(|c: char| c.is_ascii_digit()) { "s" } else { "" };
    let duration =
        humantime::parse_duration(&(lower + unit)).ok().filter(|duration| *duration <= MAX_DURATION);
    duration.ok_or_else(|| ParseError::new(text, ParseErrorKind::Duration))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes() {
        for (text, bytes) in [
            ("256MiB", 256 << 20),
            ("256m", 256 << 20),
            (" 1.5 GB", 1_500_000_000),
            ("1e6", 1_000_000),
            ("2,048kib", 2 << 20),
            ("7b", 7),
        ] {
            assert_eq!(parse_size(text), Ok(bytes), "{text}");
        }
        for text in ["", "MiB", "1,5G", "-1k", "5 apples", "5é"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn durations() {
        for (text, milliseconds) in
            [("30s", 30_000), ("0", 0), ("1.5", 1500), ("250MS", 250), ("2m", 120_000)]
        {
            assert_eq!(parse_duration(text), Ok(Duration::from_millis(milliseconds)), "{text}");
        }
        assert!(parse_duration("soon").is_err() && parse_duration("900years").is_err());
    }
}
