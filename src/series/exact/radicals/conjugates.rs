//! A real algebraic integer of the ring class field, held as the balls of its conjugates.

use rug::{Integer, Rational};

use crate::arith::{Ball, Cancelled, Magnitude};
use crate::series::exact::class_group::{Chain, ClassGroup, genus_character};
use crate::series::exact::complex::Complex;
use crate::series::{Disagreement, ErrorKind};

/// Why an attempt at one precision gave no result.
pub enum Setback {
    /// A ball is too wide, so more bits are needed.
    Imprecise,
    Failed(ErrorKind),
}

impl From<Cancelled> for Setback {
    fn from(cancelled: Cancelled) -> Self {
        Self::Failed(cancelled.into())
    }
}

/// The number's value at each coset of a subgroup that fixes it, in the order of the [`Chain`]. The first is the
/// number itself.
#[derive(Clone)]
pub struct Conjugates(pub Vec<Complex>);

impl Conjugates {
    /// A new number, whose conjugates `combine` makes from each run of `length` of this one's.
    pub fn by_runs(&self, length: usize, combine: impl Fn(&[Complex]) -> Complex) -> Self {
        Self(self.0.chunks(length).map(combine).collect())
    }

    /// The same number on the cosets of a larger subgroup, if each run of `length` conjugates is surely equal.
    ///
    /// The test is exact. An algebraic integer whose conjugates are all below 1 in size has norm 0, and so is 0.
    pub fn descended(&self, length: usize) -> Option<Self> {
        let are_equal = |run: &[Complex]| {
            let is_small = |difference: Complex| difference.upper_bound() < Magnitude::power_of_two(-2);
            run.iter().all(|value| is_small(value.clone() - &run[0]))
        };
        self.0.chunks(length).all(are_equal).then(|| self.by_runs(length, |run| run[0].clone()))
    }

    /// An estimate of the bits in the largest conjugate.
    pub fn bits(&self) -> i64 {
        self.0.iter().map(|value| value.upper_bound().bits()).fold(0, i64::max)
    }
}

/// The real genus field, whose numbers are the sums of rational multiples of certain √d.
pub struct GenusField {
    discriminant: i64,
    /// Each d, and the sign of √d at each coset of the squares.
    characters: Vec<(i64, Vec<i64>)>,
}

impl GenusField {
    pub fn new(group: &ClassGroup, chain: &Chain) -> Self {
        let cosets = chain.classes.iter().step_by(chain.indices.iter().product());
        let signs =
            |radicand| (radicand, cosets.clone().map(|class| genus_character(radicand, *class)).collect());
        let discriminant = -(chain.classes[0].size() as i64);
        Self { discriminant, characters: group.genus_radicands().into_iter().map(signs).collect() }
    }

    /// Each d with the coefficient of √d in `number`, which is given on the cosets of the squares.
    pub fn coordinates(&self, number: &Conjugates) -> Result<Vec<(i64, Rational)>, Setback> {
        let coordinate = |(radicand, signs): &(i64, Vec<i64>)| {
            let terms = number.0.iter().zip(signs).map(|(value, sign)| &value.re * *sign);
            let sum = terms.fold(Ball::new(0, 64), |sum, term| sum + term);
            // This is the trace of the number times √d, which is a rational integer.
            let trace = self.integer(&(Ball::new(*radicand, sum.precision()).sqrt() * sum))?;
            Ok((*radicand, Rational::from((trace, radicand * signs.len() as i64))))
        };
        self.characters.iter().map(coordinate).collect()
    }

    fn integer(&self, ball: &Ball) -> Result<Integer, Setback> {
        if !ball.holds_at_most_one_integer() {
            return Err(Setback::Imprecise);
        }
        let discriminant = self.discriminant;
        ball.integer().ok_or(Setback::Failed(Disagreement::NotIntegral { discriminant }.into()))
    }
}
