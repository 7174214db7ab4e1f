//! The processor's vectors and threads.

pub mod kernel;
pub mod simd;
pub mod threads;
