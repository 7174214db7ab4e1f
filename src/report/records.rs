//! The fastest series of each degree.

use serde::Serialize;
use utoipa::ToSchema;

use super::heading::Heading;
use super::plot::{self, Point};
use super::table::Table;
use super::{Format, Report, json_bytes};
use crate::arith::Control;
use crate::series::{ErrorKind, Series, exact};

/// A request for the fastest series of each degree, with the named series for comparison.
#[derive(Debug)]
pub struct RecordsReport;

#[derive(Serialize, ToSchema)]
pub struct Records {
    /// The fastest series of each degree from 1 to 32, at level 1.
    records: Vec<Ranked>,
    /// The named series, for comparison.
    named: Vec<Ranked>,
    /// Every discriminant down to this one was searched.
    #[schema(example = -250_000)]
    searched: i64,
}

#[derive(Serialize, ToSchema)]
struct Ranked {
    degree: u64,
    #[serde(flatten)]
    heading: Heading,
    #[schema(example = -212_160)]
    discriminant: i64,
}

impl From<Series> for Ranked {
    fn from(series: Series) -> Self {
        let degree = series.degree().expect("these discriminants are small");
        Self { degree, heading: series.into(), discriminant: series.discriminant() }
    }
}

impl Report for RecordsReport {
    const FORMATS: &[Format] = &[Format::Csv, Format::Svg];

    fn size(&self) -> u64 {
        0
    }

    fn render(&self, format: Format, _: &Control) -> Result<Vec<u8>, ErrorKind> {
        let records: Vec<_> = exact::records().into_iter().map(Ranked::from).collect();
        let named: Vec<_> = Series::catalog().map(Ranked::from).collect();
        Ok(match format {
            Format::Csv => {
                let columns = ["degree", "r", "branch", "discriminant", "digits_per_term"];
                Table::new(columns, records.iter().map(row)).csv().into()
            }
            Format::Prose => {
                let columns = ["degree", "series", "branch", "discriminant", "digits a term"];
                let [records, named] =
                    [records, named].map(|list| Table::new(columns, list.iter().map(rounded_row)).prose());
                let searched = exact::MAX_SEARCHED;
                format!("The fastest of level 1, among discriminants down to -{searched}:\n{records}\nThe named series:\n{named}").into()
            }
            Format::Svg => {
                let [records, named] =
                    [records, named].map(|list| list.iter().map(point).collect::<Vec<_>>());
                plot::records(&records, &named).into()
            }
            _ => json_bytes(&Records { records, named, searched: -(exact::MAX_SEARCHED as i64) }),
        })
    }
}

fn row(Ranked { degree, heading, discriminant }: &Ranked) -> [String; 5] {
    let rate = heading.digits_per_term.to_string();
    [degree.to_string(), heading.id.clone(), heading.branch.into(), discriminant.to_string(), rate]
}

fn rounded_row(ranked: &Ranked) -> [String; 5] {
    let mut cells = row(ranked);
    cells[4] = format!("{:.2}", ranked.heading.digits_per_term);
    cells
}

fn point(Ranked { degree, heading, .. }: &Ranked) -> Point {
    Point { label: heading.id.clone(), degree: *degree as f64, digits_per_term: heading.digits_per_term }
}
