//! π's first digits in each radix, by which the reader finds the number in a file.

use crate::arith::{Control, Radix};
use crate::series::{self, Engine, Request};
use crate::service::Base;
use crate::text::digit_file::Opening;

/// Enough for a few printed pages, and computed in a millisecond or two.
const DIGITS: u64 = 8191;

/// The decimal digits and then the hex ones, as [`split`] takes them.
pub fn compute(control: &Control) -> Result<Vec<u8>, series::Error> {
    let (series, mut both) = ("chudnovsky".parse()?, Vec::new());
    for radix in Radix::ALL {
        both.extend(
            Engine::default()
                .compute(Request { series, digits: DIGITS, radix, witness: true }, control)?
                .digits,
        );
    }
    Ok(both)
}

pub fn split(both: &[u8]) -> Vec<Opening> {
    let opening = |(_, base): (_, Base)| {
        let stored = &both[base.radix() as usize * both.len() / 2..][..both.len() / 2];
        let digits = base.pick_indices(stored, 0, usize::MAX / 2).into();
        Opening { radix: base.number(), whole: base.whole_digits() as usize, digits }
    };
    Base::NAMES.map(opening).into()
}
