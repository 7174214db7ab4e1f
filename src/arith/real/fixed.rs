//! Fixed-point numbers, and a checksum that follows one from its origin to its digits.

use rug::Integer;

use super::ball::Ball;
use super::magnitude::Magnitude;
use crate::arith::integer::linear::shifted;
use crate::arith::integer::residue::Residue;
use crate::arith::product::mul;

/// A number that is not negative, as `value / 2^point` to within `error` units.
pub struct Fixed {
    pub value: Integer,
    pub point: usize,
    pub error: Magnitude,
}

impl Fixed {
    pub fn new(ball: &Ball, point: usize) -> Self {
        let (value, error) = ball.to_fixed(point);
        Self { value, point, error }
    }

    #[cfg(test)]
    pub fn to_ball(&self) -> Ball {
        Ball::from_parts(self.value.clone(), 0, self.error, self.point).scaled(-(self.point as i64))
    }
}

/// A number with the residue that its value ought to have. The residue is never taken afresh, so a
/// later fault in the value shows when the digits are checked.
pub struct Checksummed {
    pub number: Fixed,
    pub residue: Residue,
}

impl Checksummed {
    #[cfg(test)]
    pub fn new(number: Fixed) -> Self {
        Self { residue: Residue::of(&number.value), number }
    }

    /// The whole product. Its residue comes from the factors, and so checks the multiplication.
    pub fn product(a: Fixed, b: Fixed) -> Self {
        let (a_residue, b_residue) = rayon::join(|| Residue::of(&a.value), || Residue::of(&b.value));
        let error = Magnitude::above(&a.value) * b.error + (Magnitude::above(&b.value) + b.error) * a.error;
        let number = Fixed { value: mul(&a.value, &b.value), point: a.point + b.point, error };
        Self { number, residue: a_residue * b_residue }
    }

    /// The same number with only `point` bits after the point.
    pub fn truncated(self, point: usize) -> Self {
        let Fixed { value, error, .. } = &self.number;
        let dropped = self.number.point - point;
        let residue = (self.residue - Residue::of_low_bits(value, dropped)) * Residue::HALF.pow(dropped);
        let shift = -(dropped as i64);
        let error = error.scaled(shift) + Magnitude::power_of_two(0);
        Self { number: Fixed { value: shifted(value, shift), point, error }, residue }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::arith::testing::{config, integer};

    proptest! {
        #![proptest_config(config(200))]

        #[test]
        fn a_truncated_product_holds_the_truth_and_its_predicted_residue(
            a in integer(1..2000), b in integer(1..2000), point in 0..=2000usize,
        ) {
            let fixed = |value: &Integer| Fixed { value: value.clone(), point: 1000, error: Magnitude::new(5.0, 0) };
            let Checksummed { number, residue } = Checksummed::product(fixed(&a), fixed(&b)).truncated(point);
            prop_assert_eq!(residue, Residue::of(&number.value));
            let largest = rug::Rational::from((a + 5) * (b + 5)) >> 2000u32;
            prop_assert!(number.to_ball().contains(&largest));
        }
    }
}
