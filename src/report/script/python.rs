//! Scripts for Python with mpmath. They use nothing that Sage's preparser would change the meaning of.

use super::{Script, Statement};
use crate::series::formula::{Expr, Operator, Precedence, Syntax};

/// Python refuses a longer integer literal than its limit, which can be set as low as this.
const MAX_LITERAL_DIGITS: usize = 640;

struct Python<'a>(&'a Script);

impl Syntax for Python<'_> {
    const POWER: &'static str = "**";

    fn special(&self, formula: &Expr) -> Option<String> {
        Some(match formula {
            Expr::Integer(value) => integer(&value.to_string()),
            Expr::Name(name) if name == "Pi" => "mp.pi".into(),
            // A quotient of two integers would be a double.
            Expr::Binary(Operator::Divide, left, right) if formula.is_rational() => {
                format!("mpf({})/{}", self.print(left), self.operand(right, Precedence::Power))
            }
            Expr::Root(radicand, order @ 3..) => format!("mp.root({}, {order})", self.print(radicand)),
            Expr::Call(name, arguments) => match &**name {
                "ellE" => format!("mp.ellipe(({})**2)", self.list(arguments)),
                "exp" | "agm" => format!("mp.{name}({})", self.list(arguments)),
                _ => return None,
            },
            Expr::Infinite { operator, first, term } => {
                let is_sum = *operator == Operator::Add;
                let function = if is_sum { "fsum" } else { "fprod" };
                format!(
                    "mp.{function}({} for n in range({first}, {}))",
                    self.print(term),
                    self.0.last_index(is_sum) + 1
                )
            }
            _ => return None,
        })
    }
}

fn integer(digits: &str) -> String {
    if digits.len() <= MAX_LITERAL_DIGITS { digits.into() } else { format!("int(\"{digits}\")") }
}

pub fn print(script: &Script) -> String {
    let Script { comments: [subject, source], digits, working, terms, ratio, .. } = script;
    let python = Python(script);
    let line = |statement: &Statement| match statement {
        Statement::Assign(name, formula) => format!("{name} = {}\n", python.print(formula)),
        Statement::Polynomial(name, coefficients) => {
            let list: Vec<_> = coefficients.iter().map(|coefficient| integer(coefficient)).collect();
            format!(
                "{name}_coefficients = [{}]\n\
                 def {name}(x): return mp.fsum(c*x**k for k, c in enumerate({name}_coefficients))\n",
                list.join(", ")
            ) + if *name == "H" { DERIVATIVE } else { "" }
        }
        Statement::Newton { unknown, start, value, slope } => {
            let step = python.print(&(value.clone() / slope.clone()));
            format!(
                "{unknown} = mpf(\"{start}\")\nfor _ in range({}):\n    {unknown} -= {step}\n",
                script.rounds()
            )
        }
    };
    let statements: String = script.statements.iter().map(line).collect();
    let ratio = python.print(ratio);
    format!(
        r#"# {subject}
# {source} It needs mpmath. Run it with: python3 FILE
import sys

from mpmath import mp, mpf, sqrt

if hasattr(sys, "set_int_max_str_digits"):
    sys.set_int_max_str_digits(0)
mp.dps = {working}

{statements}
total, term = 0, mpf(1)
for n in range({terms}):
    total += term*(a + b*n)
    term *= {ratio}

for name, value in [("z", z), ("a", a), ("b", b), ("pi", 1/total)]:
    print(name, "=", mp.nstr(mpf(value), {digits}, strip_zeros=False))
"#
    )
}

const DERIVATIVE: &str = "def dH(x): return mp.fsum(k*c*x**(k - 1) for k, c in enumerate(H_coefficients))\n";
