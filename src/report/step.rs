//! One step of a derivation, as replies show it.

use serde::Serialize;
use utoipa::ToSchema;

use crate::series;

#[derive(Serialize, ToSchema)]
#[schema(example = json!({"name": "z", "formula": "-27*x / y^3", "value": "-1.3390e-154"}))]
pub struct Step {
    name: String,
    /// In PARI/GP's notation, from the earlier steps.
    formula: String,
    value: String,
    /// The closed form in the same notation, where the formula solves an equation.
    #[serde(skip_serializing_if = "Option::is_none")]
    radicals: Option<String>,
}

impl From<series::Step> for Step {
    fn from(series::Step { name, formula, radicals, value }: series::Step) -> Self {
        Self { name, formula, value: value.to_string(), radicals }
    }
}

impl Step {
    /// Each step's formula, with its value on the next line.
    pub fn prose(steps: &[Self]) -> String {
        let lines = |Self { name, formula, value, radicals }: &Self| {
            format!(
                "{name} = {}\n{} = {value}\n",
                radicals.as_ref().unwrap_or(formula),
                " ".repeat(name.len())
            )
        };
        steps.iter().map(lines).collect()
    }
}
