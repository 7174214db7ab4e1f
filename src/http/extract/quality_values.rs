//! Headers that list choices with weights, as `Accept` and `Accept-Encoding` do.

use std::borrow::Cow;

use axum::http::{HeaderMap, HeaderName};

/// All the values of a header, joined into one comma-separated list.
pub fn joined(headers: &HeaderMap, name: HeaderName) -> Cow<'_, str> {
    let lines = headers.get_all(name).into_iter().map(|line| String::from_utf8_lossy(line.as_bytes()));
    lines.reduce(|list, line| list + "," + line).unwrap_or_default()
}

/// Each choice with its weight in thousandths. A weight that is missing or malformed counts as 1,000.
pub fn parse(list: &str) -> impl Iterator<Item = (&str, u32)> {
    list.split(',').filter_map(|element| {
        let mut fields = element.split(';');
        let choice = fields.next().map(str::trim).filter(|choice| !choice.is_empty())?;
        let weight = fields
            .filter_map(|field| field.split_once('='))
            .find(|(name, _)| name.trim().eq_ignore_ascii_case("q"))
            .and_then(|(_, weight)| weight.trim().parse::<f64>().ok())
            .filter(|weight| (0.0..=1.0).contains(weight));
        Some((choice, weight.map_or(1000, |weight| (weight * 1000.0).round() as u32)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_are_read_in_any_case_and_spacing() {
        let read: Vec<_> = parse("a, b;Q=0 ,,c; v=1; q = .25,d;q=NaN,e;q=7,;q=1").collect();
        assert_eq!(read, [("a", 1000), ("b", 0), ("c", 250), ("d", 1000), ("e", 1000)]);
    }
}
