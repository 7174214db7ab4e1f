//! The fastest series of each degree at level 1.

use super::forms::class_numbers;
use crate::series::identity::Series;
use crate::series::identity::branch::Branch;
use crate::series::identity::level::Level;

const DEGREES: usize = 32;

/// The largest |D| that is searched. No record lies beyond two thirds of it.
pub const MAX_SEARCHED: u64 = 250_000;

/// The fastest series of each degree from 1 to 32, in order. The digits a term grow with |D|, so each record has the
/// largest |D| of its class number.
pub fn records() -> Vec<Series> {
    let class_numbers = class_numbers(MAX_SEARCHED);
    let largest = |degree: usize| class_numbers.iter().rposition(|count| *count == degree as u64);
    let series = |size: u64| match size % 4 {
        3 => Series::new(Level::One, Branch::Negative, size),
        _ => Series::new(Level::One, Branch::Positive, size / 4),
    };
    (1..=DEGREES).map_while(|degree| series(largest(degree)? as u64).ok()).collect()
}
