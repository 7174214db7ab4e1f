//! A series as a LaTeX fragment, which needs only amsmath.

use rug::{Integer, Rational};

use super::polynomials::Polynomials;
use super::quadratic::{ClosedForm, Surd, square_and_rest};
use crate::arith::Control;
use crate::series::analysis::{self, Precision};
use crate::series::error::Error;
use crate::series::identity::Series;

const SUM: &str = r"\sum_{n=0}^{\infty} \frac{(6n)!}{(3n)!\,n!^{3}}";

/// A line may break after this many digits.
const UNBROKEN_DIGITS: usize = 10;

/// The series in closed form at degree 1 and 2, and otherwise with decimal constants.
pub fn series_latex(series: Series, precision: Precision, control: &Control) -> Result<String, Error> {
    if series.degree().is_some_and(|degree| degree <= 2)
        && let Some(closed) = closed_form(series, &Polynomials::new(series, control)?, control)?
    {
        return Ok(heading(series) + &closed);
    }
    let analysis::Constants { z, a, b, .. } = analysis::constants(series, precision, control)?;
    let values =
        [("z", z), ("a", a), ("b", b)].map(|(name, value)| format!(r"{name} \approx {}", scientific(&value)));
    let formula =
        display(&format!(r"\frac{{1}}{{\pi}} = {SUM} \left(\frac{{z}}{{1728}}\right)^{{n}} (a + bn)"));
    Ok(format!("{}{formula}where\n{}", heading(series), lines(values)))
}

/// The series in terms of its polynomials, which follow it.
pub fn exact_latex(series: Series, polynomials: &Polynomials, control: &Control) -> Result<String, Error> {
    let (m, size, degree) = (series.radicand(), -polynomials.discriminant, polynomials.degree());
    let general = display(&format!(
        r"\frac{{1}}{{\pi}} = \sqrt{{{m}\left(1 - \frac{{1728}}{{j}}\right)}} {SUM} \frac{{(1 - t)/6 + n}}{{j^{{n}}}}"
    ));
    let t = display(&format!(r"t = \frac{{G(j)}}{{{size}\,(j - 1728)\,H'(j)}}"));
    let near = scientific(&series.rough_j(control)?.to_scientific(20).expect("it has more digits than that"));
    let [h, g] = polynomials.to_strings();
    let named = |letter: char, coefficients: Vec<String>| {
        coefficients
            .into_iter()
            .enumerate()
            .map(move |(power, value)| format!("{letter}_{{{power}}} = {}", breakable(&value)))
    };
    Ok(format!(
        "{}{}{general}where $j \\approx {near}$ is a root of $H(X) = \\sum_{{k=0}}^{{{degree}}} h_k X^k$, and\n\
         {t}with $G(X) = \\sum_{{k=0}}^{{{}}} g_k X^k$ and\n{}",
        heading(series),
        closed_form(series, polynomials, control)?.map_or(String::new(), |closed| closed + "That is,\n"),
        degree - 1,
        lines(named('h', h).chain(named('g', g))),
    ))
}

fn closed_form(
    series: Series,
    polynomials: &Polynomials,
    control: &Control,
) -> Result<Option<String>, Error> {
    let Some(ClosedForm { d, j, a, b }) = ClosedForm::new(polynomials, &series.rough_j(control)?) else {
        return Ok(None);
    };
    let m = series.radicand();
    if polynomials.degree() == 2 {
        let formula = display(&format!(
            r"\frac{{1}}{{\pi}} = \frac{{1}}{{B}} \sqrt{{{m}\left(1 - \frac{{1728}}{{j}}\right)}} {SUM} \frac{{A + Bn}}{{j^{{n}}}}"
        ));
        let a = Surd { whole: a.whole.into(), surd: a.surd.into() };
        let values = [format!("j = {}", surd(&j, &d)), format!("A = {}", surd(&a, &d)), format!("B = {b}")];
        return Ok(Some(format!("{formula}where\n{}", lines(values))));
    }

    let j = j.whole.into_numer_denom().0;
    let (numerator, denominator) =
        (Rational::from(((j.clone() - 1728) * m, b.clone().square() * &j))).into_numer_denom();
    let (outside, radicand) = square_and_rest(numerator * &denominator);
    let (numerator, denominator) = Rational::from((outside, denominator)).into_numer_denom();
    let numerator = match (numerator == 1, radicand == 1) {
        (_, true) => numerator.to_string(),
        (true, false) => format!(r"\sqrt{{{radicand}}}"),
        (false, false) => format!(r"{numerator}\sqrt{{{radicand}}}"),
    };
    let power = match j.clone().root_rem(Integer::new(), 3) {
        (root, rest) if rest == 0 => format!("({root})^{{3n}}"),
        _ => format!("({j})^{{n}}"),
    };
    let a = a.whole;
    Ok(Some(display(&format!(
        r"\frac{{1}}{{\pi}} = \frac{{{numerator}}}{{{denominator}}} {SUM} \frac{{{a} + {b}\,n}}{{{power}}}"
    ))))
}

fn heading(series: Series) -> String {
    let (r, branch, rate) = (series.r(), series.branch().name(), series.digits_per_term());
    format!(
        "% The series at r = {r} on the {branch} branch, with {rate:.2} digits a term. It needs amsmath.\n"
    )
}

fn display(formula: &str) -> String {
    format!("\\begin{{equation*}}\n  {formula}\n\\end{{equation*}}\n")
}

/// Formulas in running text, one to a line, where long numbers can break.
fn lines(formulas: impl IntoIterator<Item = String>) -> String {
    let lines: Vec<_> = formulas.into_iter().map(|formula| format!("  ${formula}$")).collect();
    format!("\\begin{{flushleft}}\n{}\n\\end{{flushleft}}\n", lines.join("\n\n"))
}

fn surd(Surd { whole, surd }: &Surd<Rational>, d: &Integer) -> String {
    let number = |value: &Rational| match (value.numer(), value.denom()) {
        (numerator, denominator) if *denominator == 1 => numerator.to_string(),
        (numerator, denominator) => format!(r"\frac{{{numerator}}}{{{denominator}}}"),
    };
    let sign = if surd.is_negative() { '-' } else { '+' };
    format!(r"{} {sign} {}\sqrt{{{d}}}", number(whole), number(&surd.as_abs()))
}

fn scientific(text: &str) -> String {
    let (mantissa, power) = text.split_once('e').expect("it is in scientific notation");
    format!(r"{} \times 10^{{{power}}}", breakable(mantissa))
}

fn breakable(number: &str) -> String {
    if number.len() <= 4 * UNBROKEN_DIGITS {
        return number.into();
    }
    let pieces: Vec<_> = number.as_bytes().chunks(UNBROKEN_DIGITS).map(String::from_utf8_lossy).collect();
    // TeX reads a file a line at a time, and ignores the line ends here.
    pieces.chunks(5).map(|line| line.join(r"\allowbreak")).collect::<Vec<_>>().join("\\allowbreak\n    ")
}
