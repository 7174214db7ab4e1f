//! Exact arithmetic in Q(√5, √13, √17).

use std::ops::{Mul, Sub};

use rug::{Integer, Rational};

use crate::arith::{Ball, Cancelled, Control, both, threads};

/// The square roots of these numbers are the field's basis. Bits 0, 1 and 2 of an index stand for 5, 13 and 17.
const RADICANDS: [u32; 8] = [1, 5, 13, 65, 17, 85, 221, 1105];

/// An element of the field, as its coefficients on the square roots of `RADICANDS`.
#[derive(Clone, Default)]
pub struct Element([Rational; 8]);

impl Element {
    /// The sum of `coefficient · √radicand` over `terms`. A coefficient is the text of a fraction, such as `-3/2`.
    pub fn new(terms: &[(&str, u32)]) -> Self {
        let mut element = Self::default();
        for (coefficient, radicand) in terms {
            let index = RADICANDS.iter().position(|known| known == radicand);
            element.0[index.expect("a radicand of the field")] = coefficient.parse().expect("a fraction");
        }
        element
    }

    pub fn pow(&self, power: u32) -> Self {
        (1..power).fold(self.clone(), |product, _| &product * self)
    }

    /// The reciprocal. Each of three multiplications by a conjugate removes one square root from the denominator.
    pub fn inverse(&self) -> Self {
        let mut numerator = Self::new(&[("1", 1)]);
        let mut denominator = self.clone();
        for bit in [1, 2, 4] {
            let sign = |index: usize| if index & bit == 0 { 1 } else { -1 };
            let conjugate = Self(std::array::from_fn(|index| denominator.0[index].clone() * sign(index)));
            numerator = &numerator * &conjugate;
            denominator = &denominator * &conjugate;
        }
        Self(numerator.0.map(|coefficient| coefficient / &denominator.0[0]))
    }

    pub fn evaluate(&self, basis: &Basis) -> Ball {
        self.halves(basis).joined(&basis.root_17)
    }

    /// The first step of [`Element::evaluate`]. The second has a long product, but needs only one number of the basis.
    pub fn halves(&self, basis: &Basis) -> Halves {
        let precision = basis.root_17.precision();
        let denominator = self.0.iter().fold(Integer::from(1), |common, c| common.lcm(c.denom()));
        let half = |coefficients: &[Rational]| {
            let terms = coefficients.iter().zip(&basis.without_17).map(|(coefficient, root)| {
                let whole = (coefficient.clone() * &denominator).into_numer_denom().0;
                Ball::new(whole, precision) * root
            });
            terms.reduce(|sum, term| sum + term).expect("four terms")
        };
        let (plain, times_root) = threads::join(|| half(&self.0[..4]), || half(&self.0[4..]));
        Halves { plain, times_root, denominator: Ball::new(denominator, precision) }
    }
}

/// The number `(plain + times_root·√17) / denominator`.
pub struct Halves {
    plain: Ball,
    times_root: Ball,
    denominator: Ball,
}

impl Halves {
    pub fn joined(self, root_17: &Ball) -> Ball {
        (self.times_root * root_17 + self.plain) / self.denominator
    }
}

impl Mul for &Element {
    type Output = Element;

    fn mul(self, other: Self) -> Element {
        let mut product = Element::default();
        for (i, left) in self.0.iter().enumerate() {
            for (j, right) in other.0.iter().enumerate() {
                product.0[i ^ j] += Rational::from(left * right) * RADICANDS[i & j];
            }
        }
        product
    }
}

impl Sub<i32> for Element {
    type Output = Self;

    fn sub(mut self, whole: i32) -> Self {
        self.0[0] -= whole;
        self
    }
}

/// The basis as balls. It holds the first four elements and √17, which times those gives the other four.
pub struct Basis {
    without_17: [Ball; 4],
    root_17: Ball,
}

impl Basis {
    pub fn new(precision: usize, control: &Control) -> Result<Self, Cancelled> {
        let root = |radicand| control.check().map(|()| Ball::new(radicand, precision).sqrt());
        let (root_5, root_13) = both(precision, || root(5), || root(13));
        let root_5 = root_5?;
        let root_13 = root_13?;
        let (root_17, root_65) = both(precision, || root(17), || &root_5 * &root_13);
        Ok(Self { without_17: [Ball::new(1, precision), root_5, root_13, root_65], root_17: root_17? })
    }

    pub fn into_root_17(self) -> Ball {
        self.root_17
    }
}
