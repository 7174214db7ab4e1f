//! Digit extraction, for short ranges in radix 16 and 2 beyond the digits that are stored or computed on demand.

use std::ops::Range;

use super::Digits;
use crate::arith::{Control, Kernel, Radix};
use crate::base::Base;
use crate::limit::Quantity;
use crate::series::compute::cost::extraction_cost;
use crate::series::compute::far_digits::extract_hex;
use crate::service::{Bound, Cost, Error, Lane};

const MAX_HEX_DIGITS: u64 = 32;

/// The memory that an extraction reserves. It needs very little.
const BYTES: u64 = 1 << 20;

impl Digits {
    pub(super) fn can_extract(&self, base: Base, positions: &Range<u64>) -> bool {
        base.radix() == Radix::Hex
            && (1..=MAX_HEX_DIGITS * base.per_stored_digit()).contains(&(positions.end - positions.start))
            && base.stored_position(positions.end - 1) <= self.settings.on_demand_position
    }

    /// Extracts the digits at `positions`, or returns `None` if they should come from stored blocks.
    pub(super) async fn far(&self, base: Base, positions: Range<u64>) -> Result<Option<Vec<u8>>, Error> {
        if base.radix() != Radix::Hex || positions.is_empty() {
            return Ok(None);
        }
        let hex = base.stored_positions(&positions);
        let furthest = self.settings.on_demand_position;
        let is_far = || self.prefix.last_on_offer(Radix::Hex) < furthest.min(hex.end - 1);
        if !is_far() {
            return Ok(None);
        }
        let key = format!("far digits {hex:?}");
        if let Some(answer) = self.cache.answer(&key) {
            return Ok(Some(base.pick(&answer.body, &positions)));
        }
        // Another process may have stored these digits since the last look.
        self.prefix.refresh_if_quick().await;
        if !is_far() {
            return Ok(None);
        }

        let scaled = |hex_digits: u64| hex_digits * base.per_stored_digit();
        let count = scaled(MAX_HEX_DIGITS);
        let position = scaled(furthest);
        let last = positions.end - 1;
        if positions.end - positions.start > count {
            let offered = scaled(self.prefix.last_on_offer(Radix::Hex));
            Quantity::LastPosition.at_most(last, offered, Bound::FarCount { count, position })?;
        }
        Quantity::LastPosition.at_most(last, position, Bound::FarPosition)?;

        let lane = lane_for(hex.end, Kernel::active());
        let work =
            move |control: &Control| extract_hex(hex.start, (hex.end - hex.start) as usize, true, control);
        let answer = self.answers.compute(key, lane, BYTES, work).await?;
        Ok(Some(base.pick(&answer.body, &positions)))
    }
}

fn lane_for(position: u64, kernel: Kernel) -> Lane {
    Cost { size: MAX_HEX_DIGITS, work: extraction_cost(position, kernel) }.lane()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Position two million takes 90 ms of processor time with vectors, and 460 ms without.
    #[test]
    fn the_light_lane_ends_sooner_without_vectors() {
        assert_eq!(lane_for(2_000_000, Kernel::Fma), Lane::Light);
        assert_eq!(lane_for(2_000_000, Kernel::Gmp), Lane::Medium);
        assert_eq!(lane_for(400_000, Kernel::Gmp), Lane::Light);
        assert_eq!(lane_for(1_000_000_000_000, Kernel::Fma), Lane::Medium);
    }
}
