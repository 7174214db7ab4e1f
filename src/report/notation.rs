//! A series as one formula, in PARI/GP's notation and in LaTeX.

use rug::{Integer, Rational};

use crate::series::exact::Surd;
use crate::series::{Level, RationalForm};

#[derive(Clone, Copy, PartialEq)]
pub enum Notation {
    Gp,
    Latex,
}

impl Notation {
    /// The series in terms of z, a and b.
    pub fn general(self, level: Level) -> String {
        let scale = level.scale();
        let rest = match self {
            Self::Gp => format!("(z/{scale})^n * (a + b*n)"),
            Self::Latex => format!(r"\left(\frac{{z}}{{{scale}}}\right)^{{n}} (a + bn)"),
        };
        self.series(level, None, &rest)
    }

    /// The series as the literature writes it: a square root times a sum of terms in `(A + Bn)/baseⁿ`, where A, B
    /// and the base are integers.
    pub fn in_integers(self, level: Level, RationalForm { z, a_over_b, b_squared }: &RationalForm) -> String {
        let a = a_over_b.numer();
        let b = a_over_b.denom();
        let Surd { rational, coefficient, radicand } = Surd::sqrt(&(b_squared.clone() / b / b));
        let (outside, denominator) = (rational + coefficient).into_numer_denom();
        let root =
            if self == Self::Gp { format!("sqrt({radicand})") } else { format!(r"\sqrt{{{radicand}}}") };
        let numerator = match (outside == 1, radicand == 1) {
            (_, true) => outside.to_string(),
            (true, false) => root,
            (false, false) => format!("{outside}{}{root}", self.pick("*", "")),
        };
        let factor = self.fraction(&numerator, &denominator.to_string());
        let base = Rational::into_numer_denom(level.scale() / z.clone()).0;
        let linear = if self == Self::Gp { format!("({a} + {b}*n)") } else { format!(r"{a} + {b}\,n") };
        let rest = self.fraction(&linear, &self.nth_power(level, base));
        // In PARI/GP's notation, brackets set this fraction apart from the fraction of factorials before it.
        self.series(level, Some(&factor), &if self == Self::Gp { format!("({rest})") } else { rest })
    }

    /// The formula `1/π = factor·Σ c(n)·Kⁿ·rest`, with `c(n)·Kⁿ` written in factorials.
    pub fn series(self, level: Level, factor: Option<&str>, rest: &str) -> String {
        let factorial = |&(multiple, power): &(u64, i32)| {
            let plain =
                if multiple == 1 { "n!".into() } else { format!("({multiple}{}n)!", self.pick("*", "")) };
            if power.abs() == 1 { plain } else { self.power(&plain, &power.abs().to_string()) }
        };
        let [above, below] = [1, -1].map(|sign| {
            let factors: Vec<_> =
                level.factorials().iter().filter(|it| it.1.signum() == sign).map(factorial).collect();
            let product = factors.join(self.pick("*", r"\,"));
            if self == Self::Gp && sign < 0 && factors.len() > 1 { format!("({product})") } else { product }
        });
        let whole = self.fraction(&above, &below);
        let factor = factor.map_or(String::new(), |factor| format!("{factor}{}", self.pick(" * ", " ")));
        match self {
            Self::Gp => format!("1/Pi = {factor}suminf(n = 0, {whole} * {rest})"),
            Self::Latex => format!(r"\frac{{1}}{{\pi}} = {factor}\sum_{{n=0}}^{{\infty}} {whole} {rest}"),
        }
    }

    /// Writes `baseⁿ`, and shows a base that is a perfect power as one, as in 396⁴ⁿ. At level 1 the base is j, for
    /// which only a cube is tried.
    fn nth_power(self, level: Level, base: Integer) -> String {
        let exponents = if level == Level::One { 3..=3 } else { 2..=12 };
        let root = |exponent| {
            let (root, rest) = base.clone().abs().root_rem(Integer::new(), exponent);
            rest.is_zero().then_some((root, exponent))
        };
        let Some((root, exponent)) = exponents.rev().find_map(root) else {
            return self.power(&format!("({base})"), "n");
        };
        let multiple = if self == Self::Gp { format!("({exponent}*n)") } else { format!("{exponent}n") };
        match (base.is_negative(), exponent % 2 == 1) {
            (true, true) => self.power(&format!("(-{root})"), &multiple),
            (true, false) => {
                self.power(&format!("(-{})", self.power(&root.to_string(), &exponent.to_string())), "n")
            }
            (false, _) if level == Level::One => self.power(&format!("({root})"), &multiple),
            (false, _) => self.power(&root.to_string(), &multiple),
        }
    }

    fn pick(self, gp: &'static str, latex: &'static str) -> &'static str {
        if self == Self::Gp { gp } else { latex }
    }

    fn fraction(self, above: &str, below: &str) -> String {
        if self == Self::Gp { format!("{above}/{below}") } else { format!(r"\frac{{{above}}}{{{below}}}") }
    }

    fn power(self, base: &str, exponent: &str) -> String {
        if self == Self::Gp { format!("{base}^{exponent}") } else { format!("{base}^{{{exponent}}}") }
    }
}
