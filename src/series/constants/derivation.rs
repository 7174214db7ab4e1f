//! Derives a series' constants, either from a seed in radicals and quadruplings of r, or from theta functions.

use std::sync::{Mutex, PoisonError};

use rug::Rational;

use super::coefficients::{Coefficients, Scaled};
use super::hauptmodul::Hauptmodul;
use super::modulus::Modulus;
use super::trace::Trace;
use super::{ladder, seeds};
use crate::arith::{Ball, Cancelled, Control};
use crate::series::compute::sum::splitting::CHUDNOVSKY;
use crate::series::exact::euler_product;
use crate::series::identity::branch::Branch;
use crate::series::identity::{Derivation, Radicals, Series};

/// The approximate number of steps in a derivation besides its quadruplings, for reporting progress.
const STEPS: u32 = 12;

/// A precision that is enough to tell the wanted root of a series' equations from the other roots.
const ROUGH_BITS: usize = 192;

/// Everything that a derivation finds.
pub struct Derived {
    pub coefficients: Coefficients,
    /// The square of the singular modulus k at the point Nτ.
    pub k_squared: Ball,
    /// j and t at the point Nτ.
    pub invariants: [Ball; 2],
}

impl Series {
    /// The modulus at Nτ to a relative precision of about `precision` bits, by formulas that avoid cancellation.
    fn modulus(self, precision: usize, trace: &mut Trace) -> Result<Modulus, Cancelled> {
        let Some(Radicals { seed, quadruplings }) = self.radicals() else {
            return seeds::modular(self.point().r, precision, trace);
        };
        (0..quadruplings).try_fold((seed.derive)(precision, trace)?, |modulus, _| modulus.quadrupled(trace))
    }

    /// Derives the constants and the invariants, each to a relative precision of about `precision` bits.
    pub(in crate::series) fn derive(self, precision: usize, trace: &mut Trace) -> Result<Derived, Cancelled> {
        let modulus = self.modulus(precision, trace)?;
        let hauptmodul = self.level().hauptmodul();
        let k_squared = modulus.k_squared.clone();
        let suffix = if hauptmodul.is_some() { "_1" } else { "" };
        let level_one = Coefficients::new(modulus, self.point().branch, suffix, trace)?;
        let invariants = level_one.invariants();
        let Some(hauptmodul) = hauptmodul else {
            return Ok(Derived { coefficients: level_one, k_squared, invariants });
        };
        let [j, t] = &invariants;
        trace.step("j", "1728 / z_1", || j.clone())?;
        trace.step("t", "1 - 6*a_1/b_1", || t.clone())?;

        let u = match self.derivation() {
            Derivation::Modular => self.eta_quotient(&hauptmodul, precision, trace)?,
            Derivation::Radicals => self.u_from_modulus(&k_squared, trace)?,
        };
        let z = Hauptmodul::z(&u);
        trace.step("z", Hauptmodul::Z_FORMULA, || z.clone())?;
        let b = (self.radicand_ball(precision) * (1 - &z)).sqrt();
        trace.step("b", format!("sqrt({}*(1 - z))", self.radicand()), || b.clone())?;
        let a = hauptmodul.a_over_b(&u, t) * &b;
        trace.step("a", hauptmodul.a_formula(), || a.clone())?;
        Ok(Derived { coefficients: Coefficients { level: self.level(), z, a, b }, k_squared, invariants })
    }

    /// The Hauptmodul u from its definition as an η quotient. This takes π as an input.
    fn eta_quotient(
        self,
        hauptmodul: &Hauptmodul,
        precision: usize,
        trace: &mut Trace,
    ) -> Result<Ball, Cancelled> {
        let level = self.level().number();
        let scale = hauptmodul.scale();
        let size = (-(CHUDNOVSKY.pi(precision, trace.control)? * self.radicand_ball(precision).sqrt())).exp();
        let (q, sign) = if self.branch() == Branch::Negative { (-size, "-") } else { (size, "") };
        let name = format!("q_{level}");
        trace.step(&name, format!("{sign}exp(-Pi*sqrt({}))", self.radicand()), || q.clone())?;

        let power = 24 / (level - 1);
        let u = (euler_product(&q.pow(level.into())) / euler_product(&q)).pow(power.into()) * q * scale;
        let formula =
            format!("{scale}*{name}*prodinf(n = 1, (1 - {name}^({level}*n)) / (1 - {name}^n))^{power}");
        trace.step("u", formula, || u.clone()).map(|()| u)
    }

    /// The Hauptmodul u from k², by Weber's formula. The formula holds at level 2 on the positive branch, which
    /// covers the only series above level 1 that has radicals.
    fn u_from_modulus(self, k_squared: &Ball, trace: &mut Trace) -> Result<Ball, Cancelled> {
        assert_eq!((self.level().number(), self.branch()), (2, Branch::Positive));
        let u = k_squared * 4 / (1 - k_squared).square();
        let k = self.point().r.name("lambda_star");
        trace.step("u", format!("4*{k}^2 / (1 - {k}^2)^2"), || u.clone()).map(|()| u)
    }

    /// A low-precision ball around j, which picks out the series' root of H. It is computed with π unless the series
    /// has radicals, but it serves only to choose the root.
    pub(crate) fn rough_j(self, control: &Control) -> Result<Ball, Cancelled> {
        let [j, _] = self.derive(ROUGH_BITS, &mut Trace::silent(control))?.invariants;
        Ok(j)
    }

    /// A low-precision ball around u, which picks out the series' root of the equation for j in terms of u.
    pub(crate) fn rough_u(self, hauptmodul: &Hauptmodul, control: &Control) -> Result<Ball, Cancelled> {
        self.eta_quotient(hauptmodul, ROUGH_BITS, &mut Trace::silent(control))
    }

    /// μ² = (2 Im τ)², which equals b²/(1 − z).
    pub(crate) fn radicand(self) -> Rational {
        let factor = if self.branch() == Branch::Negative { 1 } else { 4 };
        Rational::from((factor * self.r(), self.level().number()))
    }

    pub(in crate::series) fn radicand_ball(self, precision: usize) -> Ball {
        let (numerator, denominator) = self.radicand().into_numer_denom();
        let whole = Ball::new(numerator, precision);
        if denominator == 1 { whole } else { whole / Ball::new(denominator, 64) }
    }

    /// z, a and b, each to a relative precision of about `precision` bits.
    pub(in crate::series) fn coefficients(
        self,
        precision: usize,
        control: &Control,
    ) -> Result<Coefficients, Cancelled> {
        let quadruplings = self.radicals().map_or(0, |radicals| radicals.quadruplings);
        let trace = &mut Trace::counting(control, STEPS + 2 * quadruplings);
        // Level 1 skips `derive`, because it needs neither j nor t, and they would cost two long divisions.
        match self.level().hauptmodul() {
            None => Coefficients::new(self.modulus(precision, trace)?, self.branch(), "", trace),
            Some(_) => Ok(self.derive(precision, trace)?.coefficients),
        }
    }

    /// z, a and b for a run, by the cheapest route. They are accurate to about `precision` bits after the point.
    pub(in crate::series) fn coefficients_from_radicals(
        self,
        precision: usize,
        control: &Control,
    ) -> Result<Scaled, Cancelled> {
        let (Some(Radicals { seed, quadruplings: steps @ 1.. }), Branch::Negative) =
            (self.radicals(), self.branch())
        else {
            return Ok(self.coefficients(precision, control)?.into());
        };
        let trace = &mut Trace::counting(control, STEPS + steps);
        ladder::climb((seed.derive)(precision, trace)?, steps, trace)
    }

    /// The bits that each term adds, `−log₂|z|`. Planning a run needs this several times, so it is cached for the
    /// series with radicals, of which there are few.
    pub(in crate::series) fn bits_per_term(self) -> f64 {
        static KNOWN: Mutex<Vec<(Series, f64)>> = Mutex::new(Vec::new());
        let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&(_, bits)) = known().iter().find(|(series, _)| *series == self) {
            return bits;
        }
        let bits = -self.coefficients(128, &Control::default()).expect("nobody holds this control").z.log2();
        if self.radicals().is_some() {
            known().push((self, bits));
        }
        bits
    }

    /// The decimal digits that each term adds, `−log₁₀|z|`.
    pub fn digits_per_term(self) -> f64 {
        self.bits_per_term() * std::f64::consts::LOG10_2
    }
}
