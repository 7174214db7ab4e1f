//! The errors of the partial sums, of one series or of several side by side.

use serde::Serialize;
use utoipa::ToSchema;

use super::heading::Heading;
use super::plot::{self, Curve};
use super::table::Table;
use super::{Format, Report, json_bytes};
use crate::arith::Control;
use crate::series::analysis::{self, Measurement};
use crate::series::{ErrorKind, Series};

/// A request for the convergence tables of one series or of several.
#[derive(Debug)]
pub struct ConvergenceReport {
    measurement: Measurement,
    /// Whether the reply is a comparison, which it can be even for a list of one series.
    side_by_side: bool,
}

#[derive(Serialize, ToSchema)]
pub struct Convergence {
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
pub struct Comparison {
    series: Vec<Convergence>,
}

impl ConvergenceReport {
    pub fn of_one(series: Series, terms: Option<u64>, digits: Option<u64>) -> Result<Self, ErrorKind> {
        Ok(Self { measurement: Measurement::new(vec![series], terms, digits)?, side_by_side: false })
    }

    pub fn of_several(
        series: Vec<Series>,
        terms: Option<u64>,
        digits: Option<u64>,
    ) -> Result<Self, ErrorKind> {
        Ok(Self { measurement: Measurement::new(series, terms, digits)?, side_by_side: true })
    }

    fn measure(&self, series: Series, control: &Control) -> Result<Convergence, ErrorKind> {
        let rows = analysis::partial_sums(series, self.measurement.terms, control)?.into_iter();
        let rows = rows.map(|row| PartialSum {
            terms: row.terms,
            error: row.error,
            correct_digits: row.correct_digits,
            gained: row.gained,
        });
        let needed = self.measurement.digits.map(|digits| analysis::terms_needed(series, digits, control));
        Ok(Convergence {
            heading: series.into(),
            partial_sums: rows.collect(),
            terms_needed: needed.transpose()?,
        })
    }

    fn prose(&self, series: &Convergence) -> String {
        let needed = self.measurement.digits.zip(series.terms_needed);
        let needed = needed.map(|(digits, terms)| format!("\nTerms needed for {digits} digits: {terms}\n"));
        series.heading.prose()
            + &table(std::slice::from_ref(series), false).prose()
            + &needed.unwrap_or_default()
    }
}

impl Report for ConvergenceReport {
    const FORMATS: &[Format] = &[Format::Csv, Format::Svg];

    fn size(&self) -> u64 {
        self.measurement.size()
    }

    fn work(&self) -> u64 {
        self.measurement.work()
    }

    fn render(&self, format: Format, control: &Control) -> Result<Vec<u8>, ErrorKind> {
        let series = self.measurement.series.iter().map(|series| self.measure(*series, control));
        let series = series.collect::<Result<Vec<_>, _>>()?;
        Ok(match format {
            Format::Csv => table(&series, self.side_by_side).csv().into(),
            Format::Svg => plot::convergence(&series.iter().map(curve).collect::<Vec<_>>()).into(),
            Format::Prose => series.iter().map(|one| self.prose(one)).collect::<Vec<_>>().join("\n").into(),
            _ if self.side_by_side => json_bytes(&Comparison { series }),
            _ => json_bytes(&series[0]),
        })
    }
}

fn table(series: &[Convergence], side_by_side: bool) -> Table {
    let rows = series.iter().flat_map(|series| {
        series.partial_sums.iter().map(|PartialSum { terms, error, correct_digits, gained }| {
            [
                series.heading.id.clone(),
                terms.to_string(),
                error.clone(),
                correct_digits.to_string(),
                gained.to_string(),
            ]
        })
    });
    let table = Table::new(["series", "terms", "error", "correct_digits", "gained"], rows);
    if side_by_side { table } else { table.without_first_column() }
}

fn curve(series: &Convergence) -> Curve {
    let Heading { id, digits_per_term, level, .. } = &series.heading;
    let name = match (id.starts_with(char::is_numeric), level) {
        (false, _) => id.clone(),
        (true, 1) => format!("r = {id}"),
        (true, _) => format!("r = {id}, level {level}"),
    };
    let points = series.partial_sums.iter().map(|row| (row.terms as i64, row.correct_digits)).collect();
    Curve { label: format!("{name}: {digits_per_term:.2} digits a term"), points }
}
