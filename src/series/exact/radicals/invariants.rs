//! Two algebraic integers that determine a series' constants, and their conjugates over the class group.
//!
//! The shorter they are, the shorter the closed form. `docs/mathematics.md` says why these serve.

use rayon::prelude::*;

use super::conjugates::Conjugates;
use super::multiple::Multiple;
use super::steps::Steps;
use crate::arith::{Ball, Cancelled, Control};
use crate::series::compute::sum::splitting::CHUDNOVSKY;
use crate::series::exact::complex::Complex;
use crate::series::exact::eisenstein::ModularForms;
use crate::series::exact::forms::{Form, gcd};
use crate::series::formula::Expr;
use crate::series::identity::Series;
use crate::series::identity::branch::Branch;
use crate::series::identity::level::Level;

/// The pair of invariants, with C = ∛j, F = √(D(j − 1728)) and W = √D·E₂*/η⁴. They have CFW = −g.
#[derive(Clone, Copy, PartialEq)]
enum Pair {
    /// C and W, where D is prime to 6.
    CubeRootAndW,
    /// C and FW, where D is even and prime to 3.
    CubeRoot,
    /// F and CW, where D is an odd multiple of 3.
    SquareRoot,
    /// j and g, where 6 divides D.
    Plain,
    /// J = K/z and its partner Y, above level 1.
    AboveLevelOne,
}

pub struct Invariants {
    series: Series,
    /// The series' own form. At level N, its A is prime to N and N divides its C.
    base: Form,
    pair: Pair,
}

impl Invariants {
    pub fn new(series: Series) -> Self {
        let n = i64::from(series.level().number());
        let r = series.r() as i64;
        let at_tau = match series.branch() {
            Branch::Positive => Form { a: n, b: 0, c: r },
            Branch::Negative => Form { a: 4 * n, b: -4 * n, c: n + r },
        };
        // The invariants are the same at τ and at −1/(Nτ), and N times one of those points has a form that fits.
        let at_multiple = Form { a: at_tau.a, b: n * at_tau.b, c: n * n * at_tau.c };
        let mut candidates = [at_multiple, at_tau.inverted()].into_iter().map(Form::primitive);
        let base =
            candidates.find(|form| gcd(form.a, n) == 1 && form.c % n == 0).expect("one of the two fits");
        let pair = match (series.level(), base.size() % 2, base.size() % 3) {
            (Level::One, 1, 1..) => Pair::CubeRootAndW,
            (Level::One, 0, 1..) => Pair::CubeRoot,
            (Level::One, 1, 0) => Pair::SquareRoot,
            (Level::One, ..) => Pair::Plain,
            _ => Pair::AboveLevelOne,
        };
        Self { series, base, pair }
    }

    /// The |D| of the field in which the invariants lie. Above level 1 it can be a multiple of the series' own.
    pub fn size(&self) -> u64 {
        self.base.size()
    }

    /// Estimates of the bits in the smaller and the larger invariant.
    pub fn bits(&self) -> [usize; 2] {
        // 1/|q| is at most exp(π√|D|), which has 4.54√|D| bits.
        let inverse_q = 4.54 * (self.size() as f64).sqrt();
        let sixths = match self.pair {
            Pair::CubeRootAndW => [1.0, 2.0],
            Pair::CubeRoot => [2.0, 4.0],
            Pair::SquareRoot => [3.0, 3.0],
            Pair::Plain => [6.0, 6.0],
            Pair::AboveLevelOne => [6.0 / f64::from(self.series.level().number()); 2],
        };
        sixths.map(|share| (share * inverse_q / 6.0) as usize + self.size().ilog2() as usize + 8)
    }

    /// The two invariants at the series' own class times each of `classes`.
    pub fn conjugates(
        &self,
        classes: &[Form],
        precision: usize,
        control: &Control,
    ) -> Result<[Conjugates; 2], Cancelled> {
        let pi_root_d = CHUDNOVSKY.pi(precision, control)? * Ball::new(self.size(), precision).sqrt();
        let own = self.base.reduced();
        // Inverse classes have complex conjugate values, so only those with B ≥ 0 are computed.
        let values = |class: &Form| {
            control.check()?;
            Ok((class.b >= 0).then(|| self.at(self.aligned(own.compose(*class)), &pi_root_d)))
        };
        let values: Vec<_> = classes.par_iter().map(values).collect::<Result<_, _>>()?;
        let value = |class: &Form, which: usize| {
            let at = classes.iter().position(|other| *other == Form { b: class.b.abs(), ..*class });
            let value = &values[at.expect("a group has its inverses")]
                .as_ref()
                .expect("its B is not negative")[which];
            if class.b < 0 { value.conjugate() } else { value.clone() }
        };
        Ok([0, 1].map(|which| Conjugates(classes.iter().map(|class| value(class, which)).collect())))
    }

    /// A form of the same class at which the invariants take their conjugate values. As in Schertz's N-systems, such
    /// forms have A prime to some modulus M, and share their B modulo 2M.
    fn aligned(&self, class: Form) -> Form {
        let (modulus, b) = match self.pair {
            Pair::AboveLevelOne => (self.series.level().number().into(), self.base.b),
            _ => (6 / gcd(6, self.size() as i64), 3 * (self.size() % 2) as i64),
        };
        let form = class.prime_to(modulus);
        let mut translates = (0..modulus).map(|n| form.translated(n));
        translates.find(|form| (form.b - b) % (2 * modulus) == 0).expect("A is prime to the modulus")
    }

    fn at(&self, form: Form, pi_root_d: &Ball) -> [Complex; 2] {
        let ModularForms { e2_star, e4, e6, eta_fourth } = ModularForms::new(form, pi_root_d);
        if self.pair == Pair::AboveLevelOne {
            return self.above_level_one(form, e2_star, &eta_fourth, pi_root_d);
        }
        let root_d =
            Complex { re: Ball::new(0, 64), im: Ball::new(self.size(), pi_root_d.precision()).sqrt() };
        let inverse = eta_fourth.reciprocal();
        let c = &e4 * &inverse.square();
        let f = &(&root_d * &e6) * &inverse.pow(3);
        let w = &(&root_d * &e2_star) * &inverse;
        match self.pair {
            Pair::CubeRootAndW => [c, w],
            Pair::CubeRoot => [c, &f * &w],
            Pair::SquareRoot => [f, &c * &w],
            _ => [c.pow(3), &(&c * &f) * &w],
        }
    }

    /// J and Y, given E₂* and η⁴ at the point Nτ of `form`.
    fn above_level_one(
        &self,
        form: Form,
        e2_star: Complex,
        eta_fourth: &Complex,
        pi_root_d: &Ball,
    ) -> [Complex; 2] {
        let n = i64::from(self.series.level().number());
        let quarter = self.series.level().scale() / 4;
        let at_tau = ModularForms::new(Form { a: form.a * n, b: form.b, c: form.c / n }, pi_root_d);
        let u = (eta_fourth * &at_tau.eta_fourth.reciprocal()).pow(6 / (n as u64 - 1)).times(quarter);
        let inverse = u.reciprocal();
        let two = Complex::real(Ball::new(2, 64));
        let ratio =
            &(e2_star.times(n) + &at_tau.e2_star) * &(e2_star.times(n) - &at_tau.e2_star).reciprocal();
        let y = &(inverse.clone() - &u) * &ratio.times(quarter * (n - 1) * self.size() as i64);
        [(inverse + &u + &two).times(quarter), y]
    }

    /// Adds the steps from the invariants' `formulas` to z, a and b. `signs` are the signs of their values.
    pub fn finish(&self, steps: &mut Steps, formulas: [Multiple; 2], signs: [i32; 2]) {
        let size = self.size() as i64;
        let m = self.series.radicand();
        let level = self.series.level();
        let b = format!("sqrt({m}*(1 - z))");
        // t is positive, which fixes the signs of F and W.
        let (names, scales, t, z) = match self.pair {
            Pair::CubeRootAndW => (["C", "W"], [(1, 1), (signs[1], 1)], None, "(12/C)^3".into()),
            Pair::CubeRoot => {
                (["C", "V"], [(1, 1), (signs[1], size)], Some("C*V/(C^3 - 1728)".into()), "(12/C)^3".into())
            }
            Pair::SquareRoot => (
                ["F", "V"],
                [(signs[0], 1), (signs[1], 1)],
                Some("V/F".into()),
                format!("1728/(1728 - F^2/{size})"),
            ),
            Pair::Plain => (["j", "V"], [(1, 1), (-1, size)], Some("V/(j - 1728)".into()), "1728/j".into()),
            Pair::AboveLevelOne => {
                let k = level.scale();
                (["J", "V"], [(1, 1), (1, size)], Some(format!("V/(J - {k})")), format!("{k}/J"))
            }
        };
        for ((name, formula), scale) in names.into_iter().zip(formulas).zip(scales) {
            steps.define(name, formula.scaled(scale).formula());
        }
        let (t_name, a) = match self.pair {
            Pair::CubeRootAndW => ("t", format!("({b} - W/sqrt(-C))/6")),
            Pair::AboveLevelOne => ("T", format!("{b}*({} - T)/12", level.number() + 1)),
            _ => ("t", format!("{b}*(1 - t)/6")),
        };
        for (name, formula) in t.map(|t| (t_name, t)).into_iter().chain([("z", z), ("a", a), ("b", b)]) {
            steps.define(name, Expr::from_own(&formula));
        }
    }
}
