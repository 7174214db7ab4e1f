//! One file for each command.

mod archive;
pub mod check;
pub mod digits;
pub mod healthcheck;
pub mod manual;
pub mod merge;
pub mod precompute;
pub mod search;
pub mod series;
pub mod serve;
pub mod stats;
pub mod verify;
