//! Scripts in the Wolfram language.

use super::{STARTING_DIGITS, Script, Statement};
use crate::series::formula::{Expr, Operator, Precedence, Syntax};

struct Wolfram<'a>(&'a Script);

impl Syntax for Wolfram<'_> {
    fn special(&self, formula: &Expr) -> Option<String> {
        Some(match formula {
            Expr::Name(name) if name == "Pi" => "real[Pi]".into(),
            Expr::Name(name) => symbol(name),
            Expr::Root(radicand, order) => {
                // The system would factor an exact radicand, and carry the root on as a symbol.
                let text = self.print(radicand);
                let radicand = if radicand.is_rational() { format!("real[{text}]") } else { text };
                if *order == 2 {
                    format!("Sqrt[{radicand}]")
                } else {
                    format!("Power[{radicand}, 1/{order}]")
                }
            }
            Expr::Call(name, arguments) => match &**name {
                "exp" => format!("Exp[{}]", self.list(arguments)),
                "ellE" => format!("EllipticE[{}^2]", self.operand(&arguments[0], Precedence::Atom)),
                _ => format!("{name}[{}]", self.list(arguments)),
            },
            Expr::Infinite { operator, first, term } => {
                let is_sum = *operator == Operator::Add;
                let head = if is_sum { "Plus" } else { "Times" };
                format!(
                    "Apply[{head}, Table[{}, {{n, {first}, {}}}]]",
                    self.print(term),
                    self.0.last_index(is_sum)
                )
            }
            _ => return None,
        })
    }
}

/// A name as a symbol. An underscore would make it a pattern, and the system reserves several capital letters.
fn symbol(name: &str) -> String {
    if matches!(name, "C" | "D" | "E" | "I" | "K" | "N" | "O") {
        format!("{name}0")
    } else {
        name.replace('_', "")
    }
}

pub fn print(script: &Script) -> String {
    let Script { comments: [subject, source], digits, working, terms, ratio, .. } = script;
    let wolfram = Wolfram(script);
    let rounds = script.rounds();
    let line = |statement: &Statement| match statement {
        Statement::Assign(name, formula) => format!("{} = real[{}];\n", symbol(name), wolfram.print(formula)),
        Statement::Polynomial(name, coefficients) => {
            format!(
                "{name}coefficients = {{{}}};\n{name}[x_] := horner[{name}coefficients, x];\n",
                coefficients.join(", ")
            ) + if *name == "H" { DERIVATIVE } else { "" }
        }
        Statement::Newton { unknown, start, value, slope } => {
            let step = wolfram.print(&(value.clone() / slope.clone()));
            // The system would take each step to lose precision, so the estimate is rounded to an exact fraction.
            let (mantissa, power) = start.split_once('e').expect("it is in scientific notation");
            let power: i64 = power.parse().expect("that has a whole exponent");
            let scale = format!("10^({})", *working as i64 - power);
            let digits = mantissa.replace('.', "");
            format!(
                "{unknown} = real[{digits}*10^({})];\n\
                 Do[{unknown} = real[Floor[({unknown} - {step})*{scale}]/{scale}], {{{rounds}}}];\n",
                power + 1 - STARTING_DIGITS as i64
            )
        }
    };
    let mut statements: String = script.statements.iter().map(line).collect();
    if script.statements.iter().any(|statement| matches!(statement, Statement::Polynomial(..))) {
        statements.insert_str(0, HORNER);
    }
    if script.calls("agm") {
        let mean = format!(
            "agm[x_, y_] := First[Nest[{{Total[#]/2, Sqrt[First[#]*Last[#]]}} &, {{x, y}}, {rounds}]];\n"
        );
        statements.insert_str(0, &mean);
    }
    let ratio = wolfram.print(ratio);
    format!(
        r#"(* {subject} *)
(* {source} Run it with: wolframscript -file FILE, or mathics3 -q -f FILE *)
real[x_] := N[x, {working}];

{statements}
total = 0; term = real[1];
Do[total += term*(a + b*n); term *= {ratio}, {{n, 0, {terms} - 1}}];

show[name_, x_] := Print[name, " = ", ToString[N[x, {digits}], InputForm]];
show["z", z];
show["a", a];
show["b", b];
show["pi", 1/total];
"#
    )
}

const HORNER: &str = "horner[list_, x_] := Fold[#1*x + #2 &, 0, Reverse[list]];\n";
const DERIVATIVE: &str = "dH[x_] := horner[Rest[Hcoefficients]*Range[Length[Hcoefficients] - 1], x];\n";
