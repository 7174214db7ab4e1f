//! A fresh computation of π with one series.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use super::heading::Heading;
use super::{Format, json_bytes};
use crate::arith::Radix;
use crate::series::{Run, Series};

/// The formats that a run offers besides JSON and prose.
pub const FORMATS: &[Format] = &[Format::Text];

pub const DEFAULT_DIGITS: u64 = 100;

#[derive(Serialize, ToSchema)]
#[schema(example = json!({
    "id": "campbell", "r": 13260, "level": 1, "radix": 10, "digits": 2, "terms": 1, "witness": "bbp",
    "seconds": {"constants": 0.0002, "sum": 0.00003, "total": 0.0003}, "value": "3.14",
}))]
pub struct FreshRun {
    id: String,
    /// Where the ladder stopped.
    r: u64,
    level: u32,
    radix: u32,
    digits: u64,
    terms: u64,
    /// The formula that confirmed the digits: `bbp`, which is Bellard's.
    witness: &'static str,
    /// By phase, and their `total`.
    seconds: BTreeMap<&'static str, f64>,
    value: String,
}

/// Writes the digits of a finished run in `format`. JSON and prose add its terms, witness and timings.
pub fn render(series: Series, radix: Radix, run: Run, format: Format) -> Vec<u8> {
    let r = run.r;
    let terms = run.terms;
    let digits = run.digits.len() as u64 - 1;
    let witness = run.witness.unwrap_or_default();
    let seconds: Vec<_> = run.seconds.iter().copied().chain([("total", run.total_seconds())]).collect();
    let value = run.into_text();
    match format {
        Format::Text => (value + "\n").into(),
        Format::Prose => {
            let times: Vec<_> =
                seconds.iter().map(|(phase, seconds)| format!("{phase} {seconds:.3}")).collect();
            let heading = Heading::from(series).prose();
            let times = times.join(", ");
            format!(
                "{heading}{value}\n\nTerms summed at r = {r}: {terms}\nWitness: {witness}\nSeconds: {times}\n"
            )
            .into()
        }
        _ => json_bytes(&FreshRun {
            id: series.id(),
            r,
            level: series.level().number(),
            radix: radix.base(),
            digits,
            terms,
            witness,
            seconds: seconds.into_iter().collect(),
            value,
        }),
    }
}
