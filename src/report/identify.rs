//! Which of our series a printed one is.

use serde::Serialize;
use utoipa::ToSchema;

use super::heading::Heading;
use super::{Format, Report, json_bytes};
use crate::arith::Control;
use crate::series::analysis::identify::{Candidate, Query};
use crate::series::{ErrorKind, Level};

/// The work that one character of an expression may cause, at the highest precision that is tried.
const WORK_PER_CHARACTER: u64 = 1000;

/// A request to identify a series from its printed numbers. They are read on the pool, since that can take a while.
#[derive(Debug)]
pub struct IdentifyReport {
    z: String,
    a_and_b: Option<[String; 2]>,
    level: Option<Level>,
}

/// A number that is needed was left out.
#[derive(Debug, thiserror::Error)]
#[error("{parameter} is missing; give z, and either both a and b or neither")]
pub struct MissingNumber {
    pub parameter: &'static str,
}

#[derive(Serialize, ToSchema)]
pub struct Identification {
    /// Each of our series that has this z. Those that agree come first.
    series: Vec<Identified>,
    /// The fewest significant digits to which a value was compared: as many as a decimal has, or 200 for an
    /// expression. Agreement is no proof.
    #[schema(example = 200)]
    digits_compared: usize,
}

#[derive(Serialize, ToSchema)]
struct Identified {
    #[serde(flatten)]
    heading: Heading,
    /// Whether a/b is this series' too. It is absent if a and b were left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    agrees: Option<bool>,
    /// This times the printed sum is 1/π, once a agrees.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false, example = "2.8858557e-4")]
    factor: Option<String>,
    /// The a that would agree with the given b, if the given a does not.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    a: Option<String>,
}

impl IdentifyReport {
    pub fn new([z, a, b]: [Option<String>; 3], level: Option<Level>) -> Result<Self, MissingNumber> {
        match (z, a, b) {
            (None, ..) => Err(MissingNumber { parameter: "z" }),
            (_, None, Some(_)) => Err(MissingNumber { parameter: "a" }),
            (_, Some(_), None) => Err(MissingNumber { parameter: "b" }),
            (Some(z), a, b) => Ok(Self { z, a_and_b: a.zip(b).map(Into::into), level }),
        }
    }
}

impl Report for IdentifyReport {
    const FORMATS: &[Format] = &[];

    fn size(&self) -> u64 {
        0
    }

    fn work(&self) -> u64 {
        self.a_and_b.iter().flatten().chain([&self.z]).map(|text| text.len() as u64).sum::<u64>()
            * WORK_PER_CHARACTER
    }

    fn render(&self, format: Format, control: &Control) -> Result<Vec<u8>, ErrorKind> {
        let a_and_b = self.a_and_b.as_ref().map(|[a, b]| [&**a, b]);
        let query = Query::new(&self.z, a_and_b, self.level)?;
        let series = query.identify(control)?.into_iter().map(Identified::from).collect();
        let found = Identification { series, digits_compared: query.digits_compared() };
        Ok(if format == Format::Prose { found.prose().into() } else { json_bytes(&found) })
    }
}

impl From<Candidate> for Identified {
    fn from(Candidate { series, comparison }: Candidate) -> Self {
        Self {
            heading: series.into(),
            agrees: comparison.as_ref().map(|it| it.corrected_a.is_none()),
            factor: comparison.as_ref().map(|it| it.factor.to_string()),
            a: comparison.and_then(|it| it.corrected_a).map(|a| a.to_string()),
        }
    }
}

impl Identification {
    fn prose(&self) -> String {
        let paragraph = |Identified { heading, factor, a, .. }: &Identified| {
            let verdict = match (factor, a) {
                (None, _) => "It has this z.".into(),
                (Some(factor), None) => format!("z and a/b agree, and 1/Pi is the sum times {factor}."),
                (Some(factor), Some(a)) => {
                    format!(
                        "It has this z, but not this a/b.\nWith a = {a},\n1/Pi is the sum times {factor}."
                    )
                }
            };
            format!("{}\n{verdict}\n\n", heading.prose().trim_end())
        };
        let paragraphs: String = self.series.iter().map(paragraph).collect();
        let verdict = if self.series.is_empty() { "No series here has this z.\n" } else { &paragraphs };
        format!(
            "{verdict}The numbers were compared at a precision of {}, which is no proof.\n",
            self.digits_compared
        )
    }
}
