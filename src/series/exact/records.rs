//! The fastest series of each degree at level 1.

use super::forms::class_numbers;
use crate::series::identity::Series;
use crate::series::identity::branch::Branch;
use crate::series::identity::level::Level;

const DEGREES: usize = 32;

/// The size of discriminant that is searched up to. No record lies beyond two thirds of it.
pub const SEARCHED: u64 = 250_000;

/// For each degree from 1 on. The rate grows with the discriminant, so each has the largest of its degree.
pub fn records() -> Vec<Series> {
    let class_numbers = class_numbers(SEARCHED);
    let largest = |degree: usize| class_numbers.iter().rposition(|count| *count == degree as u64);
    let series = |size: u64| match size % 4 {
        3 => Series::new(Level::One, Branch::Negative, size),
        _ => Series::new(Level::One, Branch::Positive, size / 4),
    };
    (1..=DEGREES).map_while(|degree| series(largest(degree)? as u64).ok()).collect()
}
