//! Choosing a reply's format from `format=` or `Accept`.

use axum::extract::FromRequestParts;
use axum::http::header;
use axum::http::request::Parts;

use super::quality_values;
use crate::http::response::problem::Problem;
pub use crate::report::Format;

pub struct Accept(String);

impl<S: Sync> FromRequestParts<S> for Accept {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        Ok(Self(quality_values::joined(&parts.headers, header::ACCEPT).into()))
    }
}

impl Accept {
    /// The `asked` format, or else the best of JSON and `others`. A client that accepts none gets JSON.
    pub fn choose(&self, asked: Option<&str>, others: &[Format]) -> Result<Format, Problem> {
        if let Some(asked) = asked {
            return Format::parse(asked, others).map_err(|error| Problem::malformed_value("format", &error));
        }
        if matches!(&*self.0, "" | "*/*") {
            return Ok(Format::Json);
        }
        let best = Format::offered(others)
            .rev()
            .filter_map(|format| Some((preference(&self.0, format)?, format)))
            .max_by_key(|(preference, _)| *preference);
        Ok(best.map_or(Format::Json, |(_, format)| format))
    }
}

/// The q-value of the most specific media range that covers `format`, and that range's specificity. `None` means that
/// the format is not acceptable.
fn preference(accept: &str, format: Format) -> Option<(u32, usize)> {
    let media = format.content_type().split(';').next()?;
    let ranges = quality_values::parse(accept).filter_map(|(pattern, quality)| {
        let stem = pattern.trim_end_matches("*/*").trim_end_matches('*');
        let covers = if stem.len() < pattern.len() { media.get(..stem.len())? } else { media };
        covers.eq_ignore_ascii_case(stem).then(|| (2 - pattern.matches('*').count().min(2), quality))
    });
    ranges.max().map(|(specificity, quality)| (quality, specificity)).filter(|(quality, _)| *quality > 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn accept_is_weighed_by_quality_and_then_by_specificity() {
        for (accept, expected) in [
            ("*/*", Format::Json),
            ("text/html,application/xml;q=0.9,*/*;q=0.8", Format::Json),
            ("application/json, text/csv, */*", Format::Json),
            ("text/CSV, */*", Format::Csv),
            ("text/*", Format::Csv),
            ("application/json;q=0.5, image/svg+xml", Format::Svg),
            ("text/csv;q=0", Format::Json),
            ("audio/ogg", Format::Json),
        ] {
            let chosen = Accept(accept.into()).choose(None, &[Format::Csv, Format::Svg]);
            assert_eq!(chosen.ok(), Some(expected), "{accept}");
        }
    }
}
