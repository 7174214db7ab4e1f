//! The processor's vectors and threads.

pub mod kernel;
pub mod simd;
pub mod threads;
#[cfg(any(test, work_span))]
pub mod work_span;
