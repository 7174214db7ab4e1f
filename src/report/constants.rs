//! A series' constants and their derivation.

use std::fmt::Write;

use serde::Serialize;
use utoipa::ToSchema;

use super::heading::Heading;
use super::notation::Notation;
use super::step::Step;
use super::{Format, Report, json_bytes, latex, precision_or_default, script};
use crate::arith::Control;
use crate::series::analysis::{self, Precision};
use crate::series::{Derivation, ErrorKind, Series, exact};

/// A derivation handles about this many numbers of the full precision.
const NUMBERS: u64 = 50;

/// A request for a series' constants and the steps that derive them.
#[derive(Debug)]
pub struct ConstantsReport {
    series: Series,
    precision: Precision,
}

/// The series 1/π = Σ c(n) zⁿ (a + b n). `discriminant`, `degree` and the fields from `x` to `E` describe its
/// point Nτ.
#[derive(Serialize, ToSchema)]
pub struct Constants {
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
    /// The elliptic alpha function.
    alpha: String,
    /// The j-invariant, which is 1728/z at level 1.
    j: String,
    /// Berndt and Chan's t, which is 1 − 6a/b at level 1.
    t: String,
    /// The complete elliptic integral of the first kind at k.
    #[serde(rename = "K")]
    first_integral: String,
    /// The complete elliptic integral of the second kind at k.
    #[serde(rename = "E")]
    second_integral: String,
    steps: Vec<Step>,
    /// The series in PARI/GP's notation: in integers where z is rational, and otherwise in z, a and b.
    formula: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    rational: Option<RationalForm>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    quadratic: Option<QuadraticForm>,
}

/// The exact constants in PARI/GP's notation, where z is a quadratic irrational.
#[derive(Serialize, ToSchema)]
#[schema(example = json!({"z": "(47 - 21*sqrt(5))/128", "a_over_b": "(45 - 8*sqrt(5))/330", "b_squared": "45*(27 + 7*sqrt(5))/128"}))]
struct QuadraticForm {
    z: String,
    a_over_b: String,
    b_squared: String,
}

/// The exact constants, where z is rational.
#[derive(Serialize, ToSchema)]
#[schema(example = json!({"z": "1/96059601", "a_over_b": "1103/26390", "b_squared": "5571456800/96059601"}))]
struct RationalForm {
    z: String,
    a_over_b: String,
    b_squared: String,
}

impl ConstantsReport {
    pub fn new(
        series: Series,
        derivation: Option<Derivation>,
        precision: Option<u64>,
    ) -> Result<Self, ErrorKind> {
        let series = series.derived_by(derivation.unwrap_or(series.derivation()))?;
        Ok(Self { series, precision: precision_or_default(precision)? })
    }

    fn describe(&self, control: &Control) -> Result<Constants, ErrorKind> {
        let series = self.series;
        let found = analysis::constants(self.series, self.precision, control)?;
        Ok(Constants {
            heading: series.into(),
            discriminant: series.discriminant(),
            degree: series.degree(),
            derivation: series.derivation().name(),
            precision: self.precision.digits(),
            z: found.z.to_string(),
            a: found.a.to_string(),
            b: found.b.to_string(),
            x: found.x.to_string(),
            lambda_star: found.lambda_star.to_string(),
            alpha: found.alpha.to_string(),
            j: found.j.to_string(),
            t: found.t.to_string(),
            first_integral: found.first_integral.to_string(),
            second_integral: found.second_integral.to_string(),
            steps: found.steps.into_iter().map(Step::from).collect(),
            formula: match &found.rational {
                Some(rational) => Notation::Gp.in_integers(series.level(), rational),
                None => Notation::Gp.general(series.level()),
            },
            rational: found.rational.map(|exact| RationalForm {
                z: exact.z.to_string(),
                a_over_b: exact.a_over_b.to_string(),
                b_squared: exact.b_squared.to_string(),
            }),
            quadratic: exact::QuadraticForm::new(series, control)?.map(|exact| {
                let [z, a_over_b, b_squared] = exact.formulas().map(|formula| formula.to_string());
                QuadraticForm { z, a_over_b, b_squared }
            }),
        })
    }
}

impl Report for ConstantsReport {
    const FORMATS: &[Format] = script::FORMATS;

    fn size(&self) -> u64 {
        NUMBERS * self.precision.digits()
    }

    fn render(&self, format: Format, control: &Control) -> Result<Vec<u8>, ErrorKind> {
        let Self { series, precision } = *self;
        Ok(match format {
            Format::Gp | Format::Python | Format::Wolfram => {
                // The script has only the steps' formulas, so one digit of their values is enough.
                let steps = analysis::constants(series, Precision::new(1)?, control)?.steps;
                script::from_steps(series, precision, &steps, format).into()
            }
            Format::Latex => latex::from_steps(series, precision, control)?.into(),
            Format::Prose => self.describe(control)?.prose().into(),
            _ => json_bytes(&self.describe(control)?),
        })
    }
}

impl Constants {
    fn prose(&self) -> String {
        let Self { z, a, b, x, lambda_star, alpha, j, t, first_integral, second_integral, .. } = self;
        let mut text = format!("{}{}\n\nz = {z}\na = {a}\nb = {b}\n", self.heading.prose(), self.formula);
        let mut add = |line: String| writeln!(text, "{line}").expect("writing to a string succeeds");
        let rational = self.rational.as_ref().map(|it| [&it.z, &it.a_over_b, &it.b_squared]);
        let quadratic = self.quadratic.as_ref().map(|it| [&it.z, &it.a_over_b, &it.b_squared]);
        if let Some([z, a_over_b, b_squared]) = rational.or(quadratic) {
            add(format!("Exactly, z = {z}, a/b = {a_over_b} and b^2 = {b_squared}."));
        }
        let degree = self.degree.map_or(String::new(), |degree| format!(" and degree {degree}"));
        add(format!("\nIts point has discriminant {}{degree}. There,", self.discriminant));
        let at_point = [j, t, x, lambda_star, alpha, first_integral, second_integral];
        for (name, value) in ["j", "t", "x", "lambda*", "alpha", "K", "E"].iter().zip(at_point) {
            add(format!("{name:7} = {value}"));
        }
        add(if self.derivation == Derivation::Radicals.name() {
            "\nThe constants follow from radicals alone:".into()
        } else {
            "\nThe constants follow by the modular route, which takes Pi as an input:".into()
        });
        text + &Step::prose(&self.steps)
    }
}
