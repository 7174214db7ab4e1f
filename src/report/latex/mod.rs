//! Writes a series in LaTeX. The output needs only the amsmath package.

mod typeset;

use rug::Rational;

use self::typeset::typeset;
use super::notation::Notation::Latex;
use super::roots::Roots;
use crate::arith::Control;
use crate::series::analysis::{self, Precision};
use crate::series::exact::{QuadraticForm, Surd};
use crate::series::{
    Constants, Derivation, ErrorKind, Hauptmodul, Level, Polynomials, RationalForm, Series, Step,
};

/// A long number may break across lines after each group of this many digits.
const UNBROKEN_DIGITS: usize = 10;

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
const DERIVATION: &str = r"Its constants follow from radicals alone:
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
    let line = |step: &Step| {
        let equation = typeset(&format!("{} = {}", step.name, step.closed_formula()));
        format!(r"\displaystyle {equation} \approx \mbox{{${}$}}", scientific(&step.value.to_string()))
    };
    Ok([&heading(series), OPENING, &statement, DERIVATION, &lines(steps.iter().map(line)), CLOSING].concat())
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
            let [z_and_b, a, curve] = [
                format!("z = {}, b = sqrt({radicand}*(1 - z))", Hauptmodul::Z_FORMULA),
                format!("a = {}", hauptmodul.a_formula()),
                format!("j = {}", hauptmodul.j_formula()),
            ]
            .map(|formula| lines([format!(r"\displaystyle {}", typeset(&formula))]));
            let u = scientific(u);
            format!(
                "{}with\n{z_and_b}{a}where $u \\approx {u}$ solves\n{curve}and",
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

/// The series in integers if z is rational, or with one square root if it has level 1 and degree 2. Other series get
/// `None`.
fn closed_form(series: Series, control: &Control) -> Result<Option<String>, ErrorKind> {
    if let Some(rational) = RationalForm::new(series, control)? {
        return Ok(Some(display(&Latex.in_integers(series.level(), &rational))));
    }
    let Some(QuadraticForm { j, a, b }) = QuadraticForm::new(series, control)? else {
        return Ok(None);
    };
    let factor =
        format!(r"\frac{{1}}{{B}} \sqrt{{{}\left(1 - \frac{{1728}}{{j}}\right)}}", series.radicand());
    let formula = display(&Latex.series(Level::One, Some(&factor), r"\frac{A + Bn}{j^{n}}"));
    let values = [format!("j = {}", surd(&j)), format!("A = {}", surd(&a)), format!("B = {b}")];
    Ok(Some(format!("{formula}where\n{}", lines(values))))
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

fn surd(Surd { rational, coefficient, radicand }: &Surd) -> String {
    let number = |value: &Rational| match (value.numer(), value.denom()) {
        (numerator, denominator) if *denominator == 1 => numerator.to_string(),
        (numerator, denominator) => format!(r"\frac{{{numerator}}}{{{denominator}}}"),
    };
    let sign = if coefficient.is_negative() { '-' } else { '+' };
    format!(r"{} {sign} {}\sqrt{{{radicand}}}", number(rational), number(&coefficient.as_abs()))
}

/// Rewrites a number such as `1.5e-3` with a power of ten.
fn scientific(text: &str) -> String {
    let (mantissa, power) = text.split_once('e').expect("it is in scientific notation");
    format!(r"{} \times 10^{{{power}}}", breakable(mantissa))
}

/// Adds places for line breaks to a long number.
fn breakable(number: &str) -> String {
    if number.len() <= 4 * UNBROKEN_DIGITS {
        return number.into();
    }
    let pieces: Vec<_> = number.as_bytes().chunks(UNBROKEN_DIGITS).map(String::from_utf8_lossy).collect();
    // The source is split into short lines too, because TeX reads a line at a time. It ignores line ends in math.
    pieces.chunks(5).map(|line| line.join(r"\allowbreak")).collect::<Vec<_>>().join("\\allowbreak\n    ")
}
