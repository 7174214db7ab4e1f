//! Turns the steps' formulas from PARI/GP's notation into LaTeX.

/// The widest formula, in characters, that goes into a fraction, a root or tall brackets. No line can break inside
/// those.
const MAX_BOX_WIDTH: usize = 56;

/// The width of an operator with its spaces, in characters.
const SIGN_WIDTH: usize = 2;

pub fn typeset(formula: &str) -> String {
    Parser { rest: formula }.list().text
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

    fn root(self, order: &str) -> Self {
        match (self.is_wide(), order) {
            (true, _) => Self::new(format!(r"\bigl({}\bigr)^{{1/{order}}}", self.bare), self.width + 4),
            (false, "2") => Self::new(format!(r"\sqrt{{{}}}", self.bare), self.width + 2),
            (false, _) => Self::new(format!(r"\sqrt[{order}]{{{}}}", self.bare), self.width + 2),
        }
    }
}

/// A recursive-descent parser that typesets as it reads. `rest` is the input that is still unread.
struct Parser<'a> {
    rest: &'a str,
}

impl<'a> Parser<'a> {
    /// Consumes `token` if it comes next, and says whether it did.
    fn take(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    /// Consumes a name or a number.
    fn word(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        let end = text.find(|c: char| !c.is_ascii_alphanumeric() && !"_.".contains(c)).unwrap_or(text.len());
        self.rest = &text[end..];
        text[..end].trim_end_matches('.')
    }

    /// Parses a comma-separated list of equations.
    fn list(&mut self) -> Piece {
        let first = self.sum();
        match () {
            () if self.take("=") => first.joined(" = ", SIGN_WIDTH, self.list()),
            () if self.take(",") => first.joined(r", \quad ", SIGN_WIDTH, self.list()),
            () => first,
        }
    }

    fn sum(&mut self) -> Piece {
        let mut sum = if self.take("-") {
            Piece::new("-".into(), 1).joined("", 0, self.product())
        } else {
            self.product()
        };
        while let Some(sign) = ["+", "-"].into_iter().find(|sign| self.take(sign)) {
            sum = sum.joined(&format!(" {sign} "), SIGN_WIDTH, self.product());
        }
        sum
    }

    fn product(&mut self) -> Piece {
        let mut left = self.power();
        while let Some(sign) = ["*", "/"].into_iter().find(|sign| self.take(sign)) {
            let right = self.power();
            left = match sign {
                "*" if right.text.starts_with(|c: char| c.is_ascii_digit()) => {
                    left.joined(r" \cdot ", SIGN_WIDTH, right)
                }
                "*" if left.text.ends_with('}') && right.text.starts_with(r"\left(") => {
                    left.joined(r"\allowbreak", 0, right)
                }
                "*" => left.joined(r"\,", 0, right),
                _ if left.is_wide() || right.is_wide() => left.joined(r" \big/ ", SIGN_WIDTH, right),
                _ => Piece::new(
                    format!(r"\frac{{{}}}{{{}}}", left.bare, right.bare),
                    left.width.max(right.width),
                ),
            };
        }
        left
    }

    fn power(&mut self) -> Piece {
        let base = self.atom();
        match () {
            () if self.take("^(1/3)") => base.root("3"),
            () if self.take("^(3/2)") => Piece::new(format!("{}^{{3/2}}", base.text), base.width + 2),
            () if self.take("^") => {
                Piece::new(format!("{}^{{{}}}", base.text, self.atom().bare), base.width + 1)
            }
            () => base,
        }
    }

    fn atom(&mut self) -> Piece {
        let word = self.word();
        if !self.take("(") {
            return identifier(word);
        }
        let inside = self.sum();
        let order = if self.take(",") { self.word() } else { "2" };
        assert!(self.take(")") && ["", "sqrt", "sqrtn"].contains(&word), "radicals have no other function");
        if word.is_empty() { inside.bracketed() } else { inside.root(order) }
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
