//! Which series a reply is about.

use serde::Serialize;
use utoipa::ToSchema;

use crate::series::Series;

/// Which series a reply is about.
#[derive(Serialize, ToSchema)]
#[schema(example = json!({"id": "campbell", "r": 13260, "branch": "negative", "digits_per_term": 153.873222, "level": 1}))]
pub struct Heading {
    pub id: String,
    pub r: u64,
    /// `negative` or `positive`: the sign of z.
    pub branch: &'static str,
    /// −log₁₀|z|
    pub digits_per_term: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    authors: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    year: Option<u16>,
    /// From 1 to 4. It fixes the coefficients c(n).
    pub level: u32,
}

impl From<Series> for Heading {
    fn from(series: Series) -> Self {
        let (authors, year) = series.credit().unzip();
        let digits_per_term = (series.digits_per_term() * 1e6).round() / 1e6;
        Self {
            id: series.id(),
            r: series.r(),
            branch: series.branch().name(),
            digits_per_term,
            authors,
            year,
            level: series.level().number(),
        }
    }
}

impl Heading {
    /// The authors and the year of a published series, such as "S. Ramanujan, 1914".
    pub fn credit(&self) -> Option<String> {
        self.authors.zip(self.year).map(|(authors, year)| format!("{authors}, {year}"))
    }

    /// The opening of a report in prose.
    pub fn prose(&self) -> String {
        let Self { id, r, branch, digits_per_term, level, .. } = self;
        let name = if *id == r.to_string() { String::new() } else { format!("{id}: ") };
        let credit = self.credit().map_or(String::new(), |credit| credit + "\n");
        format!(
            "{name}r = {r}, level {level}, {branch} branch, {digits_per_term:.2} digits a term\n{credit}\n"
        )
    }
}
