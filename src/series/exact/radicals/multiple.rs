//! Formulas with their rational factor held apart, so that common factors and powers can be taken out.

use rug::ops::Pow;
use rug::{Integer, Rational};

use crate::series::exact::surd::{Surd, extract_power};
use crate::series::formula::{Expr, Operator};

/// The number `scale · Π factors / Π divisors`.
#[derive(Clone)]
pub struct Multiple {
    pub scale: Rational,
    factors: Vec<Expr>,
    divisors: Vec<Expr>,
}

impl From<Expr> for Multiple {
    fn from(formula: Expr) -> Self {
        Self { factors: vec![formula], ..Self::rational(1) }
    }
}

impl From<&Surd> for Multiple {
    fn from(surd: &Surd) -> Self {
        let irrational = Self::rational(surd.radicand.clone()).root(2).scaled(surd.coefficient.clone());
        Self::sum([Self::rational(surd.rational.clone()), irrational])
    }
}

impl Multiple {
    pub fn rational(value: impl Into<Rational>) -> Self {
        Self { scale: value.into(), factors: Vec::new(), divisors: Vec::new() }
    }

    pub fn scaled(mut self, factor: impl Into<Rational>) -> Self {
        self.scale *= factor.into();
        self
    }

    pub fn times(mut self, other: &Self) -> Self {
        self.factors.extend_from_slice(&other.factors);
        self.divisors.extend_from_slice(&other.divisors);
        self.scaled(other.scale.clone())
    }

    pub fn over(self, other: &Self) -> Self {
        let Self { scale, factors, divisors } = other.clone();
        self.times(&Self { scale: scale.recip(), factors: divisors, divisors: factors })
    }

    /// The number without its rational factor.
    pub fn unit(&self) -> Self {
        Self { scale: 1.into(), ..self.clone() }
    }

    /// The largest rational that leaves each term's scale an integer, with the sign of the first term.
    pub fn content(terms: &[Self]) -> Rational {
        let scales = terms.iter().map(|term| &term.scale).filter(|scale| !scale.is_zero());
        let Some(first) = scales.clone().next() else { return 1.into() };
        let numerator = scales.clone().fold(Integer::new(), |common, scale| common.gcd(scale.numer()));
        let denominator = scales.fold(Integer::from(1), |common, scale| common.lcm(scale.denom()));
        Rational::from((numerator, denominator)) * first.clone().signum()
    }

    /// The sum of `terms`, with their common factor taken out.
    pub fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        let mut terms: Vec<_> = terms.into_iter().filter(|term| !term.scale.is_zero()).collect();
        if terms.len() < 2 {
            return terms.pop().unwrap_or(Self::rational(0));
        }
        let content = Self::content(&terms);
        let mut terms = terms.into_iter().map(|term| term.scaled(content.clone().recip()));
        let first = terms.next().expect("there are two terms").formula();
        let sum = terms.fold(first, |sum, term| {
            if term.scale.is_negative() { sum - term.scaled(-1).formula() } else { sum + term.formula() }
        });
        Self::from(sum).scaled(content)
    }

    /// The root of a positive number, with every power of a small prime taken out of the radicand.
    pub fn root(self, order: u32) -> Self {
        let (numerator, denominator) = self.scale.clone().abs().into_numer_denom();
        let (outside, inside) = extract_power(numerator * denominator.clone().pow(order - 1), order);
        let radicand = self.unit().scaled(inside).scaled(self.scale.signum()).formula();
        let root = if radicand == Expr::integer(1) { Self::rational(1) } else { radicand.root(order).into() };
        root.scaled((outside, denominator))
    }

    pub fn formula(&self) -> Expr {
        let (numerator, denominator) = self.scale.clone().abs().into_numer_denom();
        let mut factors = self.factors.clone();
        let mut is_negative = self.scale.is_negative();
        // A negated difference reads better with its two sides swapped.
        if is_negative && let [Expr::Binary(Operator::Subtract, left, right)] = &mut factors[..] {
            std::mem::swap(left, right);
            is_negative = false;
        }
        let product = |whole: Integer, factors: Vec<Expr>| {
            (whole != 1)
                .then_some(Expr::Integer(whole))
                .into_iter()
                .chain(factors)
                .reduce(|left, right| left * right)
        };
        let above = product(numerator, factors).unwrap_or(Expr::integer(1));
        let size =
            product(denominator, self.divisors.clone()).into_iter().fold(above, |above, below| above / below);
        if is_negative { -size } else { size }
    }
}
