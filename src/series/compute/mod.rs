//! Planning and running a computation of digits.

#[cfg(feature = "server")]
pub mod cost;
pub mod engine;
pub mod far_digits;
pub mod max_digits;
pub mod sum;
pub mod witness;
