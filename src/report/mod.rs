//! Reports on series and on digits, in every format. The HTTP routes and the command line both print these bytes.

pub mod check;
mod choice;
pub mod constants;
pub mod convergence;
pub mod exact;
mod format;
mod heading;
pub mod identify;
mod latex;
pub mod list;
mod notation;
mod plot;
pub mod radicals;
pub mod records;
mod roots;
pub mod run;
mod script;
pub mod search;
pub mod statistics;
mod step;
mod table;
pub mod terms;

use std::fmt::Debug;

use serde::Serialize;

pub use self::choice::{Choice, ChoiceError};
pub use self::format::Format;
use crate::arith::Control;
use crate::series::ErrorKind;
use crate::series::analysis::Precision;

/// The word that marks an archive's digits in JSON, in CSV, in `X-Digit-Source` and in ETags.
pub const ARCHIVE: &str = "archive";
/// The same mark for a person.
const UNPROVEN: &str = "these digits come from the archive, and piserve has not proven them";

/// A request for facts about series, whose parameters have been checked against the limits. Its `Debug` text
/// identifies it, and so must show every parameter.
pub trait Report: Debug + Send + 'static {
    /// The formats that the report offers besides JSON and prose.
    const FORMATS: &[Format];

    /// An estimate of the number of digits that making the report handles.
    fn size(&self) -> u64;

    /// An estimate of the running time, as the digits of π that take as long to compute. It exceeds the size for a
    /// report that takes many steps on short numbers.
    fn work(&self) -> u64 {
        self.size()
    }

    /// Computes the report and writes it in `format`.
    fn render(&self, format: Format, control: &Control) -> Result<Vec<u8>, ErrorKind>;
}

pub fn json_bytes(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("replies have plain keys")
}

fn precision_or_default(digits: Option<u64>) -> Result<Precision, ErrorKind> {
    Precision::new(digits.unwrap_or(50))
}
