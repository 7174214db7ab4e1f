//! Real numbers with error bounds, and their digits.

pub mod ball;
pub mod extraction;
pub mod fixed;
pub mod magnitude;
pub mod radix;
