//! Scripts that derive and sum a series in an algebra system. One program is printed in each system's language.

mod gp;
mod python;
mod wolfram;

use super::Format;
use super::roots::Roots;
use crate::series::analysis::Precision;
use crate::series::formula::Expr;
use crate::series::{ClosedForm, Derivation, Hauptmodul, Polynomials, Series, Step};

const GUARD_DIGITS: u64 = 40;

/// The significant digits of the starting values of j and u, from which the script's Newton iterations find the
/// roots.
pub const STARTING_DIGITS: usize = 40;

/// The formats that are scripts, and LaTeX.
pub const FORMATS: &[Format] = &[Format::Gp, Format::Latex, Format::Python, Format::Wolfram];

/// A program that sets z, a and b, and then sums the series and prints π.
struct Script {
    /// Two sentences that say what it does.
    comments: [String; 2],
    /// The significant digits that it prints.
    digits: u64,
    /// The significant digits that it works with.
    working: u64,
    statements: Vec<Statement>,
    terms: u64,
    /// The quotient of each term's `c(n) zⁿ` by the one before, in terms of n.
    ratio: Expr,
}

enum Statement {
    Assign(String, Expr),
    /// Defines a function of that name for a polynomial, lowest power first.
    Polynomial(&'static str, Vec<String>),
    /// Sets `unknown` to the root of `value` near the decimal `start`, by Newton's method.
    Newton {
        unknown: &'static str,
        start: String,
        value: Expr,
        slope: Expr,
    },
}

impl Script {
    fn new(
        series: Series,
        precision: Precision,
        lost_digits: u64,
        source: &str,
        statements: Vec<Statement>,
    ) -> Self {
        let s = series.level().s();
        let place = format!(
            "r = {}{}, on the {} branch",
            series.r(),
            series.level().in_words(),
            series.branch().name()
        );
        let accurate = precision.digits() + GUARD_DIGITS;
        Self {
            comments: [format!("1/Pi = sum of c(n) z^n (a + b n) at {place}."), source.into()],
            digits: precision.digits(),
            working: accurate + lost_digits,
            statements,
            terms: (accurate as f64 / series.digits_per_term()).ceil() as u64,
            ratio: Expr::from_own(&format!(
                "z*({s}*n + 1)*(2*n + 1)*({s}*n + {}) / ({}*(n + 1)^3)",
                s - 1,
                2 * s * s
            )),
        }
    }

    /// Enough steps for a method that doubles its digits in each.
    fn rounds(&self) -> u32 {
        self.working.ilog2() + 1
    }

    /// The last n that counts in an infinite sum or product of the modular route. Each q is below 1/10, and its
    /// exponent is at least n² in a sum and n in a product.
    fn last_index(&self, is_sum: bool) -> u64 {
        if is_sum { self.working.isqrt() + 1 } else { self.working }
    }

    /// Whether any formula calls the function `name`.
    fn calls(&self, name: &str) -> bool {
        self.statements.iter().any(|it| matches!(it, Statement::Assign(_, formula) if formula.calls(name)))
    }

    fn print(&self, format: Format) -> String {
        match format {
            Format::Python => python::print(self),
            Format::Wolfram => wolfram::print(self),
            _ => gp::print(self),
        }
    }
}

/// A script that derives the constants by the formulas of `steps`.
pub fn from_steps(series: Series, precision: Precision, steps: &[Step], format: Format) -> String {
    let source = match series.derivation() {
        Derivation::Radicals => "The constants come from radicals alone.",
        Derivation::Modular => "The constants take Pi as an input, so the sum only checks them.",
    };
    let statements = steps.iter().map(|step| assign(&step.name, step.closed_formula())).collect();
    Script::new(series, precision, 0, source, statements).print(format)
}

/// A script that evaluates a closed form.
pub fn from_closed_form(series: Series, precision: Precision, form: &ClosedForm, format: Format) -> String {
    let statements =
        form.formulas.iter().cloned().map(|(name, formula)| Statement::Assign(name, formula)).collect();
    Script::new(series, precision, form.lost_digits, "The constants come from radicals alone.", statements)
        .print(format)
}

/// A script that finds the constants from the polynomials H and G.
pub fn from_polynomials(
    series: Series,
    precision: Precision,
    polynomials: &Polynomials,
    near: &Roots,
    format: Format,
) -> String {
    let newton = |unknown, start: &String, value: &str, slope: &str| Statement::Newton {
        unknown,
        start: start.clone(),
        value: Expr::from_own(value),
        slope: Expr::from_own(slope),
    };
    let [h, g] = polynomials.to_strings();
    let mut statements = vec![
        Statement::Polynomial("H", h),
        Statement::Polynomial("G", g),
        newton("j", &near.j, "H(j)", "dH(j)"),
        assign("t", &format!("G(j) / ({}*(j - 1728)*dH(j))", -polynomials.discriminant)),
    ];
    let (z, a) = match &near.u {
        None => ("1728/j", "b*(1 - t)/6".into()),
        Some((hauptmodul, u)) => {
            statements.push(newton(
                "u",
                u,
                &format!("{} - j", hauptmodul.j_formula()),
                &hauptmodul.slope_formula(),
            ));
            (Hauptmodul::Z_FORMULA, hauptmodul.a_formula())
        }
    };
    statements.extend([
        assign("z", z),
        assign("b", &format!("sqrt({}*(1 - z))", series.radicand())),
        assign("a", &a),
    ]);
    Script::new(series, precision, 0, "The constants come from two integer polynomials.", statements)
        .print(format)
}

fn assign(name: &str, formula: &str) -> Statement {
    Statement::Assign(name.into(), Expr::from_own(formula))
}
