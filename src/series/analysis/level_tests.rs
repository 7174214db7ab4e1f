//! Tests the constants of every level against their definitions, evaluated with MPFR.

use rug::float::Constant;
use rug::ops::Pow;
use rug::{Float, Integer, Rational};

use crate::arith::{Ball, Control};
use crate::series::exact::{Polynomials, RationalForm};
use crate::series::identity::catalog::Method;
use crate::series::testing::{LEVELS, all_up_to};
use crate::series::{Branch, Level, Series};

const BITS: u32 = 600;

/// z, a and b for a level above 1, by definition. With Z = (N·E₂(Nτ) − E₂(τ))/(N − 1) and μ = 2 Im τ, a = (1/π −
/// μ·θZ/Z)/Z.
fn by_definition(level: Level, branch: Branch, r: u64) -> [Float; 3] {
    let n = level.number();
    let one = Float::with_val(BITS, 1);
    let pi = Float::with_val(BITS, Constant::Pi);
    let (factor, sign) = if branch == Branch::Positive { (2, 1) } else { (1, -1) };
    let mu = (one.clone() * r / n).sqrt() * factor;
    let q = Float::exp(-pi.clone() * &mu) * sign;
    let mut product = one.clone();
    let mut z_series = one.clone();
    let mut theta_z = Float::new(BITS);
    for k in 1..200u32 {
        for (multiple, weight) in [(1, 1), (n, -(n as i32))] {
            let power: Float = Float::clone(&q).pow(k * multiple);
            let rest = one.clone() - &power;
            let term = power * (24 * k) * weight / (n - 1) / &rest;
            theta_z += term.clone() * (k * multiple) / &rest;
            z_series += term;
            product = if multiple == 1 { product / rest } else { product * rest };
        }
    }
    let u: Float = product.pow(24 / (n - 1)) * q * [64, 27, 16][n as usize - 2];
    let next = one.clone() + &u;
    let a = (pi.recip() - theta_z * &mu / &z_series) / z_series;
    [u.clone() * 4 / next.clone().square(), a, (one - u) * mu / next]
}

fn is_near(ours: &Ball, theirs: &Float) -> bool {
    ours.accuracy() > 300 && ours.contains(&theirs.to_rational().unwrap())
}

#[test]
fn both_routes_give_the_constants_of_the_definition() {
    let control = Control::default();
    for series in all_up_to(60).filter(|series| series.level() != Level::One) {
        let expected = by_definition(series.level(), series.branch(), series.r());
        let derived = series.coefficients(400, &control).unwrap();
        let scaled = Polynomials::new(series, &control).unwrap().constants(series, 400, &control).unwrap();
        let [a, b] = [&scaled.coefficients.a, &scaled.coefficients.b].map(|it| it / &scaled.numerator);
        for ours in [[derived.z, derived.a, derived.b], [scaled.coefficients.z, a, b]] {
            assert!(
                ours.iter().zip(&expected).all(|(ours, theirs)| is_near(ours, theirs)),
                "{}",
                series.describe()
            );
        }
    }
}

#[test]
fn an_r_is_refused_just_where_the_terms_do_not_shrink() {
    for (level, branch) in
        LEVELS[1..].iter().flat_map(|level| [(*level, Branch::Negative), (*level, Branch::Positive)])
    {
        let converges = |r: &u64| by_definition(level, branch, *r)[0].clone().abs() < 0.999;
        let least = (1..).find(converges).unwrap();
        assert!(Series::new(level, branch, least).is_ok());
        for r in 0..least {
            let refusal = Series::new(level, branch, r).unwrap_err().to_string();
            assert!(refusal.contains(&format!("use {least} or more")), "{refusal}");
        }
    }
}

fn rational(series: Series) -> Option<RationalForm> {
    RationalForm::new(series, &Control::default()).unwrap()
}

/// The 16 rational series of S. Ramanujan, "Modular equations and approximations to π" (1914), as
/// `(level, z, A, B, f²)` with 1/π = f·Σ c(n) zⁿ (A + Bn). His seventeenth has an irrational z.
const PUBLISHED: [(u32, &str, u32, u32, &str); 16] = [
    (4, "1/4", 1, 6, "1/16"),
    (4, "1/64", 5, 42, "1/256"),
    (3, "2/27", 2, 15, "16/729"),
    (3, "4/125", 4, 33, "4/675"),
    (1, "4/125", 1, 11, "12/125"),
    (1, "64/614125", 8, 133, "972/614125"),
    (2, "-1/4", 3, 20, "1/64"),
    (2, "-1/48", 3, 28, "3/256"),
    (2, "-1/324", 23, 260, "1/5184"),
    (2, "-1/25920", 41, 644, "5/82944"),
    (2, "-1/777924", 1123, 21460, "1/12446784"),
    (2, "1/9", 1, 8, "1/12"),
    (2, "1/81", 1, 10, "8/81"),
    (2, "1/2401", 3, 40, "27/2401"),
    (2, "1/9801", 19, 280, "1/3564"),
    (2, "1/96059601", 1103, 26390, "8/96059601"),
];

#[test]
fn ramanujans_series_are_found_among_the_rational_ones() {
    let found: Vec<_> =
        all_up_to(200).filter_map(|series| Some((series.level().number(), rational(series)?))).collect();
    for (level, z, a, b, factor_squared) in PUBLISHED {
        let [z, factor_squared] = [z, factor_squared].map(|text| text.parse::<Rational>().unwrap());
        let expected = RationalForm { z, a_over_b: (a, b).into(), b_squared: factor_squared * (b * b) };
        assert!(found.contains(&(level, expected.clone())), "{expected:?}");
    }
    // H. Cohen and J. Guillera, arXiv:2101.12592, list 11 at level 1, and 25 above it, of which one has z = −1.
    assert_eq!((found.iter().filter(|(level, _)| *level == 1).count(), found.len()), (11, 11 + 24));
}

#[test]
fn a_near_miss_is_not_taken_for_a_rational() {
    // For each of these series K/z is nearly an integer, as exp(π√163) is. The degree shows that z is irrational.
    for (level, r) in [(Level::Two, 326), (Level::Two, 134), (Level::Four, 652)] {
        assert_eq!(rational(Series::new(level, Branch::Negative, r).unwrap()), None);
    }
    assert_eq!(rational(Series::new(Level::One, Branch::Positive, 58).unwrap()), None);
}

#[test]
fn binary_splitting_sums_the_series_that_is_derived() {
    let mut count = 0;
    for series in Series::catalog() {
        let Method::BinarySplitting(integers) = series.method() else { continue };
        let z = Rational::from((series.level().scale(), integers.base));
        let b_squared = Rational::from((Integer::from(integers.b).square(), integers.radicand));
        assert_eq!(
            rational(series),
            Some(RationalForm { z, a_over_b: (integers.a, integers.b).into(), b_squared })
        );
        assert!(integers.level == series.level() && integers.bits_per_term < series.bits_per_term());
        count += 1;
    }
    assert_eq!(count, 2);
}
