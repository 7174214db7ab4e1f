//! PARI/GP scripts that derive and sum a series.

use super::roots::Roots;
use crate::series::analysis::Precision;
use crate::series::{Derivation, Polynomials, Series, Step};

const GUARD_DIGITS: u64 = 40;

/// The significant digits of the starting values of j and u, from which the script's Newton iterations find the
/// roots.
pub const STARTING_DIGITS: usize = 40;

/// A script that derives the constants by the formulas of `steps`, and then sums the series.
pub fn from_steps(series: Series, precision: Precision, steps: &[Step]) -> String {
    let line = |step: &Step| format!("{} = {};\n", step.name, step.closed_formula());
    let source = match series.derivation() {
        Derivation::Radicals => "The constants come from radicals alone.",
        Derivation::Modular => "The constants take Pi as an input, so the sum only checks them.",
    };
    script(series, precision, source, &steps.iter().map(line).collect::<String>())
}

/// A script that finds the constants from the polynomials H and G, and then sums the series.
pub fn from_polynomials(
    series: Series,
    precision: Precision,
    polynomials: &Polynomials,
    near: &Roots,
) -> String {
    let [h, g] = polynomials.to_strings().map(|coefficients| coefficients.join(", "));
    // Each step of Newton's method doubles the digits.
    let rounds = precision.digits().ilog2() + 1;
    let size = -polynomials.discriminant;
    let radicand = series.radicand();
    let j = &near.j;
    let (z, a) = near.z_and_a(|curve, u| {
        format!(
            "u = 'x; F = {curve};\n\
             u = {u};\n\
             for(i = 1, {rounds}, u -= (subst(F, 'x, u) - j) / subst(F', 'x, u));"
        )
    });
    let steps = format!(
        "H = Polrev([{h}]);\n\
         G = Polrev([{g}]);\n\
         j = {j};\n\
         for(i = 1, {rounds}, j -= subst(H, 'x, j) / subst(H', 'x, j));\n\
         t = subst(G, 'x, j) / ({size}*(j - 1728)*subst(H', 'x, j));\n\
         {z};\n\
         b = sqrt({radicand}*(1 - z));\n\
         a = {a};\n"
    );
    script(series, precision, "The constants come from two integer polynomials.", &steps)
}

/// A script that runs `steps`, which must set z, a and b, and then sums the series.
fn script(series: Series, precision: Precision, source: &str, steps: &str) -> String {
    let r = series.r();
    let branch = series.branch().name();
    let digits = precision.digits();
    let level = series.level().in_words();
    let s = series.level().s();
    let ratio = format!("({s}*n + 1)*(2*n + 1)*({s}*n + {}) / ({}*(n + 1)^3)", s - 1, 2 * s * s);
    let working = digits + GUARD_DIGITS;
    let terms = (working as f64 / series.digits_per_term()).ceil();
    format!(
        r#"\\ 1/Pi = sum of c(n) z^n (a + b n) at r = {r}{level}, on the {branch} branch.
\\ {source} Run it with: gp -q -f FILE < /dev/null
default(debugmem, 0);
default(parisizemax, 2^30);
default(realprecision, {working});

{steps}
total = 0; term = 1.;
for(n = 0, {terms} - 1, total += term*(a + b*n); term *= z*{ratio});

default(format, "g.{digits}");
print("z = ", z);
print("a = ", a);
print("b = ", b);
print("pi = ", 1/total);
"#
    )
}
