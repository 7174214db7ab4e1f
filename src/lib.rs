//! Proven digits of π from Campbell's series, which gains 153 digits a term.
//!
//! The `piserve` binary serves them over HTTP. The mathematics is synchronous and works alone:
//!
//! ```
//! use piserve::arith::{Control, Radix};
//! use piserve::series;
//!
//! let campbell = "campbell".parse()?;
//! let pi = series::digits(campbell, 767, Radix::Decimal, &Control::default())?;
//! assert!(pi.starts_with("3.14") && pi.ends_with("999999"));
//! # Ok::<(), series::Error>(())
//! ```

#![deny(unsafe_code)]
#![warn(missing_docs)]

pub mod arith;
mod cli;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod http;
pub mod series;
mod service;
mod store;
mod system;
mod text;

#[doc(hidden)]
pub use cli::main;
