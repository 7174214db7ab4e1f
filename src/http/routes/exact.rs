//! `GET /series/{id}/exact`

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
use crate::report::{latex, roots::Roots, script};
use crate::series::Branch;
use crate::series::Polynomials;

parameters! {
    struct ExactQuery {
        /// `negative` or `positive`, for a series given by number.
        #[param(value_type = Option<String>, example = "negative")]
        branch: Branch,
        /// `json`, `latex`, or `gp` for a PARI/GP script that sums the series from the polynomials.
        #[param(example = "json")]
        format: String,
        /// The significant digits that the script prints, up to 100,000.
        #[param(default = 50)]
        precision: u64,
    }
}

/// j is a real root of H, and t = G(j) / (|discriminant|·(j − 1728)·H′(j)).
#[derive(Serialize, ToSchema)]
struct ExactForm {
    #[serde(flatten)]
    heading: Heading,
    #[schema(example = -163)]
    discriminant: i64,
    /// The class number of the discriminant.
    degree: usize,
    /// H, Hilbert's class polynomial, lowest power first.
    #[schema(example = json!(["262537412640768000", "1"]))]
    j_polynomial: Vec<String>,
    /// G, lowest power first.
    #[schema(example = json!(["-36392030000133857280"]))]
    t_polynomial: Vec<String>,
}

/// Get the two integer polynomials that define a series
///
/// A series whose degree is above 128 gets 422.
#[utoipa::path(get, path = "/series/{id}/exact", tag = "Series", params(SeriesId, ExactQuery), responses(
    (status = 200, description = "The polynomials",
        content((ExactForm = "application/json"), (String = "text/plain"), (String = "text/x-tex"))),
))]
pub async fn get_exact_form(
    State(app): State<Shared>,
    Id(id): Id,
    accept: Accept,
    query: ExactQuery,
) -> Result<Response, Problem> {
    let format = accept.choose(query.format.as_deref(), &[Format::Gp, Format::Latex])?;
    let (series, precision) = (resolve(&id, query.branch)?, precision(query.precision)?);
    series.check_degree("")?;

    let work = move |control: &Control| {
        let polynomials = Polynomials::new(series, control)?;
        Ok(match format {
            Format::Gp => script::from_polynomials(
                series,
                precision,
                &polynomials,
                &Roots::new(series, script::STARTING_DIGITS, control)?,
            )
            .into_bytes(),
            Format::Latex => latex::from_polynomials(
                series,
                &polynomials,
                &Roots::new(series, latex::ROOT_DIGITS, control)?,
                control,
            )?
            .into_bytes(),
            _ => {
                let (discriminant, degree) = (polynomials.discriminant, polynomials.degree());
                let [j_polynomial, t_polynomial] = polynomials.to_strings();
                reply::json_bytes(&ExactForm {
                    heading: series.into(),
                    discriminant,
                    degree,
                    j_polynomial,
                    t_polynomial,
                })
            }
        })
    };
    let key = format!("exact {series:?} {format:?} {:?}", (format == Format::Gp).then_some(precision));
    Ok(reply::answer(format, app.service.answers.get(key, series.polynomial_digits(), work).await?))
}
