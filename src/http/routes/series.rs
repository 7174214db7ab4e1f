//! `GET /series`, and how the other series routes name a series.

use std::sync::LazyLock;

use axum::response::Response;
use serde::Serialize;
use utoipa::{IntoParams, ToSchema};

use crate::http::format::Format;
use crate::http::parameters::NoParameters;
use crate::http::problem::Problem;
use crate::http::reply;
use crate::report::Choice;
use crate::series::analysis::Precision;
use crate::series::{Branch, Series};
use crate::service::Answer;
use crate::text::parse_count;

#[derive(IntoParams)]
#[into_params(names("id"), parameter_in = Path)]
#[expect(dead_code, reason = "it only describes the path")]
pub struct SeriesId(
    /// A name from `/series`, or a whole number r up to 10¹².
    #[param(example = "campbell")]
    String,
);

pub fn resolve(id: &str, branch: Option<Branch>) -> Result<Series, Problem> {
    if !id.trim().starts_with(|c: char| c.is_ascii_digit() || c == '-') {
        return Ok(Choice { branch, level: None }.named(id)?);
    }
    let r = parse_count(id).map_err(|reason| Problem::malformed(format!("r: {reason}")))?;
    Ok(Choice { branch, level: None }.numbered(r)?)
}

pub fn precision(digits: Option<u64>) -> Result<Precision, Problem> {
    Ok(Precision::new(digits.unwrap_or(50))?)
}

/// Which series a reply is about.
#[derive(Serialize, ToSchema)]
#[schema(example = json!({"id": "campbell", "r": 13260, "branch": "negative", "digits_per_term": 153.873222}))]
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
}

impl From<Series> for Heading {
    fn from(series: Series) -> Self {
        let (authors, year) = series.credit().unzip();
        let digits_per_term = (series.digits_per_term() * 1e6).round() / 1e6;
        Self {
            id: series.to_string(),
            r: series.r(),
            branch: series.branch().name(),
            digits_per_term,
            authors,
            year,
        }
    }
}

#[derive(Serialize, ToSchema)]
struct SeriesList {
    series: Vec<Heading>,
}

/// List the named series
#[utoipa::path(get, path = "/series", tag = "Series", responses(
    (status = 200, description = "The series, slowest first", body = SeriesList),
))]
pub async fn list_series(_: NoParameters) -> Response {
    static LIST: LazyLock<Answer> = LazyLock::new(|| {
        Answer::new(reply::json_bytes(&SeriesList { series: Series::catalog().map(Heading::from).collect() }))
    });
    // A later release may know more series.
    reply::revalidated(Format::Json.content_type(), LIST.clone())
}
