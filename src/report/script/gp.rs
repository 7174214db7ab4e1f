//! Scripts for PARI/GP.

use super::{Script, Statement};
use crate::series::formula::{Expr, Syntax};

struct Gp;

impl Syntax for Gp {
    fn special(&self, formula: &Expr) -> Option<String> {
        let Expr::Call(name, arguments) = formula else { return None };
        let polynomial = match &**name {
            "H" | "G" => name,
            "dH" => "H'",
            _ => return None,
        };
        Some(format!("subst({polynomial}, 'x, {})", self.list(arguments)))
    }
}

pub fn print(script: &Script) -> String {
    let Script { comments: [subject, source], digits, working, terms, ratio, .. } = script;
    let line = |statement: &Statement| match statement {
        Statement::Assign(name, formula) => format!("{name} = {};\n", Gp.print(formula)),
        Statement::Polynomial(name, coefficients) => {
            format!("{name} = Polrev([{}]);\n", coefficients.join(", "))
        }
        Statement::Newton { unknown, start, value, slope } => {
            let step = Gp.print(&(value.clone() / slope.clone()));
            format!("{unknown} = {start};\nfor(i = 1, {}, {unknown} -= {step});\n", script.rounds())
        }
    };
    let statements: String = script.statements.iter().map(line).collect();
    format!(
        r#"\\ {subject}
\\ {source} Run it with: gp -q -f FILE < /dev/null
default(debugmem, 0);
default(parisizemax, 2^30);
default(realprecision, {working});

{statements}
total = 0; term = 1.;
for(n = 0, {terms} - 1, total += term*(a + b*n); term *= {ratio});

default(format, "g.{digits}");
print("z = ", 1.*z);
print("a = ", 1.*a);
print("b = ", 1.*b);
print("pi = ", 1/total);
"#
    )
}
