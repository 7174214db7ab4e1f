//! The two polynomials that define a series.

use serde::Serialize;
use utoipa::ToSchema;

use super::heading::Heading;
use super::roots::Roots;
use super::{Format, Report, json_bytes, latex, precision_or_default, script};
use crate::arith::Control;
use crate::series::analysis::Precision;
use crate::series::{ErrorKind, Hauptmodul, Polynomials, Series};

/// A request for the polynomials H and G of a series.
#[derive(Debug)]
pub struct ExactReport {
    series: Series,
    /// The precision of the scripts. The other formats ignore it.
    precision: Precision,
}

/// j is a real root of H, and t = G(j) / (|discriminant|·(j − 1728)·H′(j)). Both belong to the point Nτ.
#[derive(Serialize, ToSchema)]
pub struct ExactForm {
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

impl ExactReport {
    pub fn new(series: Series, precision: Option<u64>) -> Result<Self, ErrorKind> {
        let precision = precision_or_default(precision)?;
        series.check_degree(false).map(|_| Self { series, precision })
    }
}

impl Report for ExactReport {
    const FORMATS: &[Format] = script::FORMATS;

    fn size(&self) -> u64 {
        self.series.polynomial_cost()
    }

    fn render(&self, format: Format, control: &Control) -> Result<Vec<u8>, ErrorKind> {
        let series = self.series;
        let polynomials = &Polynomials::new(self.series, control)?;
        let near = |digits| Roots::new(series, digits, control);
        Ok(match format {
            Format::Gp | Format::Python | Format::Wolfram => {
                let near = near(script::STARTING_DIGITS)?;
                script::from_polynomials(series, self.precision, polynomials, &near, format).into()
            }
            Format::Latex => {
                latex::from_polynomials(series, polynomials, &near(latex::ROOT_DIGITS)?, control)?.into()
            }
            Format::Prose => prose(series, polynomials, &near(latex::ROOT_DIGITS)?).into(),
            _ => {
                let [j_polynomial, t_polynomial] = polynomials.to_strings();
                json_bytes(&ExactForm {
                    heading: series.into(),
                    discriminant: polynomials.discriminant,
                    degree: polynomials.degree(),
                    j_polynomial,
                    t_polynomial,
                })
            }
        })
    }
}

fn prose(series: Series, polynomials: &Polynomials, roots: &Roots) -> String {
    let discriminant = polynomials.discriminant;
    let degree = polynomials.degree();
    let radicand = series.radicand();
    let (z, a) = match &roots.u {
        None => ("z = 1728/j".into(), "b*(1 - t)/6".into()),
        Some((hauptmodul, u)) => {
            let curve = hauptmodul.j_formula();
            (
                format!("u is the root of j = {curve} near {u}\nz = {}", Hauptmodul::Z_FORMULA),
                hauptmodul.a_formula(),
            )
        }
    };
    let j = &roots.j;
    let [h, g] = polynomials.to_strings().map(|coefficients| {
        let rows = coefficients.into_iter().enumerate().rev();
        rows.map(|(power, coefficient)| format!("X^{power:<3} {coefficient}\n")).collect::<String>()
    });
    format!(
        "{}The discriminant is {discriminant}, and the degree {degree}.\n\
         j is the root of H near {j}\n\
         t = G(j) / ({}*(j - 1728)*H'(j))\n{z}\nb = sqrt({radicand}*(1 - z))\na = {a}\n\n\
         H(X)\n{h}\nG(X)\n{g}",
        Heading::from(series).prose(),
        -discriminant
    )
}
