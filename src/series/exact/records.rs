//! The fastest series of each degree at level 1.

use std::cmp::Reverse;

use super::forms::class_numbers;
use crate::series::identity::Series;
use crate::series::identity::branch::Branch;
use crate::series::identity::level::Level;

/// The records go up to this degree.
const DEGREES: u64 = 32;
/// The highest degree whose series can be listed.
pub const MAX_LISTED_DEGREE: u64 = 64;

/// The largest |D| that is searched for the series of `degree`, or for the records. In Watkins's tables of class
/// numbers, no series of these degrees lies beyond two thirds of it.
pub fn searched(degree: Option<u64>) -> u64 {
    if degree.is_none_or(|degree| degree <= DEGREES) { 250_000 } else { 1_500_000 }
}

/// The fastest series of each degree from 1 to 32, in order.
pub fn records() -> Vec<Series> {
    let class_numbers = class_numbers(searched(None));
    (1..=DEGREES).map_while(|degree| fastest_first(&class_numbers, degree).into_iter().next()).collect()
}

/// Every series of `degree`, the fastest first.
pub fn of_degree(degree: u64) -> Vec<Series> {
    fastest_first(&class_numbers(searched(Some(degree))), degree)
}

fn fastest_first(class_numbers: &[u32], degree: u64) -> Vec<Series> {
    let sizes = (0u64..).zip(class_numbers).filter(|(_, count)| u64::from(**count) == degree);
    let with_discriminant = |size: u64| {
        let candidates = [
            (Branch::Positive, size / 4),
            (Branch::Negative, size),
            (Branch::Negative, size / 4),
            (Branch::Negative, size / 16),
        ];
        let series =
            candidates.into_iter().filter_map(|(branch, r)| Series::numbered(Level::One, branch, r).ok());
        series.filter(move |series| series.discriminant().unsigned_abs() == size)
    };
    let mut series: Vec<_> = sizes.flat_map(|(size, _)| with_discriminant(size)).collect();
    // |j| is near exp(πμ) + 744 on the positive branch, and near exp(πμ) − 744 on the negative one.
    series.sort_by_cached_key(|series| Reverse((series.radicand(), series.branch() == Branch::Positive)));
    series
}
