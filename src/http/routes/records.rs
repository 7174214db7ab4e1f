//! `GET /series/records`

use axum::extract::State;
use axum::response::Response;
use serde::Serialize;
use utoipa::ToSchema;

use super::series::Heading;
use crate::arith::Control;
use crate::http::format::{Accept, Format};
use crate::http::parameters::parameters;
use crate::http::plot::{self, Point};
use crate::http::problem::Problem;
use crate::http::{Shared, reply};
use crate::series::{Series, exact};

parameters! {
    struct RecordsQuery {
        /// `json`, `csv` or `svg`.
        #[param(example = "json")]
        format: String,
    }
}

#[derive(Serialize, ToSchema)]
struct Records {
    /// The fastest series of each degree, from 1 to 32.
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

/// List the fastest series of each degree
#[utoipa::path(get, path = "/series/records", tag = "Series", params(RecordsQuery), responses(
    (status = 200, description = "The records", content((Records = "application/json"), (String = "text/csv"), (String = "image/svg+xml"))),
))]
pub async fn list_records(
    State(app): State<Shared>,
    accept: Accept,
    query: RecordsQuery,
) -> Result<Response, Problem> {
    let format = accept.choose(query.format.as_deref(), &[Format::Csv, Format::Svg])?;
    let work = move |_: &Control| {
        let records: Vec<_> = exact::records().into_iter().map(Ranked::from).collect();
        let named: Vec<_> = Series::catalog().map(Ranked::from).collect();
        Ok(match format {
            Format::Csv => {
                reply::csv_bytes("degree,r,branch,discriminant,digits_per_term", records.iter().map(row))
            }
            Format::Svg => {
                let [records, named] =
                    [records, named].map(|list| list.iter().map(point).collect::<Vec<_>>());
                plot::records(&records, &named).into_bytes()
            }
            _ => reply::json_bytes(&Records { records, named, searched: -(exact::SEARCHED as i64) }),
        })
    };
    // A later release may list more.
    Ok(reply::revalidated(
        format.content_type(),
        app.service.answers.get(format!("records {format:?}"), 0, work).await?,
    ))
}

fn row(Ranked { degree, heading, discriminant }: &Ranked) -> String {
    format!("{degree},{},{},{discriminant},{}", heading.r, heading.branch, heading.digits_per_term)
}

fn point(Ranked { degree, heading, .. }: &Ranked) -> Point {
    Point { label: heading.id.clone(), degree: *degree as f64, digits_per_term: heading.digits_per_term }
}
