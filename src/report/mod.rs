//! What is said about series.

mod choice;
pub mod latex;
mod notation;
pub mod roots;
pub mod script;

pub use self::choice::Choice;
