//! What routes read from a request: its parameters, headers and body.

pub mod admin;
pub mod body;
pub mod byte_range;
pub mod format;
pub mod min_data_rate;
pub mod parameters;
pub mod quality_values;
pub mod wait;
