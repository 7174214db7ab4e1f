//! What is said about series, in every format. HTTP and the command line both print these bytes.

mod choice;
pub mod constants;
pub mod convergence;
pub mod exact;
mod format;
mod heading;
mod latex;
pub mod list;
mod notation;
mod plot;
pub mod records;
mod roots;
pub mod run;
mod script;
mod table;
pub mod terms;

use std::fmt::Debug;

use serde::Serialize;

pub use self::choice::{Choice, ChoiceError};
pub use self::format::Format;
use crate::arith::Control;
use crate::series::ErrorKind;
use crate::series::analysis::Precision;

/// A question about series whose parameters are within the limits. Its `Debug` text identifies it.
pub trait Report: Debug + Send + 'static {
    /// Those besides JSON and prose.
    const FORMATS: &[Format];

    /// About how many digits the work handles.
    fn size(&self) -> u64;

    /// The work takes about as long as this many digits of π. Many steps on short numbers make it more than the size.
    fn work(&self) -> u64 {
        self.size()
    }

    fn render(&self, format: Format, control: &Control) -> Result<Vec<u8>, ErrorKind>;
}

pub fn json_bytes(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("replies have plain keys")
}

fn precision_or_default(digits: Option<u64>) -> Result<Precision, ErrorKind> {
    Precision::new(digits.unwrap_or(50))
}
