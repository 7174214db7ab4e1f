//! Reads a file of digits and compares it with π. The caller supplies both, so the checker needs no store.

mod check;
mod comparison;
mod difference;
mod prefixes;
pub mod reader;
mod report;
#[cfg(any(test, fuzzing))]
pub mod specimens;
#[cfg(test)]
mod tests;

pub use self::check::{Check, Need, Source};
pub use self::comparison::Verdict;
pub use self::difference::{Difference, Kind};
pub use self::report::Report;
