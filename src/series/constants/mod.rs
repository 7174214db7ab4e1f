//! Deriving a series' constants z, a and b.

pub mod coefficients;
pub mod derivation;
pub mod hauptmodul;
pub mod ladder;
pub mod modulus;
pub mod number;
pub mod seeds;
pub mod trace;
