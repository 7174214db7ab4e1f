//! Series for the tests to run on.

use proptest::prelude::*;

use super::{Branch, Level, Series};

pub const LEVELS: [Level; 4] = [Level::One, Level::Two, Level::Three, Level::Four];

/// Every convergent series with r up to `last`, at all levels and on both branches.
pub fn all_up_to(last: u64) -> impl Iterator<Item = Series> {
    let families =
        LEVELS.into_iter().flat_map(|level| [(level, Branch::Negative), (level, Branch::Positive)]);
    families.flat_map(move |(level, branch)| (0..=last).flat_map(move |r| Series::new(level, branch, r)))
}

/// The slowest series of each level and branch.
pub fn slowest() -> impl Iterator<Item = Series> {
    all_up_to(9).filter(|series| series.r() == series.level().min_r(series.branch()))
}

pub fn any_series() -> impl Strategy<Value = Series> {
    let [named, slowest, small]: [Vec<_>; 3] =
        [Series::catalog().collect(), slowest().collect(), all_up_to(200).collect()];
    prop_oneof![prop::sample::select(named), prop::sample::select(slowest), prop::sample::select(small)]
}
