//! Proven digits of π from Campbell's series, which gains 153 digits a term.
//!
//! The `piserve` binary serves them over HTTP. The mathematics is synchronous and works alone, and with
//! `default-features = false` it is all that is built:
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
#[cfg(feature = "server")]
mod cli;
#[cfg(all(feature = "server", any(test, fuzzing)))]
pub mod fuzzing;
#[cfg(feature = "server")]
mod http;
#[cfg(feature = "server")]
mod report;
pub mod series;
#[cfg(feature = "server")]
mod service;
#[cfg(feature = "server")]
mod store;
#[cfg(feature = "server")]
mod system;
#[cfg(feature = "server")]
mod text;

#[cfg(feature = "server")]
#[doc(hidden)]
pub use cli::main;
