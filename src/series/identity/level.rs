//! The four sequences c(n) = (½)ₙ(1/s)ₙ(1 − 1/s)ₙ/n!³.

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::branch::Branch;
use crate::arith::integer::horner::Ratio;

/// The level N of a series, which fixes its coefficients c(n).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// c(n) = (6n)! / ((3n)! n!³ 1728ⁿ)
    One = 1,
    /// c(n) = (4n)! / (n!⁴ 256ⁿ)
    Two,
    /// c(n) = (2n)! (3n)! / (n!⁵ 108ⁿ)
    Three,
    /// c(n) = (2n)!³ / (n!⁶ 64ⁿ)
    Four,
}

impl Level {
    #[cfg(feature = "server")]
    pub(crate) const NAMES: [(&str, Self); 4] =
        [("1", Self::One), ("2", Self::Two), ("3", Self::Three), ("4", Self::Four)];

    /// N, from 1 to 4.
    pub fn number(self) -> u32 {
        self as u32
    }

    /// The words that follow an r in a message, such as " at level 2". They are empty for level 1, the default.
    pub(crate) fn in_words(self) -> String {
        if self == Self::One { String::new() } else { format!(" at level {}", self.number()) }
    }

    /// The s in c(n) = (½)ₙ(1/s)ₙ(1 − 1/s)ₙ/n!³.
    pub(crate) const fn s(self) -> u64 {
        [6, 4, 3, 2][self as usize - 1]
    }

    /// The K that makes `c(n)·Kⁿ` a whole number.
    pub(crate) fn scale(self) -> i64 {
        [1728, 256, 108, 64][self as usize - 1]
    }

    /// Pairs `(multiple, power)` such that `c(n)·Kⁿ` is the product of `(multiple·n)!^power` over them.
    pub(crate) fn factorials(self) -> &'static [(u64, i32)] {
        match self {
            Self::One => &[(6, 1), (3, -1), (1, -3)],
            Self::Two => &[(4, 1), (1, -4)],
            Self::Three => &[(2, 1), (3, 1), (1, -5)],
            Self::Four => &[(2, 3), (1, -6)],
        }
    }

    /// The exact coefficient c(n).
    pub(in crate::series) fn coefficient(self, n: u32) -> Rational {
        let mut parts = [Integer::from(1), Integer::from(self.scale()).pow(n)];
        for &(multiple, power) in self.factorials() {
            let factorial = Integer::from(Integer::factorial(multiple as u32 * n));
            parts[usize::from(power < 0)] *= factorial.pow(power.unsigned_abs());
        }
        Rational::from(<(Integer, Integer)>::from(parts))
    }

    /// `c(n + 1) / c(n)`, for n up to 600,000.
    pub(in crate::series) const fn ratio(self, n: u64) -> Ratio {
        let s = self.s();
        Ratio {
            numerator: (s * n + 1) * (2 * n + 1) * (s * n + s - 1),
            denominator: 2 * s * s * (n + 1).pow(3),
        }
    }

    /// The least whole r with |z| < 1.
    pub(in crate::series) fn min_r(self, branch: Branch) -> u64 {
        match branch {
            Branch::Negative => [7, 7, 8, 9][self as usize - 1],
            Branch::Positive => 2,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The definition by rising factorials is equation (6) of the paper.
    #[test]
    fn the_factorials_and_the_ratios_give_the_papers_coefficients() {
        for (level, s) in [(Level::One, 6), (Level::Two, 4), (Level::Three, 3), (Level::Four, 2)] {
            let mut expected = Rational::from(1);
            for n in 0..40u32 {
                assert_eq!(level.coefficient(n), expected);
                let rising = [(1, 2), (1, s), (s - 1, s)].map(|start| (Rational::from(start) + n) / (n + 1));
                let factor = rising.into_iter().product::<Rational>();
                let ratio = level.ratio(n.into());
                assert_eq!(Rational::from((ratio.numerator, ratio.denominator)), factor);
                expected *= factor;
            }
        }
    }
}
