//! A series' closed form in radicals.

use serde::Serialize;
use utoipa::ToSchema;

use super::heading::Heading;
use super::notation::Notation;
use super::step::Step;
use super::{Format, Report, json_bytes, latex, precision_or_default, script};
use crate::arith::Control;
use crate::series::analysis::{self, Precision};
use crate::series::{ErrorKind, Series};

/// A request for a series' constants in real radicals.
#[derive(Debug)]
pub struct RadicalsReport {
    series: Series,
    /// The precision of the scripts. The other formats ignore it.
    precision: Precision,
}

/// The constants of 1/π = Σ c(n) zⁿ (a + b n) in real radicals.
#[derive(Serialize, ToSchema)]
pub struct Radicals {
    #[serde(flatten)]
    heading: Heading,
    #[schema(example = -16_555)]
    discriminant: i64,
    /// The class number of the discriminant. It is absent for the highest rungs of the ladder.
    #[serde(skip_serializing_if = "Option::is_none")]
    degree: Option<u64>,
    /// The orders of the class group's cyclic factors, the largest first. It is absent where `degree` is.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false, example = json!([4, 2, 2]))]
    class_group: Option<Vec<u64>>,
    /// The series in PARI/GP's notation, in terms of z, a and b.
    formula: String,
    /// A formula holds only integers, earlier names, `+ - * / ^`, `sqrt` and `sqrtn`, and no radicand is negative. The
    /// last three steps are `z`, `a` and `b`.
    steps: Vec<Step>,
}

impl RadicalsReport {
    pub fn new(series: Series, precision: Option<u64>) -> Result<Self, ErrorKind> {
        let precision = precision_or_default(precision)?;
        series.check_closed_form().map(|()| Self { series, precision })
    }
}

impl Report for RadicalsReport {
    const FORMATS: &[Format] = script::FORMATS;

    fn size(&self) -> u64 {
        self.series.closed_form_cost()
    }

    fn render(&self, format: Format, control: &Control) -> Result<Vec<u8>, ErrorKind> {
        let Self { series, precision } = *self;
        let form = analysis::closed_form(series, control)?;
        Ok(match format {
            Format::Gp | Format::Python | Format::Wolfram => {
                script::from_closed_form(series, precision, &form, format).into()
            }
            Format::Latex => latex::from_closed_form(series, &form).into(),
            _ => {
                let radicals = Radicals {
                    heading: series.into(),
                    discriminant: series.discriminant(),
                    degree: series.degree(),
                    class_group: form.class_group,
                    formula: Notation::Gp.general(series.level()),
                    steps: form.steps.into_iter().map(Step::from).collect(),
                };
                if format == Format::Prose { radicals.prose().into() } else { json_bytes(&radicals) }
            }
        })
    }
}

impl Radicals {
    fn prose(&self) -> String {
        let Self { heading, discriminant, class_group, formula, steps, .. } = self;
        let group =
            class_group.as_ref().map_or(String::new(), |orders| format!(", and the class group {orders:?}"));
        format!(
            "{}{formula}\n\nThe discriminant is {discriminant}{group}.\n{}",
            heading.prose(),
            Step::prose(steps)
        )
    }
}
