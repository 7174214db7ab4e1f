//! Typesets formulas in LaTeX, so that long ones break across lines.

use crate::series::formula::{Expr, Operator, Precedence};

/// A long number may break across lines after each group of this many digits.
const UNBROKEN_DIGITS: usize = 10;

/// The widest formula, in characters, that goes into a fraction, a root or tall brackets. No line can break inside
/// those.
const MAX_BOX_WIDTH: usize = 56;

/// The width of an operator with its spaces, in characters.
const SIGN_WIDTH: usize = 2;

/// The equation `name = formula`.
pub fn equation(name: &str, formula: &Expr) -> String {
    format!("{} = {}", identifier(name).text, typeset(formula).text)
}

/// Adds places for line breaks to a long number.
pub fn breakable(number: &str) -> String {
    if number.len() <= MAX_BOX_WIDTH {
        return number.into();
    }
    let pieces: Vec<_> = number.as_bytes().chunks(UNBROKEN_DIGITS).map(String::from_utf8_lossy).collect();
    // The source is split into short lines too, because TeX reads a line at a time. It ignores line ends in math.
    pieces.chunks(5).map(|line| line.join(r"\allowbreak")).collect::<Vec<_>>().join("\\allowbreak\n    ")
}

/// A typeset part of a formula.
struct Piece {
    text: String,
    /// `text` without its outer brackets, if it has any.
    bare: String,
    /// An estimate of the printed width, in characters.
    width: usize,
}

impl Piece {
    fn new(text: String, width: usize) -> Self {
        Self { bare: text.clone(), text, width }
    }

    fn is_wide(&self) -> bool {
        self.width > MAX_BOX_WIDTH
    }

    fn joined(self, sign: &str, sign_width: usize, right: Self) -> Self {
        Self::new(format!("{}{sign}{}", self.text, right.text), self.width + sign_width + right.width)
    }

    fn bracketed(self) -> Self {
        let [left, right] = if self.is_wide() { [r"\bigl(", r"\bigr)"] } else { [r"\left(", r"\right)"] };
        Self { text: format!("{left}{}{right}", self.bare), bare: self.bare, width: self.width + 2 }
    }

    fn root(self, order: u32) -> Self {
        match (self.is_wide(), order) {
            (true, _) => Self::new(format!(r"\bigl({}\bigr)^{{1/{order}}}", self.bare), self.width + 4),
            (false, 2) => Self::new(format!(r"\sqrt{{{}}}", self.bare), self.width + 2),
            (false, _) => Self::new(format!(r"\sqrt[{order}]{{{}}}", self.bare), self.width + 2),
        }
    }
}

fn typeset(formula: &Expr) -> Piece {
    match formula {
        Expr::Integer(value) => {
            let digits = value.to_string();
            Piece::new(breakable(&digits), digits.len())
        }
        Expr::Name(name) => identifier(name),
        Expr::Negative(inner) => Piece::new("-".into(), 1).joined("", 0, operand(inner, Precedence::Product)),
        Expr::Root(radicand, order) => typeset(radicand).root(*order),
        Expr::Binary(operator, left, right) => {
            let [for_left, for_right] = operator.operand_precedences();
            // A power of a root needs brackets, although the root is one box.
            let is_root_raised = *operator == Operator::Power && matches!(**left, Expr::Root(..));
            let left = if is_root_raised { typeset(left).bracketed() } else { operand(left, for_left) };
            binary(*operator, left, operand(right, for_right))
        }
        Expr::Call(..) | Expr::Infinite { .. } => unreachable!("radicals have no other function"),
    }
}

/// Typesets `formula`, in brackets if it binds less tightly than `least`.
fn operand(formula: &Expr, least: Precedence) -> Piece {
    if formula.precedence() < least { typeset(formula).bracketed() } else { typeset(formula) }
}

fn binary(operator: Operator, left: Piece, right: Piece) -> Piece {
    match operator {
        Operator::Add => left.joined(" + ", SIGN_WIDTH, right),
        Operator::Subtract => left.joined(" - ", SIGN_WIDTH, right),
        Operator::Multiply if right.text.starts_with(|c: char| c.is_ascii_digit()) => {
            left.joined(r" \cdot ", SIGN_WIDTH, right)
        }
        Operator::Multiply if left.width + right.width > MAX_BOX_WIDTH => {
            left.joined(r"\,\allowbreak ", 0, right)
        }
        Operator::Multiply => left.joined(r"\,", 0, right),
        Operator::Divide if left.is_wide() || right.is_wide() => {
            left.joined(r" \big/ \allowbreak ", SIGN_WIDTH, right)
        }
        Operator::Divide => {
            Piece::new(format!(r"\frac{{{}}}{{{}}}", left.bare, right.bare), left.width.max(right.width))
        }
        Operator::Power => Piece::new(format!("{}^{{{}}}", left.text, right.bare), left.width + 1),
    }
}

fn identifier(word: &str) -> Piece {
    let Some((stem, index)) = word.rsplit_once('_') else {
        return Piece::new(word.into(), word.len());
    };
    let text = match stem {
        "lambda_star" => format!(r"\lambda^{{*}}({index})"),
        "alpha" => format!(r"\alpha({index})"),
        "lambda" => format!(r"\lambda_{{{index}}}"),
        "cube_root" => format!(r"\rho_{{{index}}}"),
        _ => format!("{stem}_{{{index}}}"),
    };
    Piece::new(text, index.len() + if matches!(stem, "lambda_star" | "alpha") { 4 } else { 1 })
}
