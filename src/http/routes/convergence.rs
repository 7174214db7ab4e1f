//! `GET /series/{id}/convergence` and `GET /convergence`

use axum::extract::State;
use axum::response::Response;
use serde::Serialize;
use utoipa::ToSchema;

use super::series::{Heading, SeriesId, resolve};
use crate::arith::Control;
use crate::http::format::{Accept, Format};
use crate::http::parameters::{Id, parameters};
use crate::http::plot::{self, Curve};
use crate::http::problem::Problem;
use crate::http::{Shared, reply};
use crate::series::analysis::{self, Measurement};
use crate::series::{self, Branch, Series};

parameters! {
    struct ConvergenceQuery {
        /// How many partial sums: up to 1,000, and fewer above 700 digits a term.
        #[param(default = 10)]
        terms: u64,
        /// Also find `terms_needed` for this many correct digits, up to 10⁹.
        #[param(example = 1_000_000)]
        digits: u64,
        /// `negative` or `positive`, for a series given by number.
        #[param(value_type = Option<String>, example = "negative")]
        branch: Branch,
        /// `json`, `csv` or `svg`.
        #[param(example = "json")]
        format: String,
    }
}

parameters! {
    struct ComparisonQuery {
        /// Up to eight names or numbers, with commas between. By default, every named series.
        #[param(example = "chudnovsky,campbell")]
        series: String,
        /// How many partial sums of each: up to 1,000, and fewer above 700 digits a term in all.
        #[param(default = 10)]
        terms: u64,
        /// Also find each one's `terms_needed` for this many correct digits, up to 10⁹.
        digits: u64,
        /// `negative` or `positive`, for the series given by number.
        #[param(value_type = Option<String>, example = "negative")]
        branch: Branch,
        /// `json`, `csv` or `svg`.
        #[param(example = "json")]
        format: String,
    }
}

#[derive(Serialize, ToSchema)]
struct Convergence {
    #[serde(flatten)]
    heading: Heading,
    partial_sums: Vec<PartialSum>,
    /// The fewest terms with at least `digits` correct digits.
    #[serde(skip_serializing_if = "Option::is_none")]
    terms_needed: Option<u64>,
}

#[derive(Serialize, ToSchema)]
#[schema(example = json!({"terms": 2, "error": "-1.1515534e-307", "correct_digits": 306, "gained": 154}))]
struct PartialSum {
    terms: u64,
    /// The sum minus 1/π, measured against a different series.
    error: String,
    /// ⌊−log₁₀|error|⌋
    correct_digits: i64,
    /// Since the sum before.
    gained: i64,
}

#[derive(Serialize, ToSchema)]
struct Comparison {
    series: Vec<Convergence>,
}

/// Measure how a series converges
#[utoipa::path(get, path = "/series/{id}/convergence", tag = "Series", params(SeriesId, ConvergenceQuery), responses(
    (status = 200, description = "The errors of the partial sums",
        content((Convergence = "application/json"), (String = "text/csv"), (String = "image/svg+xml"))),
))]
pub async fn get_convergence(
    State(app): State<Shared>,
    Id(id): Id,
    accept: Accept,
    query: ConvergenceQuery,
) -> Result<Response, Problem> {
    let format = accept.choose(query.format.as_deref(), &[Format::Csv, Format::Svg])?;
    let measurement = Measurement::new(vec![resolve(&id, query.branch)?], query.terms, query.digits)?;
    respond(&app, measurement, format, false).await
}

/// Compare how several series converge
#[utoipa::path(get, path = "/convergence", tag = "Series", params(ComparisonQuery), responses(
    (status = 200, description = "The errors of each series' partial sums",
        content((Comparison = "application/json"), (String = "text/csv"), (String = "image/svg+xml"))),
))]
pub async fn compare_convergence(
    State(app): State<Shared>,
    accept: Accept,
    query: ComparisonQuery,
) -> Result<Response, Problem> {
    let format = accept.choose(query.format.as_deref(), &[Format::Csv, Format::Svg])?;
    let series = match &query.series {
        None => Series::catalog().collect(),
        Some(ids) => {
            let branch_for = |id: &str| query.branch.filter(|_| Series::named(id).is_err());
            ids.split(',').map(|id| resolve(id, branch_for(id))).collect::<Result<_, _>>()?
        }
    };
    respond(&app, Measurement::new(series, query.terms, query.digits)?, format, true).await
}

async fn respond(
    app: &Shared,
    measurement: Measurement,
    format: Format,
    side_by_side: bool,
) -> Result<Response, Problem> {
    let (key, size) = (format!("convergence {measurement:?} {format:?} {side_by_side}"), measurement.size());
    let work = move |control: &Control| {
        let series = measurement.series.iter().map(|series| measure(*series, &measurement, control));
        let series = series.collect::<Result<Vec<_>, _>>()?;
        Ok(match format {
            Format::Csv => csv(&series, side_by_side),
            Format::Svg => plot::convergence(&series.iter().map(curve).collect::<Vec<_>>()).into_bytes(),
            _ if side_by_side => reply::json_bytes(&Comparison { series }),
            _ => reply::json_bytes(&series[0]),
        })
    };
    Ok(reply::answer(format, app.service.answers.get(key, size, work).await?))
}

fn measure(
    series: Series,
    measurement: &Measurement,
    control: &Control,
) -> Result<Convergence, series::Error> {
    let rows = analysis::partial_sums(series, measurement.terms, control)?.into_iter();
    let rows = rows.map(|row| PartialSum {
        terms: row.terms,
        error: row.error,
        correct_digits: row.correct_digits,
        gained: row.gained,
    });
    let terms_needed =
        measurement.digits.map(|digits| analysis::terms_needed(series, digits, control)).transpose()?;
    Ok(Convergence { heading: series.into(), partial_sums: rows.collect(), terms_needed })
}

fn csv(series: &[Convergence], side_by_side: bool) -> Vec<u8> {
    let first_cell = |text: &str| if side_by_side { format!("{text},") } else { String::new() };
    let rows = series.iter().flat_map(|series| {
        let id = first_cell(&series.heading.id);
        series
            .partial_sums
            .iter()
            .map(move |row| format!("{id}{},{},{},{}", row.terms, row.error, row.correct_digits, row.gained))
    });
    reply::csv_bytes(&(first_cell("series") + "terms,error,correct_digits,gained"), rows)
}

fn curve(series: &Convergence) -> Curve {
    let Heading { id, digits_per_term, .. } = &series.heading;
    let name = if id.starts_with(char::is_numeric) { format!("r = {id}") } else { id.clone() };
    let points = series.partial_sums.iter().map(|row| (row.terms as i64, row.correct_digits)).collect();
    Curve { label: format!("{name}: {digits_per_term:.2} digits a term"), points }
}
