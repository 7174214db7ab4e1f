//! Writes a series in LaTeX. The output needs only the amsmath package.

mod typeset;

use self::typeset::{breakable, equation};
use super::notation::Notation::Latex;
use super::roots::Roots;
use crate::arith::Control;
use crate::series::analysis::{self, Precision};
use crate::series::exact::QuadraticForm;
use crate::series::formula::Expr;
use crate::series::{
    ClosedForm, Constants, Derivation, ErrorKind, Hauptmodul, Level, Polynomials, RationalForm, Real, Series,
    Step,
};

/// The significant digits shown of each step's value.
const STEP_DIGITS: u64 = 8;
/// The significant digits shown of j and u, to say which roots an exact form means.
pub const ROOT_DIGITS: usize = 20;

/// A preamble that takes effect only outside a document, so that the text can also be `\input`. It tests
/// `\@nodocument`, which LaTeX sets to `\relax` once a document has begun.
const OPENING: &str = r"% This compiles by itself, and can also be included in another document.
\expandafter\ifx\csname @nodocument\endcsname\relax \def\piserveend{}\else
  \documentclass{article}\usepackage{amsmath}\def\piserveend{\end{document}}\begin{document}
\fi
";
const DERIVATION: &str = r"Its constants follow from radicals alone. A number may run on over several lines.
\begingroup\lineskip=1.5ex \lineskiplimit=1.5ex
";
const CLOSING: &str = "\\endgroup\n\\piserveend\n";

/// The series in closed form if it has one, and otherwise with decimal constants. A derivation in radicals follows
/// it, step by step.
pub fn from_steps(series: Series, precision: Precision, control: &Control) -> Result<String, ErrorKind> {
    let statement = match closed_form(series, control)? {
        Some(closed) => closed,
        None => {
            let Constants { z, a, b, .. } = analysis::constants(series, precision, control)?;
            let values = [("z", z), ("a", a), ("b", b)]
                .map(|(name, value)| format!(r"{name} \approx {}", scientific(&value.to_string())));
            format!("{}where\n{}", display(&Latex.general(series.level())), lines(values))
        }
    };
    if series.derivation() == Derivation::Modular {
        return Ok(heading(series) + &statement);
    }
    let steps = analysis::constants(series, Precision::new(STEP_DIGITS)?, control)?.steps;
    let line = |step: &Step| step_line(&step.name, &Expr::from_own(step.closed_formula()), &step.value);
    Ok([&heading(series), OPENING, &statement, DERIVATION, &lines(steps.iter().map(line)), CLOSING].concat())
}

/// The series, and the steps that give its constants in radicals.
pub fn from_closed_form(series: Series, form: &ClosedForm) -> String {
    let statement = display(&Latex.general(series.level()));
    let steps = form
        .formulas
        .iter()
        .zip(&form.steps)
        .map(|((name, formula), step)| step_line(name, formula, &step.value));
    [&heading(series), OPENING, &statement, DERIVATION, &lines(steps), CLOSING].concat()
}

fn step_line(name: &str, formula: &Expr, value: &Real) -> String {
    let rough = scientific(&value.shortened(STEP_DIGITS as usize));
    format!(r"\displaystyle {} \approx \mbox{{${rough}$}}", equation(name, formula))
}

/// The series in terms of its polynomials H and G, followed by their coefficients.
pub fn from_polynomials(
    series: Series,
    polynomials: &Polynomials,
    near: &Roots,
    control: &Control,
) -> Result<String, ErrorKind> {
    let radicand = series.radicand();
    let size = -polynomials.discriminant;
    let degree = polynomials.degree();
    let j = scientific(&near.j);
    let level = series.level();
    let general = match &near.u {
        None => {
            let factor = format!(r"\sqrt{{{radicand}\left(1 - \frac{{1728}}{{j}}\right)}}");
            display(&Latex.series(level, Some(&factor), r"\frac{(1 - t)/6 + n}{j^{n}}")) + "where"
        }
        Some((hauptmodul, u)) => {
            let [z, b, a, curve] = [
                ("z", Hauptmodul::Z_FORMULA.into()),
                ("b", format!("sqrt({radicand}*(1 - z))")),
                ("a", hauptmodul.a_formula()),
                ("j", hauptmodul.j_formula()),
            ]
            .map(|(name, formula)| format!(r"\displaystyle {}", equation(name, &Expr::from_own(&formula))));
            let constants = lines([format!(r"{z}, \quad {b}"), a]);
            let curve = lines([curve]);
            let u = scientific(u);
            format!(
                "{}with\n{constants}where $u \\approx {u}$ solves\n{curve}and",
                display(&Latex.general(level))
            )
        }
    };
    let t = display(&format!(r"t = \frac{{G(j)}}{{{size}\,(j - 1728)\,H'(j)}}"));
    let [h, g] = polynomials.to_strings();
    let named = |letter: char, coefficients: Vec<String>| {
        let numbered = coefficients.into_iter().enumerate();
        numbered.map(move |(power, value)| format!("{letter}_{{{power}}} = {}", breakable(&value)))
    };
    Ok(format!(
        "{}{}{general} $j \\approx {j}$ is a root of $H(X) = \\sum_{{k=0}}^{{{degree}}} h_k X^k$, and\n\
         {t}with $G(X) = \\sum_{{k=0}}^{{{}}} g_k X^k$ and\n{}",
        heading(series),
        closed_form(series, control)?.map_or(String::new(), |closed| closed + "That is,\n"),
        degree - 1,
        lines(named('h', h).chain(named('g', g))),
    ))
}

/// The series in integers if z is rational, or with one square root if z is quadratic. Other series get `None`.
fn closed_form(series: Series, control: &Control) -> Result<Option<String>, ErrorKind> {
    let level = series.level();
    if let Some(rational) = RationalForm::new(series, control)? {
        return Ok(Some(display(&Latex.in_integers(level, &rational))));
    }
    let Some(quadratic) = QuadraticForm::new(series, control)? else { return Ok(None) };
    let (formula, values) = if level == Level::One {
        let factor =
            format!(r"\frac{{1}}{{B}} \sqrt{{{}\left(1 - \frac{{1728}}{{j}}\right)}}", series.radicand());
        (Latex.series(level, Some(&factor), r"\frac{A + Bn}{j^{n}}"), quadratic.in_terms_of_j())
    } else {
        (Latex.general(level), quadratic.steps().0)
    };
    let values = values.iter().map(|(name, value)| equation(name, value));
    Ok(Some(format!("{}where\n{}", display(&formula), lines(values))))
}

fn heading(series: Series) -> String {
    let place = series.describe();
    let rate = series.digits_per_term();
    format!("% The series at {place}, with {rate:.2} digits a term. It needs amsmath.\n")
}

fn display(formula: &str) -> String {
    format!("\\begin{{equation*}}\n  {formula}\n\\end{{equation*}}\n")
}

/// Sets each formula on a line of its own, in inline math so that long numbers can break.
fn lines(formulas: impl IntoIterator<Item = String>) -> String {
    let lines: Vec<_> = formulas.into_iter().map(|formula| format!("  ${formula}$")).collect();
    format!("\\begin{{flushleft}}\n{}\n\\end{{flushleft}}\n", lines.join("\n\n"))
}

/// Rewrites a number such as `1.5e-3` with a power of ten.
fn scientific(text: &str) -> String {
    let (mantissa, power) = text.split_once('e').expect("it is in scientific notation");
    format!(r"{} \times 10^{{{power}}}", breakable(mantissa))
}
