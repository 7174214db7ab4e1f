//! Fixed-point numbers, and a checksum that protects one from its last product until its digits are checked.

use rug::Integer;

use super::ball::Ball;
use super::magnitude::Magnitude;
use crate::arith::cpu::threads;
use crate::arith::integer::linear::shifted;
use crate::arith::integer::residue::Residue;
use crate::arith::product::mul;

/// A non-negative number `value / 2^point`, with an error of at most `error` units of `2^−point`.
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

    fn residue(&self) -> Residue {
        Residue::of(&self.value) * Residue::HALF.pow(self.point)
    }

    #[cfg(test)]
    pub fn to_ball(&self) -> Ball {
        Ball::from_parts(self.value.clone(), 0, self.error, self.point).scaled(-(self.point as i64))
    }
}

/// A fixed-point number with a checksum. Operations update the checksum and never recompute it from the number, so
/// a later fault in the value or the point shows when the digits are checked.
pub struct Checksummed {
    pub number: Fixed,
    /// The residue of the fraction `value / 2^point`.
    pub residue: Residue,
    /// A second copy of the error, so that a fault in one cannot make a digit seem certain.
    pub error: Magnitude,
}

impl Checksummed {
    #[cfg(test)]
    pub fn new(number: Fixed) -> Self {
        Self { residue: number.residue(), error: number.error, number }
    }

    /// The untruncated product `a·b`. Its residue comes from the factors, and so checks the multiplication.
    pub fn product(a: Fixed, b: Fixed) -> Self {
        let (a_residue, b_residue) = threads::join(|| a.residue(), || b.residue());
        let error = Magnitude::above(&a.value) * b.error + (Magnitude::above(&b.value) + b.error) * a.error;
        let number = Fixed { value: mul(&a.value, &b.value), point: a.point + b.point, error };
        Self { number, residue: a_residue * b_residue, error }
    }

    /// The same number with only `point` bits after the point.
    pub fn truncated(self, point: usize) -> Self {
        let Self { number, residue, error } = self;
        let dropped = number.point - point;
        let lost = Residue::of_low_bits(&number.value, dropped) * Residue::HALF.pow(number.point);
        let shift = -(dropped as i64);
        let rescaled = |error: Magnitude| error.scaled(shift) + Magnitude::power_of_two(0);
        Self {
            number: Fixed { value: shifted(&number.value, shift), point, error: rescaled(number.error) },
            residue: residue - lost,
            error: rescaled(error),
        }
    }

    /// The same number with its error bound raised by `units`.
    pub fn widened(mut self, units: Magnitude) -> Self {
        self.number.error = self.number.error + units;
        self.error = self.error + units;
        self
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
            let Checksummed { number, residue, error } = Checksummed::product(fixed(&a), fixed(&b)).truncated(point);
            prop_assert_eq!((residue, error), (number.residue(), number.error));
            let largest = rug::Rational::from((a + 5) * (b + 5)) >> 2000u32;
            prop_assert!(number.to_ball().contains(&largest));
        }
    }
}
