//! The first digits of π, computed here, which an archive's first digits must equal.

use std::sync::OnceLock;

use super::Cause;
use crate::arith::{Control, Radix};
use crate::series;

/// The number of reference digits after the point. Computing them takes a few milliseconds.
pub const DIGITS: u64 = 10_000;

/// The reference digits in each radix, computed on first use.
#[derive(Default)]
pub struct ReferenceDigits([OnceLock<Vec<u8>>; 2]);

impl ReferenceDigits {
    /// The digits in ASCII from position 0, without the point.
    pub fn digits(&self, radix: Radix) -> &[u8] {
        self.0[radix as usize].get_or_init(|| {
            let series = "chudnovsky".parse().expect("it is in the catalogue");
            let text = series::digits(series, DIGITS, radix, &Control::default());
            text.expect("so few digits are within every limit").replace('.', "").into_bytes()
        })
    }

    /// Checks a header's `FirstDigits` field, which every file of a set repeats, against π.
    pub fn check_claim(&self, radix: Radix, claim: Option<&str>) -> Result<(), Cause> {
        let claim = claim.ok_or(Cause::NoFirstDigits)?;
        let (whole, fraction) = claim.split_once('.').unwrap_or_default();
        let (our_whole, our_fraction) = self.digits(radix).split_at(1);
        let is_ours = whole.as_bytes() == our_whole
            && !fraction.is_empty()
            && our_fraction.starts_with(fraction.to_ascii_lowercase().as_bytes());
        is_ours.then_some(()).ok_or_else(|| Cause::OtherConstant { claim: claim.into(), radix: radix.base() })
    }
}
