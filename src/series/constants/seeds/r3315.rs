//! r = 3315, from Berndt and Chan's λ₁₁₀₅ and t₃₃₁₅.

use std::sync::LazyLock;

use super::field::{Basis, Element};
use super::invariants;
use crate::arith::{Cancelled, both};
use crate::series::constants::modulus::Modulus;
use crate::series::constants::trace::Trace;

/// A sum of `coefficient·√radicand`, as pairs.
type Terms = [(&'static str, u32)];

/// λ₁₁₀₅ is the product of these units, each to its power.
const UNITS: [(&Terms, u32); 4] = [
    (&[("1/2", 1), ("1/2", 5)], 12),
    (&[("4", 1), ("1", 17)], 3),
    (&[("8", 1), ("1", 65)], 3),
    (&[("15/2", 1), ("1/2", 221)], 3),
];

/// Berndt and Chan's t₃₃₁₅.
const T: &Terms = &[
    ("1095255033002752301233099478037584/2050242335692983321671746996556833", 1),
    ("-136434536163779492503565618457696/2050242335692983321671746996556833", 5),
    ("400179322879781860521299209248000/26653150364008783181732710955238829", 13),
    ("692779168175128551453280427070000/34854119706780716468419698941466161", 17),
    ("239369594240980944219359445009600/26653150364008783181732710955238829", 65),
    ("1006588064225996719872149534306400/34854119706780716468419698941466161", 85),
    ("120226784218523863048087030809600/64729079455449902012779440891294299", 221),
    ("1077564413015882021519209726762688/453103556188149314089456086239060093", 1105),
];

/// λ₁₁₀₅ and 1/J₃₃₁₅, expanded exactly on the field's basis, which saves full-precision products in evaluating them.
static EXPANDED: LazyLock<[Element; 2]> = LazyLock::new(|| {
    let whole = |text| Element::new(&[(text, 1)]);
    let lambda =
        UNITS.iter().fold(whole("1"), |product, (unit, power)| &product * &Element::new(unit).pow(*power));
    let square = lambda.pow(2);
    let numerator = &(square.clone() - 1) * &(&whole("9") * &square - 1).pow(3);
    [lambda, &numerator * &(&whole("-64") * &square).inverse()]
});

pub fn derive(precision: usize, trace: &mut Trace) -> Result<Modulus, Cancelled> {
    let [lambda, inverse_j] = &*EXPANDED;
    let basis = Basis::new(precision, trace.control)?;
    let factors = UNITS.map(|(unit, power)| format!("({})^{power}", formula(unit)));
    trace.step("lambda_1105", factors.join(" * "), || lambda.evaluate(&basis))?;

    let (inverse_j, t) = both(precision, || inverse_j.halves(&basis), || Element::new(T).halves(&basis));
    let root_17 = basis.into_root_17();
    let (inverse_j, t) = both(precision, || inverse_j.joined(&root_17), || t.joined(&root_17));
    drop(root_17);
    let j_formula = "-64*lambda_1105^2 / ((lambda_1105^2 - 1)*(9*lambda_1105^2 - 1)^3)";
    trace.step("J_3315", j_formula, || 1 / &inverse_j)?;
    trace.step("t_3315", formula(T), || t.clone())?;
    invariants::modulus(3315, inverse_j, t, trace)
}

/// The sum `terms` in PARI/GP's notation.
fn formula(terms: &Terms) -> String {
    let terms = terms.iter().map(|term| match *term {
        (coefficient, 1) => coefficient.to_owned(),
        ("1", radicand) => format!("sqrt({radicand})"),
        (coefficient, radicand) => format!("{coefficient}*sqrt({radicand})"),
    });
    terms.collect::<Vec<_>>().join(" + ").replace("+ -", "- ")
}
