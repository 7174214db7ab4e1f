//! `GET /series/{id}`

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
use crate::report::{latex, script};
use crate::series::analysis::{self, Precision};
use crate::series::{self, Branch, Derivation, Series};

/// A derivation handles about this many numbers of the full precision.
const NUMBERS: u64 = 50;

parameters! {
    struct ConstantsQuery {
        /// Significant digits, up to 100,000.
        #[param(default = 50)]
        precision: u64,
        /// `negative` or `positive`, for a series given by number.
        #[param(value_type = Option<String>, example = "negative")]
        branch: Branch,
        /// `modular` takes that route even where radicals are known, as a check on them.
        #[param(value_type = Option<String>, example = "radicals")]
        derivation: Derivation,
        /// `json`, `latex`, or `gp` for a PARI/GP script that derives and sums the series.
        #[param(example = "json")]
        format: String,
    }
}

/// The series 1/π = Σ c(n) zⁿ (a + b n).
#[derive(Serialize, ToSchema)]
struct Constants {
    #[serde(flatten)]
    heading: Heading,
    /// Of the quadratic forms that `/series/{id}/exact` rests on.
    discriminant: i64,
    /// The algebraic degree of j. It is absent where it is above 128 and would take long to find.
    #[serde(skip_serializing_if = "Option::is_none")]
    degree: Option<u64>,
    /// `radicals`, or `modular` where π was an input.
    derivation: &'static str,
    precision: u64,
    #[schema(example = "-1.3390e-154")]
    z: String,
    a: String,
    #[schema(example = "1.1515e2")]
    b: String,
    /// 4k²(1 − k²)
    x: String,
    /// The singular modulus k.
    lambda_star: String,
    /// The elliptic alpha function at r.
    alpha: String,
    /// The j-invariant, 1728/z.
    j: String,
    /// Berndt and Chan's t, 1 − 6a/b.
    t: String,
    /// The complete elliptic integral of the first kind at k.
    #[serde(rename = "K")]
    first_integral: String,
    /// The complete elliptic integral of the second kind at k.
    #[serde(rename = "E")]
    second_integral: String,
    steps: Vec<Step>,
}

#[derive(Serialize, ToSchema)]
#[schema(example = json!({"name": "z", "formula": "-27*x / y^3", "value": "-1.3390e-154"}))]
struct Step {
    name: String,
    /// In PARI/GP's notation, from the earlier steps.
    formula: String,
    value: String,
}

/// Derive a series' constants
#[utoipa::path(get, path = "/series/{id}", tag = "Series", params(SeriesId, ConstantsQuery), responses(
    (status = 200, description = "The constants, or the script", content((Constants = "application/json"), (String = "text/plain"), (String = "text/x-tex"))),
))]
pub async fn get_series(
    State(app): State<Shared>,
    Id(id): Id,
    accept: Accept,
    query: ConstantsQuery,
) -> Result<Response, Problem> {
    let format = accept.choose(query.format.as_deref(), &[Format::Gp, Format::Latex])?;
    let series = resolve(&id, query.branch)?;
    let series = series.derived_by(query.derivation.unwrap_or(series.derivation()))?;
    let precision = precision(query.precision)?;
    let work = move |control: &Control| match format {
        Format::Gp => {
            Ok(script::from_steps(series, precision, &analysis::constants(series, precision, control)?.steps)
                .into_bytes())
        }
        Format::Latex => Ok(latex::from_steps(series, precision, control)?.into_bytes()),
        _ => Ok(reply::json_bytes(&describe(series, precision, control)?)),
    };
    let key = format!("constants {series:?} {precision:?} {format:?}");
    Ok(reply::answer(format, app.service.answers.get(key, NUMBERS * precision.digits(), work).await?))
}

fn describe(series: Series, precision: Precision, control: &Control) -> Result<Constants, series::Error> {
    let analysis::Constants {
        z,
        a,
        b,
        x,
        lambda_star,
        alpha,
        j,
        t,
        first_integral,
        second_integral,
        steps,
        ..
    } = analysis::constants(series, precision, control)?;
    let [z, a, b, x, lambda_star, alpha, j, t, first_integral, second_integral] =
        [z, a, b, x, lambda_star, alpha, j, t, first_integral, second_integral].map(|real| real.to_string());
    let steps = steps
        .into_iter()
        .map(|step| Step { name: step.name, formula: step.formula, value: step.value.to_string() })
        .collect();
    let (heading, derivation, precision) = (series.into(), series.derivation().name(), precision.digits());
    Ok(Constants {
        heading,
        discriminant: series.discriminant(),
        degree: series.degree(),
        derivation,
        precision,
        z,
        a,
        b,
        x,
        lambda_star,
        alpha,
        j,
        t,
        first_integral,
        second_integral,
        steps,
    })
}
