//! The ring class field that holds a series' constants.

use rug::Rational;

use super::conjugates::{Conjugates, GenusField, Setback};
use super::invariants::Invariants;
use super::steps::Steps;
use super::tower::Tower;
use crate::arith::Control;
use crate::series::exact::class_group::{Chain, ClassGroup};
use crate::series::{Disagreement, ErrorKind};

/// The first precision assumes that θ is the smaller invariant. If that has a zero resolvent a longer θ is used, so
/// the precision may be doubled this many times.
const DOUBLINGS: u32 = 3;

/// Each d with the coefficient of √d in a number of the genus field.
pub type Coordinates = Vec<(i64, Rational)>;

pub struct Field {
    invariants: Invariants,
    chain: Chain,
    genus_field: GenusField,
}

impl Field {
    pub fn new(invariants: Invariants) -> Self {
        let group = ClassGroup::new(invariants.size());
        let chain = group.chain();
        Self { genus_field: GenusField::new(&group, &chain), invariants, chain }
    }

    /// The steps that write the invariants in radicals, and then z, a and b. The class number must have no prime
    /// factor above 5.
    pub fn in_radicals(&self, control: &Control) -> Result<Steps, ErrorKind> {
        self.with_enough_bits(control, |numbers, precision| {
            let size = self.invariants.size();
            let steps = Steps::default();
            let mut tower = Tower { genus_field: &self.genus_field, size, precision, control, steps };
            let formulas = tower.express(&numbers, &self.chain.indices)?;
            let signs = numbers.map(|number| if number.0[0].re.is_negative() { -1 } else { 1 });
            self.invariants.finish(&mut tower.steps, std::array::from_fn(|at| formulas[at].clone()), signs);
            Ok(tower.steps)
        })
    }

    /// The two invariants as sums of square roots, or `None` unless both lie in the genus field.
    pub fn in_genus_field(&self, control: &Control) -> Result<Option<[Coordinates; 2]>, ErrorKind> {
        let squares = self.chain.indices.iter().product();
        self.with_enough_bits(control, |numbers, _| {
            // With balls this narrow, conjugates that are equal are sure to be found so.
            let is_narrow = |number: &Conjugates| {
                let mut parts = number.0.iter().flat_map(|value| [&value.re, &value.im]);
                parts.all(|part| part.clone().scaled(8).holds_at_most_one_integer())
            };
            if !numbers.iter().all(is_narrow) {
                return Err(Setback::Imprecise);
            }
            let [Some(first), Some(second)] = numbers.map(|number| number.descended(squares)) else {
                return Ok(None);
            };
            Ok(Some([self.genus_field.coordinates(&first)?, self.genus_field.coordinates(&second)?]))
        })
    }

    fn with_enough_bits<T>(
        &self,
        control: &Control,
        attempt: impl Fn([Conjugates; 2], usize) -> Result<T, Setback>,
    ) -> Result<T, ErrorKind> {
        // Each storey multiplies its numbers by θ, and the powers of θ start from θᵖ.
        let [smaller, larger] = self.invariants.bits();
        let indices = &self.chain.indices;
        let first = larger + smaller * (indices.len() + indices.iter().max().map_or(0, |p| p - 1)) + 128;
        for precision in (0..=DOUBLINGS).map(|doublings| first << doublings) {
            match attempt(self.invariants.conjugates(&self.chain.classes, precision, control)?, precision) {
                Ok(result) => return Ok(result),
                Err(Setback::Failed(error)) => return Err(error),
                Err(Setback::Imprecise) => {}
            }
        }
        Err(Disagreement::GuardExhausted { bits: first << DOUBLINGS }.into())
    }
}
