//! A table of a series' terms.

use serde::Serialize;
use utoipa::ToSchema;

use super::heading::Heading;
use super::table::Table;
use super::{Format, Report, json_bytes, precision_or_default};
use crate::arith::Control;
use crate::series::analysis::{self, TermRange};
use crate::series::{ErrorKind, Series};

/// A request for a range of a series' terms.
#[derive(Debug)]
pub struct TermsReport {
    series: Series,
    range: TermRange,
}

#[derive(Serialize, ToSchema)]
pub struct Terms {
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

impl TermsReport {
    pub fn new(
        series: Series,
        from: Option<u64>,
        count: Option<u64>,
        precision: Option<u64>,
    ) -> Result<Self, ErrorKind> {
        let range = TermRange::new(from.unwrap_or(0), count.unwrap_or(10), precision_or_default(precision)?)?;
        Ok(Self { series, range })
    }
}

impl Report for TermsReport {
    const FORMATS: &[Format] = &[Format::Csv];

    fn size(&self) -> u64 {
        self.range.size()
    }

    fn render(&self, format: Format, control: &Control) -> Result<Vec<u8>, ErrorKind> {
        let heading = Heading::from(self.series);
        let terms = analysis::terms(self.series, self.range, control)?;
        let terms = terms.into_iter().map(|term| Term {
            n: term.n,
            coefficient: term.coefficient.to_string(),
            value: term.value.to_string(),
        });
        Ok(match format {
            Format::Csv => {
                let rows = terms.map(|term| [term.n.to_string(), term.coefficient, term.value]);
                Table::new(["n", "coefficient", "value"], rows).csv().into()
            }
            Format::Prose => {
                // The fractions grow long, so they come last.
                let rows = terms.map(|term| [term.n.to_string(), term.value, term.coefficient]);
                (heading.prose() + &Table::new(["n", "c(n) z^n (a + b n)", "c(n)"], rows).prose()).into()
            }
            _ => json_bytes(&Terms { heading, terms: terms.collect() }),
        })
    }
}
