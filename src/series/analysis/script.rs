//! A PARI/GP script that derives and sums a series, made from the formulas of its steps.

use super::Precision;
use crate::arith::{Cancelled, Control};
use crate::series::coefficients::Coefficients;
use crate::series::identity::{Derivation, Series};
use crate::series::trace::Trace;

const GUARD_DIGITS: usize = 40;

pub fn script(series: Series, precision: Precision, control: &Control) -> Result<String, Cancelled> {
    let mut trace = Trace::recording(control);
    Coefficients::new(series.modulus(192, &mut trace)?, series.branch(), &mut trace)?;
    let steps: String =
        trace.into_steps().iter().map(|step| format!("{} = {};\n", step.name, step.formula)).collect();

    let source = match series.derivation() {
        Derivation::Radicals => "The constants come from radicals alone.",
        Derivation::Modular => "The constants take Pi as an input, so the sum only checks them.",
    };
    Ok(summing_script(series, precision, source, &steps))
}

/// A script that runs `steps`, which must set z, a and b, and then sums the series.
pub fn summing_script(series: Series, precision: Precision, source: &str, steps: &str) -> String {
    let (r, branch, digits) = (series.r(), series.branch().name(), precision.0);
    let working = digits + GUARD_DIGITS;
    let terms = (working as f64 / series.digits_per_term()).ceil();
    format!(
        r#"\\ 1/Pi = sum of c(n) z^n (a + b n) at r = {r}, on the {branch} branch.
\\ {source} Run it with: gp -q -f FILE < /dev/null
default(debugmem, 0);
default(parisizemax, 2^30);
default(realprecision, {working});

{steps}
total = 0; term = 1.;
for(n = 0, {terms} - 1, total += term*(a + b*n); term *= z*(6*n + 1)*(2*n + 1)*(6*n + 5) / (72*(n + 1)^3));

default(format, "g.{digits}");
print("z = ", z);
print("a = ", a);
print("b = ", b);
print("pi = ", 1/total);
"#
    )
}
