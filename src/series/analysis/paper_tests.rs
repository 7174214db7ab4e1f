//! Tests our constants against the paper's printed formulas and definitions, evaluated with MPFR.
//!
//! Source: J. M. Campbell, "An extension of the Chudnovsky algorithm", arXiv:2403.07291.

use rug::Float;
use rug::float::Constant;
use rug::ops::Pow;

use super::*;
use crate::arith::Control;
use crate::series::{Branch, Derivation, Level, Series};

/// MPFR's precision. It leaves 1,000 digits after the printed forms have lost several hundred to cancellation.
const BITS: u32 = 8000;

fn real(value: impl ToString) -> Float {
    Float::with_val(BITS, Float::parse(value.to_string()).unwrap())
}

fn described(series: Series) -> Constants {
    constants(series, Precision::new(1000).unwrap(), &Control::default()).unwrap()
}

fn step(constants: &Constants, name: &str) -> Float {
    real(&constants.steps.iter().find(|step| step.name == name).unwrap().value)
}

#[track_caller]
fn assert_same(ours: &Float, theirs: &Float) {
    let gap = (ours.clone() / theirs - 1u32).abs();
    assert!(gap < real("1e-995"), "relative gap {}", gap.to_f64_round(rug::float::Round::Up));
}

fn complement(k: &Float) -> Float {
    (1u32 - k.clone().square()).sqrt()
}

/// The paper's two recursions: λ*(4r) and α(4r).
fn printed_quadrupling(r: u64, k: &Float, alpha: &Float) -> (Float, Float) {
    let sum = 1u32 + complement(k);
    let next_alpha =
        (alpha.clone() * 4u32 - real(r).sqrt() * k.clone().square() * 2u32) / sum.clone().square();
    ((1u32 - complement(k)) / sum, next_alpha)
}

#[test]
fn the_stable_forms_equal_theorem_1_as_printed() {
    let ours = described("campbell".parse().unwrap());
    let unit = |whole: u32, radicand: u32, power: u32| (real(radicand).sqrt() + whole).pow(power);
    let lambda = unit(1, 5, 12) * unit(4, 17, 3) * unit(8, 65, 3) * unit(15, 221, 3) / 32768u32;
    assert_same(&step(&ours, "lambda_1105"), &lambda);
    let square = lambda.square();
    let j = square.clone() * -64i32 / ((square.clone() - 1u32) * (square * 9u32 - 1u32).pow(3u32));
    assert_same(&step(&ours, "J_3315"), &j);

    let root = ((j.clone() - 1u32) / &j).sqrt();
    let first = (-j.clone().recip()).cbrt().square() / (root.clone() - 1u32).cbrt();
    let x = real(0.25) + (((1u32 - root) / &j).cbrt() - first) * 3u32 / 8u32;
    assert_same(&step(&ours, "x_3315"), &x);
    let parts = |x: &Float| (1u32 - x.clone() * 4u32, (1u32 - x.clone()).sqrt());
    let (y, w) = parts(&x);
    let k = (1u32 - w.clone()).sqrt() / real(2).sqrt();
    assert_same(&step(&ours, "lambda_star_3315"), &k);
    let scaled_a =
        (real(1105) / 3u32).sqrt() * (1u32 - j).sqrt() * (1u32 - step(&ours, "t_3315")) * y.clone().pow(1.5);
    let alpha = (scaled_a - (w - &y) * real(3315).sqrt()) / (y * 2u32);
    assert_same(&step(&ours, "alpha_3315"), &alpha);

    let (k, alpha) = printed_quadrupling(3315, &k, &alpha);
    assert_same(&real(&ours.lambda_star), &k);
    assert_same(&real(&ours.alpha), &alpha);
    let x = (k.clone().square() - k.pow(4u32)) * 4u32;
    let (y, w) = parts(&x);
    let root_r = real(13260).sqrt();
    assert_same(&real(&ours.z), &(x.clone() * -27i32 / y.clone().pow(3u32)));
    assert_same(&real(&ours.b), &((x * 8u32 + 1u32) * &w * &root_r / y.clone().pow(1.5)));
    assert_same(&real(&ours.a), &((alpha * &y * 2u32 + (w - &y) * root_r) / (y.pow(1.5) * 2u32)));
}

#[test]
fn the_definitions_and_both_recursions_hold() {
    let pi = Float::with_val(BITS, Constant::Pi);
    let level_one = Series::catalog().filter(|series| series.level() == Level::One);
    for series in level_one.chain(["7", "58", "53040"].map(|id| id.parse().unwrap())) {
        let ours = described(series);
        let root_r = real(series.r()).sqrt();
        let [k, alpha, first, second] =
            [&ours.lambda_star, &ours.alpha, &ours.first_integral, &ours.second_integral].map(real);
        let integral = |complement: Float| pi.clone() / 2u32 / complement.agm(&real(1));
        assert_same(&first, &integral(complement(&k)));
        assert_same(&(integral(k.clone()) / &first), &root_r);
        assert_same(&alpha, &(pi.clone() / 4u32 / first.clone().square() - root_r * (second / first - 1u32)));

        let next = Series::new(Level::One, Branch::Negative, 4 * series.r()).unwrap();
        let next = described(next.derived_by(Derivation::Modular).unwrap());
        let (next_k, next_alpha) = printed_quadrupling(series.r(), &k, &alpha);
        assert_same(&real(next.lambda_star), &next_k);
        assert_same(&real(next.alpha), &next_alpha);
    }
}

#[test]
fn the_radical_and_modular_routes_agree_to_1000_digits() {
    let values = |c: Constants| {
        [c.z, c.a, c.b, c.x, c.lambda_star, c.alpha, c.j, c.t, c.first_integral, c.second_integral]
    };
    for series in Series::catalog() {
        let modular = series.derived_by(Derivation::Modular).unwrap();
        assert_eq!(values(described(series)), values(described(modular)), "{series}");
    }
}
