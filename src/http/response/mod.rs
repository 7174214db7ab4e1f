//! What routes answer with.

pub mod code;
mod errors;
pub mod job;
pub mod links;
pub mod problem;
pub mod reply;
