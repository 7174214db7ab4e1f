//! A series' closed form, with the value of each step.

use super::real::Real;
use super::{Precision, Step};
use crate::arith::Control;
use crate::series::exact::{self, Confirmed};
use crate::series::formula::Expr;
use crate::series::{ErrorKind, Series};

/// The significant digits of each step's value.
const VALUE_DIGITS: Precision = Precision(50);

/// A series' constants in real radicals.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClosedForm {
    /// The orders of the cyclic factors of the class group, the largest first. It is `None` where
    /// [`Series::degree`] is.
    pub class_group: Option<Vec<u64>>,
    /// The steps, of which the last three are z, a and b. A formula holds only integers, earlier names, `+ - * / ^`,
    /// `sqrt` and `sqrtn`, and no radicand is negative. Each value has 50 significant digits.
    pub steps: Vec<Step>,
    /// The steps' names with their formulas as trees.
    pub(crate) formulas: Vec<(String, Expr)>,
    /// The digits that evaluating the steps loses to cancellation.
    pub(crate) lost_digits: u64,
}

pub fn closed_form(series: Series, control: &Control) -> Result<ClosedForm, ErrorKind> {
    let Confirmed { steps, values, lost_bits } = exact::closed_form(series, control)?;
    let formulas = steps.0;
    let steps = formulas.iter().zip(values).map(|((name, formula), value)| Step {
        name: name.clone(),
        formula: formula.to_string(),
        radicals: None,
        value: Real::new(&value, VALUE_DIGITS).expect("confirmed values have more digits than that"),
    });
    let lost_digits = (lost_bits as f64 * std::f64::consts::LOG10_2).ceil() as u64;
    Ok(ClosedForm { class_group: series.class_group(), steps: steps.collect(), formulas, lost_digits })
}
