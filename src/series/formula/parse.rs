//! A recursive-descent parser for formulas. It also takes the signs that come with text copied from a paper.

use std::str::FromStr;

use super::error::{MAX_DEPTH, MAX_LENGTH, MAX_ROOT_ORDER};
use super::{Expr, FormulaError, Operator};

/// The most of an unknown name that an error repeats.
const MAX_NAME_CHARS: usize = 40;

type Parsed = Result<Expr, FormulaError>;

impl FromStr for Expr {
    type Err = FormulaError;

    fn from_str(text: &str) -> Parsed {
        if text.chars().nth(MAX_LENGTH).is_some() {
            return Err(FormulaError::TooLong);
        }
        let mut parser = Parser { text, rest: text, depth: 0 };
        let formula = parser.sum()?;
        if parser.rest.trim_start().is_empty() { Ok(formula) } else { Err(parser.unexpected()) }
    }
}

struct Parser<'a> {
    text: &'a str,
    /// The end of `text` that is still unread.
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    /// Consumes one of `tokens` if it comes next, and says whether it did.
    fn take(&mut self, tokens: &[&str]) -> bool {
        let rest = tokens.iter().find_map(|token| self.rest.trim_start().strip_prefix(token));
        rest.map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<(), FormulaError> {
        if self.take(&[token]) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        let text = self.rest.trim_start();
        let (taken, rest) = text.split_at(text.find(|c| !is_wanted(c)).unwrap_or(text.len()));
        self.rest = rest;
        taken
    }

    fn unexpected(&self) -> FormulaError {
        let rest = self.rest.trim_start();
        let column = self.text[..self.text.len() - rest.len()].chars().count() + 1;
        match rest.chars().next() {
            None => FormulaError::UnexpectedEnd,
            Some(next) if next.is_ascii_alphanumeric() || "(√".contains(next) => {
                FormulaError::MissingOperator { column }
            }
            Some(found) => FormulaError::Unexpected { found, column },
        }
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Parsed) -> Parsed {
        if self.depth == MAX_DEPTH {
            return Err(FormulaError::TooDeep);
        }
        self.depth += 1;
        let inner = parse(self);
        self.depth -= 1;
        inner
    }

    fn take_minus(&mut self) -> bool {
        self.take(&["-", "−"])
    }

    fn sum(&mut self) -> Parsed {
        self.take(&["+"]);
        let mut sum = if self.take_minus() { -self.product()? } else { self.product()? };
        loop {
            sum = match () {
                () if self.take(&["+"]) => sum + self.product()?,
                () if self.take_minus() => sum - self.product()?,
                () => return Ok(sum),
            };
        }
    }

    fn product(&mut self) -> Parsed {
        let mut product = self.power()?;
        loop {
            product = match () {
                () if self.take(&["*", "×", "·"]) => product * self.power()?,
                () if self.take(&["/"]) => product / self.power()?,
                () => return Ok(product),
            };
        }
    }

    fn power(&mut self) -> Parsed {
        if self.take_minus() {
            return Ok(-self.nested(Self::power)?);
        }
        let base = self.atom()?;
        if !self.take(&["^", "**"]) {
            return Ok(base);
        }
        let exponent = self.nested(Self::power)?;
        // A fractional power becomes a root, so that no format needs to know about fractional exponents.
        if let Expr::Binary(Operator::Divide, numerator, denominator) = &exponent
            && let (Expr::Integer(power), Expr::Integer(order)) = (&**numerator, &**denominator)
            && let Some(order @ 2..=MAX_ROOT_ORDER) = order.to_u32()
            && !power.is_divisible_u(order)
        {
            let root = base.root(order);
            return Ok(if *power == 1 {
                root
            } else {
                Expr::binary(Operator::Power, root, *numerator.clone())
            });
        }
        Ok(Expr::binary(Operator::Power, base, exponent))
    }

    fn atom(&mut self) -> Parsed {
        if self.take(&["("]) {
            let inside = self.nested(Self::sum)?;
            return self.expect(")").map(|()| inside);
        }
        if self.take(&["√"]) {
            return Ok(self.nested(Self::atom)?.root(2));
        }
        if self.rest.trim_start().starts_with(|c: char| c.is_ascii_digit()) {
            return self.integer();
        }
        let name = self.take_while(|c| c.is_ascii_alphanumeric() || c == '_');
        let name: String = name.chars().take(MAX_NAME_CHARS).collect();
        match () {
            () if name.is_empty() => Err(self.unexpected()),
            () if self.take(&["("]) => self.call(name),
            () => Ok(Expr::Name(name)),
        }
    }

    fn integer(&mut self) -> Parsed {
        let digits = self.take_while(|c| c.is_ascii_digit());
        // PARI/GP writes a floating-point integer with a point after it.
        let rest = self.rest.strip_prefix('.').unwrap_or(self.rest);
        if rest.starts_with(|c: char| c.is_ascii_digit() || matches!(c, 'e' | 'E')) {
            return Err(FormulaError::DecimalInExpression);
        }
        self.rest = rest;
        Ok(Expr::Integer(digits.parse().expect("these are digits")))
    }

    /// Parses a function's arguments and its closing bracket.
    fn call(&mut self, name: String) -> Parsed {
        let is_infinite = matches!(&*name, "suminf" | "prodinf") && self.take(&["n ="]);
        let mut arguments = vec![self.nested(Self::sum)?];
        while self.take(&[","]) {
            arguments.push(self.nested(Self::sum)?);
        }
        self.expect(")")?;
        match (&*name.to_lowercase(), &arguments[..]) {
            ("sqrt", [radicand]) => Ok(radicand.clone().root(2)),
            ("sqrtn", [radicand, Expr::Integer(order)]) if *order >= 2 => match order.to_u32() {
                Some(order @ ..=MAX_ROOT_ORDER) => Ok(radicand.clone().root(order)),
                _ => Err(FormulaError::RootTooHigh),
            },
            (_, [Expr::Integer(first), term]) if is_infinite && let Some(first) = first.to_u32() => {
                let operator = if name == "suminf" { Operator::Add } else { Operator::Multiply };
                Ok(Expr::Infinite { operator, first, term: term.clone().into() })
            }
            _ => Ok(Expr::Call(name, arguments)),
        }
    }
}
