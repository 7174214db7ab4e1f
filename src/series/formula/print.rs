//! Formulas as one line of a programming language, with only the brackets that they need.

use std::fmt;

use super::{Expr, Operator};

/// How tightly a formula's outermost operation binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Sum,
    Product,
    Power,
    Atom,
}

impl Expr {
    pub fn precedence(&self) -> Precedence {
        match self {
            Self::Negative(_) | Self::Binary(Operator::Add | Operator::Subtract, ..) => Precedence::Sum,
            Self::Binary(Operator::Multiply | Operator::Divide, ..) => Precedence::Product,
            Self::Binary(Operator::Power, ..) => Precedence::Power,
            _ => Precedence::Atom,
        }
    }
}

impl Operator {
    /// The least precedence at which the left and the right operand need no brackets.
    pub fn operand_precedences(self) -> [Precedence; 2] {
        match self {
            Self::Add | Self::Subtract => [Precedence::Sum, Precedence::Product],
            Self::Multiply | Self::Divide => [Precedence::Product, Precedence::Power],
            Self::Power => [Precedence::Atom, Precedence::Atom],
        }
    }
}

/// A language that writes operators between their operands. It supplies what differs from PARI/GP.
pub trait Syntax {
    const POWER: &'static str = "^";

    /// The language's own text for `formula`, if it has one. It must bind as tightly as `formula` does.
    fn special(&self, formula: &Expr) -> Option<String>;

    fn print(&self, formula: &Expr) -> String {
        self.special(formula).unwrap_or_else(|| match formula {
            Expr::Integer(value) => value.to_string(),
            Expr::Name(name) => name.clone(),
            Expr::Negative(inner) => format!("-{}", self.operand(inner, Precedence::Product)),
            Expr::Binary(operator, left, right) => {
                let sign = match operator {
                    Operator::Add => " + ",
                    Operator::Subtract => " - ",
                    Operator::Multiply => "*",
                    Operator::Divide => "/",
                    Operator::Power => Self::POWER,
                };
                let [for_left, for_right] = operator.operand_precedences();
                format!("{}{sign}{}", self.operand(left, for_left), self.operand(right, for_right))
            }
            Expr::Root(radicand, 2) => format!("sqrt({})", self.print(radicand)),
            Expr::Root(radicand, order) => format!("sqrtn({}, {order})", self.print(radicand)),
            Expr::Call(name, arguments) => format!("{name}({})", self.list(arguments)),
            Expr::Infinite { operator, first, term } => {
                let name = if *operator == Operator::Add { "suminf" } else { "prodinf" };
                format!("{name}(n = {first}, {})", self.print(term))
            }
        })
    }

    /// Prints `formula`, in brackets if it binds less tightly than `least`.
    fn operand(&self, formula: &Expr, least: Precedence) -> String {
        let text = self.print(formula);
        if formula.precedence() < least { format!("({text})") } else { text }
    }

    fn list(&self, formulas: &[Expr]) -> String {
        formulas.iter().map(|formula| self.print(formula)).collect::<Vec<_>>().join(", ")
    }
}

struct Gp;

impl Syntax for Gp {
    fn special(&self, _: &Expr) -> Option<String> {
        None
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&Gp.print(self))
    }
}
