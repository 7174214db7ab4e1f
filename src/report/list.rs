//! The named series.

use serde::Serialize;
use utoipa::ToSchema;

use super::heading::Heading;
use super::table::Table;
use super::{Format, Report, json_bytes};
use crate::arith::Control;
use crate::series::{ErrorKind, Series};

/// A request for the list of named series.
#[derive(Debug)]
pub struct ListReport;

#[derive(Serialize, ToSchema)]
pub struct SeriesList {
    series: Vec<Heading>,
}

impl Report for ListReport {
    const FORMATS: &[Format] = &[];

    fn size(&self) -> u64 {
        0
    }

    fn render(&self, format: Format, _: &Control) -> Result<Vec<u8>, ErrorKind> {
        let series = Series::catalog().map(Heading::from);
        if format == Format::Json {
            return Ok(json_bytes(&SeriesList { series: series.collect() }));
        }
        let rows = series.map(|heading| {
            let rate = format!("{:.2}", heading.digits_per_term);
            let credit = heading.credit().unwrap_or_default();
            [
                heading.id,
                heading.level.to_string(),
                heading.r.to_string(),
                heading.branch.into(),
                rate,
                credit,
            ]
        });
        Ok(Table::new(["name", "level", "r", "branch", "digits a term", "authors"], rows).prose().into())
    }
}
