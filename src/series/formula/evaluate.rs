//! The value of a formula as a ball. The work is bounded on any formula that parses.

use std::collections::HashMap;
use std::f64::consts::LOG2_10;

use rug::Rational;
use rug::ops::Pow;

use super::error::{MAX_POWER_OF_TEN, MAX_ROOT_ORDER};
use super::{Expr, FormulaError, Operator};
use crate::arith::Ball;

const MAX_LOG2: f64 = MAX_POWER_OF_TEN as f64 * LOG2_10;
/// The most bits in the numerator or the denominator of an exponent.
const MAX_EXPONENT_BITS: u32 = 60;

/// The precision of an evaluation, and the values of the names that are known so far.
pub struct Scope {
    precision: usize,
    values: HashMap<String, Ball>,
}

impl Scope {
    pub fn new(precision: usize) -> Self {
        Self { precision, values: HashMap::new() }
    }

    /// Evaluates `formula`, and gives its value to `name` for later formulas.
    pub fn define(&mut self, name: &str, formula: &Expr) -> Result<Ball, FormulaError> {
        let value = self.evaluate(formula)?;
        self.values.insert(name.into(), value.clone());
        Ok(value)
    }

    /// The value of `formula`. The error [`FormulaError::NearZero`] may go away at a higher precision.
    pub fn evaluate(&self, formula: &Expr) -> Result<Ball, FormulaError> {
        // A long sum is a deep tree, so its left side is walked in a loop, which cannot exhaust the stack.
        let mut first = formula;
        let mut operations = Vec::new();
        while let Expr::Binary(operator, left, right) = first {
            operations.push((*operator, right));
            first = left;
        }
        let first = match first {
            Expr::Integer(value) => Ball::new(value.clone(), self.precision),
            Expr::Name(name) if let Some(value) = self.values.get(name) => value.clone(),
            Expr::Name(name) | Expr::Call(name, _) => return Err(FormulaError::UnknownName(name.clone())),
            Expr::Infinite { .. } => return Err(FormulaError::UnknownName("n".into())),
            Expr::Negative(inner) => -self.evaluate(inner)?,
            Expr::Root(radicand, order) => root(&self.evaluate(radicand)?, *order)?,
            Expr::Binary(..) => unreachable!("the loop has passed every operator"),
        };
        operations
            .into_iter()
            .rev()
            .try_fold(first, |left, (operator, right)| self.apply(operator, left, right))
    }

    fn apply(&self, operator: Operator, left: Ball, right: &Expr) -> Result<Ball, FormulaError> {
        let value = match operator {
            Operator::Add => left + self.evaluate(right)?,
            Operator::Subtract => left - self.evaluate(right)?,
            Operator::Multiply => left * self.evaluate(right)?,
            Operator::Divide => left / nonzero(self.evaluate(right)?)?,
            Operator::Power => power(left, exact(right)?)?,
        };
        check_size(&value, 1.0)?;
        // A zero keeps the exponent of what it came from, which later products could make overflow.
        Ok(if value.upper_bound().is_zero() { Ball::new(0, self.precision) } else { value })
    }
}

fn nonzero(value: Ball) -> Result<Ball, FormulaError> {
    if value.accuracy() >= 1 { Ok(value) } else { Err(FormulaError::NearZero) }
}

/// Refuses a `value` whose power `exponent` is out of range.
fn check_size(value: &Ball, exponent: f64) -> Result<(), FormulaError> {
    let bound = value.upper_bound();
    if bound.is_zero() || (bound.log2() * exponent).abs() <= MAX_LOG2 {
        Ok(())
    } else {
        Err(FormulaError::TooLarge)
    }
}

fn root(radicand: &Ball, order: u32) -> Result<Ball, FormulaError> {
    match () {
        () if radicand.is_positive() => Ok(radicand.root(order)),
        () if radicand.is_negative() => Err(FormulaError::NegativeRadicand),
        () => Err(FormulaError::NearZero),
    }
}

fn power(base: Ball, exponent: Rational) -> Result<Ball, FormulaError> {
    let base = match exponent.denom().to_u32() {
        Some(1) => base,
        Some(order @ ..=MAX_ROOT_ORDER) => root(&base, order)?,
        _ => return Err(FormulaError::RootTooHigh),
    };
    let count = exponent.numer().to_i64().expect("exponents are short");
    // A vague base would make a radius that is out of range, even where the value is not.
    if count.unsigned_abs() > 1 && !base.upper_bound().is_zero() && base.accuracy() < 64 {
        return Err(FormulaError::NearZero);
    }
    check_size(&base, count as f64)?;
    let power = base.pow(count.unsigned_abs());
    if count < 0 { Ok(1 / nonzero(power)?) } else { Ok(power) }
}

/// The exact value of an exponent.
fn exact(formula: &Expr) -> Result<Rational, FormulaError> {
    let value = match formula {
        Expr::Integer(value) => value.into(),
        Expr::Negative(inner) => -exact(inner)?,
        Expr::Binary(operator, left, right) => exact_result(*operator, exact(left)?, exact(right)?)?,
        Expr::Name(name) | Expr::Call(name, _) => return Err(FormulaError::UnknownName(name.clone())),
        _ => return Err(FormulaError::IrrationalExponent),
    };
    let is_short =
        [value.numer(), value.denom()].iter().all(|part| part.significant_bits() <= MAX_EXPONENT_BITS);
    if is_short { Ok(value) } else { Err(FormulaError::TooLarge) }
}

fn exact_result(operator: Operator, left: Rational, right: Rational) -> Result<Rational, FormulaError> {
    match operator {
        Operator::Add => Ok(left + right),
        Operator::Subtract => Ok(left - right),
        Operator::Multiply => Ok(left * right),
        Operator::Divide if right.is_zero() => Err(FormulaError::NearZero),
        Operator::Divide => Ok(left / right),
        Operator::Power if !right.is_integer() => Err(FormulaError::IrrationalExponent),
        Operator::Power if left.is_zero() && right.is_negative() => Err(FormulaError::NearZero),
        Operator::Power => {
            let count = right.numer().to_i32().filter(|count| count.unsigned_abs() <= MAX_EXPONENT_BITS);
            Ok(left.pow(count.ok_or(FormulaError::TooLarge)?))
        }
    }
}
