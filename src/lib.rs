//! Proven digits of π from Campbell's series, which gains 153 digits a term.
//!
//! The `piserve` binary serves them over HTTP. This library is the mathematics: Ramanujan-type series
//!
//! ```text
//! 1/π = Σ c(n) zⁿ (a + b n)
//! ```
//!
//! at four levels, with their constants, terms and exact forms. It is synchronous, and works on the current
//! rayon pool. Depend on it with `default-features = false`, which leaves out the server. Exact numbers are
//! [`rug`]'s, and building that needs `m4` and a C compiler.
//!
//! # Digits
//!
//! Choose a series by its name. A digit is returned only once an error bound has proved it and a second
//! formula has confirmed it. `chudnovsky` is the fastest by the clock.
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
//!
//! For further arithmetic, [`series::bits`] gives ⌊π·2ⁿ⌋ as a [`rug::Integer`]:
//!
//! ```
//! # use piserve::{arith::Control, series};
//! assert_eq!(series::bits("chudnovsky".parse()?, 10, &Control::default())?, 3216);
//! # Ok::<(), series::Error>(())
//! ```
//!
//! Hex digits can be had without the ones before them:
//!
//! ```
//! # use piserve::{arith::Control, series};
//! let far = series::far_hex_digits(1_000_000, 8, &Control::default())?;
//! assert_eq!(far, "26c65e52");
//! # Ok::<(), series::Error>(())
//! ```
//!
//! # Any series
//!
//! A level, a branch and a whole number r pick one series. An r that is too small is refused.
//!
//! ```
//! use piserve::series::{Branch, Level, Series};
//!
//! let ramanujan = Series::new(Level::Two, Branch::Positive, 29)?;
//! assert_eq!(ramanujan.credit(), Some(("S. Ramanujan", 1914)));
//! assert_eq!(format!("{:.2}", ramanujan.digits_per_term()), "7.98");
//!
//! let refusal = Series::new(Level::Three, Branch::Negative, 7).unwrap_err();
//! assert!(refusal.to_string().ends_with("use 8 or more"));
//! # Ok::<(), piserve::series::Error>(())
//! ```
//!
//! # Constants and terms
//!
//! Ask for as many significant digits as you need. Where z is rational, the exact values come too.
//!
//! ```
//! # use piserve::{arith::Control, series};
//! let (ramanujan, control) = ("ramanujan".parse()?, Control::default());
//! let constants = series::constants(ramanujan, 6, &control)?;
//! assert_eq!(constants.z.to_string(), "1.04102e-8");
//! assert_eq!(constants.rational.unwrap().a_over_b.to_string(), "1103/26390");
//!
//! let terms = series::terms(ramanujan, 0..2, 6, &control)?;
//! assert_eq!(terms[1].coefficient.to_string(), "3/32");
//! assert!(terms[1].value.to_f64() < 1e-8);
//! # Ok::<(), series::Error>(())
//! ```
//!
//! # Exact forms
//!
//! Two polynomials with integer coefficients define the constants. For Chudnovsky's series the first is
//! X + 640320³.
//!
//! ```
//! # use piserve::{arith::Control, series};
//! let exact = series::exact_form("chudnovsky".parse()?, &Control::default())?;
//! assert_eq!(exact.h, [640_320_i64.pow(3), 1]);
//! # Ok::<(), series::Error>(())
//! ```
//!
//! Where the degree is at most 64 and has no prime factor above 5, they have a closed form in real radicals:
//!
//! ```
//! # use piserve::{arith::Control, series};
//! let fast: series::Series = "427".parse()?;
//! assert_eq!((fast.discriminant(), fast.degree()), (-427, Some(2)));
//! let form = series::closed_form(fast, &Control::default())?;
//! assert_eq!(form.steps[0].formula, "-5280*(236674 + 30303*sqrt(61))");
//! # Ok::<(), series::Error>(())
//! ```
//!
//! # Progress and cancelling
//!
//! Every long call takes a [`Control`](arith::Control), through which another thread can follow it or stop
//! it. Use a new one for each run that you follow. `examples/progress.rs` shows both.

#![deny(unsafe_code)]
#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

#[cfg(feature = "server")]
mod archive;
pub mod arith;
#[cfg(feature = "server")]
mod base;
#[cfg(feature = "server")]
mod checker;
#[cfg(feature = "server")]
mod cli;
#[cfg(all(feature = "server", any(test, fuzzing)))]
pub mod fuzzing;
#[cfg(feature = "server")]
mod http;
mod limit;
#[cfg(feature = "server")]
mod report;
#[cfg(feature = "server")]
mod scan;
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
mod ycd;

#[cfg(feature = "server")]
#[doc(hidden)]
pub use cli::main;
