//! `GET /series/{id}/terms`

use axum::extract::State;
use axum::response::Response;
use serde::Serialize;
use utoipa::ToSchema;

use super::series::{Heading, SeriesId, precision, resolve};
use crate::arith::Control;
use crate::http::format::{Accept, Format};
use crate::http::parameters::{Id, parameters};
use crate::http::problem::Problem;
use crate::http::{Shared, reply};
use crate::series::Branch;
use crate::series::analysis::{self, TermRange};

parameters! {
    struct TermsQuery {
        /// The first n, up to 10,000.
        #[param(default = 0)]
        from: u64,
        /// How many terms: up to 1,000, and fewer where the reply would pass 10 MB.
        #[param(default = 10)]
        count: u64,
        /// Significant digits of each value, up to 100,000.
        #[param(default = 50)]
        precision: u64,
        /// `negative` or `positive`, for a series given by number.
        #[param(value_type = Option<String>, example = "negative")]
        branch: Branch,
        /// `json` or `csv`.
        #[param(example = "json")]
        format: String,
    }
}

#[derive(Serialize, ToSchema)]
struct Terms {
    #[serde(flatten)]
    heading: Heading,
    terms: Vec<Term>,
}

#[derive(Serialize, ToSchema)]
#[schema(example = json!({"n": 1, "coefficient": "5/72", "value": "-1.0737e-153"}))]
struct Term {
    n: u64,
    /// c(n), exactly.
    coefficient: String,
    /// The whole term, c(n) zⁿ (a + b n).
    value: String,
}

/// List a series' terms
#[utoipa::path(get, path = "/series/{id}/terms", tag = "Series", params(SeriesId, TermsQuery), responses(
    (status = 200, description = "The terms", content((Terms = "application/json"), (String = "text/csv"))),
))]
pub async fn get_terms(
    State(app): State<Shared>,
    Id(id): Id,
    accept: Accept,
    query: TermsQuery,
) -> Result<Response, Problem> {
    let format = accept.choose(query.format.as_deref(), &[Format::Csv])?;
    let series = resolve(&id, query.branch)?;
    let range =
        TermRange::new(query.from.unwrap_or(0), query.count.unwrap_or(10), precision(query.precision)?)?;
    let work = move |control: &Control| {
        let terms = analysis::terms(series, range, control)?.into_iter();
        let terms = terms.map(|term| Term {
            n: term.n,
            coefficient: term.coefficient.to_string(),
            value: term.value.to_string(),
        });
        Ok(match format {
            Format::Csv => reply::csv_bytes(
                "n,coefficient,value",
                terms.map(|term| format!("{},{},{}", term.n, term.coefficient, term.value)),
            ),
            _ => reply::json_bytes(&Terms { heading: series.into(), terms: terms.collect() }),
        })
    };
    let key = format!("terms {series:?} {range:?} {format:?}");
    Ok(reply::answer(format, app.service.answers.get(key, range.size(), work).await?))
}
