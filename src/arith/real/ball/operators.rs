//! Operators, so that formulas on balls read as they are printed.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::Ball;

/// The precision of an `i64` operand. It holds the integer exactly, and is too low to raise a result's precision.
const WORD: usize = 64;

macro_rules! operator {
    ($name:ident, $method:ident, |$a:ident, $b:ident| $body:expr) => {
        impl $name<&Ball> for &Ball {
            type Output = Ball;

            fn $method(self, $b: &Ball) -> Ball {
                let $a = self;
                $body
            }
        }
        operator!(@forward $name, $method, Ball, Ball, |a, b| (&a, &b));
        operator!(@forward $name, $method, Ball, &Ball, |a, b| (&a, b));
        operator!(@forward $name, $method, &Ball, Ball, |a, b| (a, &b));
        operator!(@forward $name, $method, Ball, i64, |a, b| (&a, &Ball::new(b, WORD)));
        operator!(@forward $name, $method, &Ball, i64, |a, b| (a, &Ball::new(b, WORD)));
        operator!(@forward $name, $method, i64, Ball, |a, b| (&Ball::new(a, WORD), &b));
        operator!(@forward $name, $method, i64, &Ball, |a, b| (&Ball::new(a, WORD), b));
    };
    (@forward $name:ident, $method:ident, $left:ty, $right:ty, |$a:ident, $b:ident| ($x:expr, $y:expr)) => {
        impl $name<$right> for $left {
            type Output = Ball;

            fn $method(self, $b: $right) -> Ball {
                let $a = self;
                <&Ball as $name<&Ball>>::$method($x, $y)
            }
        }
    };
}

operator!(Add, add, |a, b| a.sum(b, false));
operator!(Sub, sub, |a, b| a.sum(b, true));
operator!(Mul, mul, |a, b| a.product(b));
operator!(Div, div, |a, b| a.quotient(b));

impl Neg for Ball {
    type Output = Self;

    fn neg(self) -> Self {
        Self { mid: -self.mid, ..self }
    }
}
