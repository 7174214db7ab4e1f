//! The fastest series of each degree.

use serde::Serialize;
use utoipa::ToSchema;

use super::heading::Heading;
use super::plot::{self, Point};
use super::table::Table;
use super::{Format, Report, json_bytes};
use crate::arith::Control;
use crate::limit::at_most;
use crate::series::exact::records::{MAX_LISTED_DEGREE, of_degree, records, searched};
use crate::series::{Bound, ErrorKind, Series};

/// The rows that a degree's list has by default, and at most.
const DEFAULT_LIMIT: u64 = 100;
const MAX_LIMIT: u64 = 1000;

/// A request for the fastest series of each degree, or for the series of one degree.
#[derive(Debug)]
pub struct RecordsReport {
    degree: Option<u64>,
    limit: usize,
}

#[derive(Serialize, ToSchema)]
pub struct Records {
    /// The fastest series of each degree from 1 to 32, at level 1. With `degree`, that degree's series, the fastest
    /// first.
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
    /// The orders of the class group's cyclic factors, the largest first.
    #[schema(example = json!([12, 2, 2, 2]))]
    class_group: Vec<u64>,
    /// Whether `/series/{id}/radicals` has a closed form for it.
    radicals: bool,
}

impl From<Series> for Ranked {
    fn from(series: Series) -> Self {
        let class_group = series.class_group().expect("these discriminants are small");
        Self {
            degree: class_group.iter().product(),
            heading: series.into(),
            discriminant: series.discriminant(),
            class_group,
            radicals: series.check_closed_form().is_ok(),
        }
    }
}

impl RecordsReport {
    pub fn new(degree: Option<u64>, limit: Option<u64>) -> Result<Self, ErrorKind> {
        let limit = limit.unwrap_or(DEFAULT_LIMIT);
        for (parameter, value, most) in
            [("degree", degree.unwrap_or(1), MAX_LISTED_DEGREE), ("limit", limit, MAX_LIMIT)]
        {
            at_most(parameter, value, most, Bound::Fixed)?;
            if value == 0 {
                return Err(ErrorKind::Zero { parameter });
            }
        }
        Ok(Self { degree, limit: limit as usize })
    }
}

impl Report for RecordsReport {
    const FORMATS: &[Format] = &[Format::Csv, Format::Svg];

    fn size(&self) -> u64 {
        searched(self.degree)
    }

    fn work(&self) -> u64 {
        // A row takes up to a millisecond or so, most of it to list the forms.
        searched(self.degree) / 2 + 20 * self.degree.map_or(0, |degree| degree * self.limit as u64)
    }

    fn render(&self, format: Format, control: &Control) -> Result<Vec<u8>, ErrorKind> {
        let listed = self.degree.map_or_else(records, of_degree).into_iter().take(self.limit);
        let records: Vec<_> =
            listed.map(|series| control.check().map(|()| series.into())).collect::<Result<_, _>>()?;
        let named: Vec<_> = Series::catalog().map(Ranked::from).collect();
        let searched = searched(self.degree);
        Ok(match format {
            Format::Csv => {
                let columns =
                    ["degree", "r", "branch", "discriminant", "digits_per_term", "class_group", "radicals"];
                Table::new(columns, records.iter().map(row)).csv().into()
            }
            Format::Prose => {
                let columns = [
                    "degree",
                    "series",
                    "branch",
                    "discriminant",
                    "digits a term",
                    "class group",
                    "radicals",
                ];
                let [records, named] =
                    [records, named].map(|list| Table::new(columns, list.iter().map(readable_row)).prose());
                format!("The fastest of level 1, among discriminants down to -{searched}:\n{records}\nThe named series:\n{named}").into()
            }
            Format::Svg => {
                let [records, named] =
                    [records, named].map(|list| list.iter().map(point).collect::<Vec<_>>());
                plot::records(&records, &named).into()
            }
            _ => json_bytes(&Records { records, named, searched: -(searched as i64) }),
        })
    }
}

fn row(Ranked { degree, heading, discriminant, class_group, radicals }: &Ranked) -> [String; 7] {
    let orders: Vec<_> = class_group.iter().map(u64::to_string).collect();
    [
        degree.to_string(),
        heading.id.clone(),
        heading.branch.into(),
        discriminant.to_string(),
        heading.digits_per_term.to_string(),
        if orders.is_empty() { "1".into() } else { orders.join("x") },
        radicals.to_string(),
    ]
}

fn readable_row(ranked: &Ranked) -> [String; 7] {
    let mut cells = row(ranked);
    cells[4] = format!("{:.2}", ranked.heading.digits_per_term);
    cells[6] = if ranked.radicals { "yes" } else { "no" }.into();
    cells
}

fn point(Ranked { degree, heading, .. }: &Ranked) -> Point {
    Point { label: heading.id.clone(), degree: *degree as f64, digits_per_term: heading.digits_per_term }
}
