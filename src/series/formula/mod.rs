//! Formulas in PARI/GP's notation, as trees. One tree is evaluated in balls and printed in every format.

mod error;
mod evaluate;
mod parse;
mod print;
#[cfg(test)]
mod tests;

use std::ops::{Add, Div, Mul, Neg, Sub};

use rug::Integer;

pub use self::error::FormulaError;
pub use self::evaluate::Scope;
#[cfg(feature = "server")]
pub use self::print::{Precedence, Syntax};

/// A node of a formula.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    /// An integer that is not negative.
    Integer(Integer),
    Name(String),
    Negative(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// The positive root of the given order.
    Root(Box<Expr>, u32),
    /// A function other than a root. Only the modular route has these.
    Call(String, Vec<Expr>),
    /// The sum (`Add`) or the product (`Multiply`) of `term` over every n from `first` on.
    Infinite {
        operator: Operator,
        first: u32,
        term: Box<Expr>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

impl Expr {
    pub fn integer(value: impl Into<Integer>) -> Self {
        let value = value.into();
        if value.is_negative() { -Self::Integer(-value) } else { Self::Integer(value) }
    }

    pub fn root(self, order: u32) -> Self {
        Self::Root(self.into(), order)
    }

    /// Parses a formula that this program wrote, and so cannot be malformed.
    pub fn from_own(formula: &str) -> Self {
        formula.parse().expect("the program's own formulas are well formed")
    }

    pub fn binary(operator: Operator, left: Self, right: Self) -> Self {
        Self::Binary(operator, left.into(), right.into())
    }

    /// This node and all those below it.
    fn nodes(&self) -> Vec<&Self> {
        let mut nodes = vec![self];
        let mut visited = 0;
        while let Some(&node) = nodes.get(visited) {
            match node {
                Self::Integer(_) | Self::Name(_) => {}
                Self::Negative(inner) | Self::Root(inner, _) | Self::Infinite { term: inner, .. } => {
                    nodes.push(inner)
                }
                Self::Binary(_, left, right) => nodes.extend([&**left, right]),
                Self::Call(_, arguments) => nodes.extend(arguments),
            }
            visited += 1;
        }
        nodes
    }

    /// The lengths in bits of all the formula's integers.
    pub fn integer_bits(&self) -> impl Iterator<Item = u32> {
        let bits =
            |node: &Self| if let Self::Integer(value) = node { Some(value.significant_bits()) } else { None };
        self.nodes().into_iter().filter_map(bits)
    }

    /// Whether the formula holds only integers and operators.
    #[cfg(feature = "server")]
    pub fn is_rational(&self) -> bool {
        self.nodes()
            .iter()
            .all(|node| matches!(node, Self::Integer(_) | Self::Negative(_) | Self::Binary(..)))
    }

    #[cfg(feature = "server")]
    pub fn calls(&self, function: &str) -> bool {
        self.nodes().iter().any(|node| matches!(node, Self::Call(name, _) if name == function))
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $operator:ident),*) => {$(
        impl $name for Expr {
            type Output = Self;

            fn $method(self, right: Self) -> Self {
                Self::binary(Operator::$operator, self, right)
            }
        }
    )*};
}
operators!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide);

impl Neg for Expr {
    type Output = Self;

    fn neg(self) -> Self {
        Self::Negative(self.into())
    }
}
