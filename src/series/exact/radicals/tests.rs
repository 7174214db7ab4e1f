use super::*;
use crate::series::testing::all_up_to;
use crate::series::{Branch, Disagreement};

fn at(branch: Branch, r: u64) -> Series {
    Series::new(Level::One, branch, r).unwrap()
}

fn text(series: Series) -> Vec<String> {
    let steps = closed_form(series, &Control::default()).unwrap().steps.0;
    steps.iter().map(|(name, formula)| format!("{name} = {formula}")).collect()
}

/// The independent source is MPFR's π, which the series must sum to.
#[test]
fn every_small_series_of_every_level_sums_to_the_inverse_of_pi() {
    let mut count = 0;
    for series in all_up_to(130).filter(|series| series.check_closed_form().is_ok()) {
        let values =
            closed_form(series, &Control::default()).unwrap_or_else(|error| panic!("{error}")).values;
        let real = |back: usize| {
            let text = values[values.len() - back].to_scientific(60).unwrap();
            rug::Float::with_val(200, rug::Float::parse(text).unwrap())
        };
        let [z, a, b] = [3, 2, 1].map(real);
        let mut term = rug::Float::with_val(200, 1);
        let mut sum = rug::Float::new(200);
        for n in 0..(22.0 / series.digits_per_term()).ceil() as u64 {
            sum += (b.clone() * n + &a) * &term;
            let ratio = series.level().ratio(n);
            term = term * &z * ratio.numerator / ratio.denominator;
        }
        assert!(
            (sum * rug::Float::with_val(200, rug::float::Constant::Pi) - 1u32).abs() < 1e-19,
            "{}",
            series.describe()
        );
        count += 1;
    }
    assert!(count > 900, "{count}");
}

/// The bounds are the lengths of the plain construction, as built in PARI/GP before any factor was taken out.
#[test]
fn no_form_is_longer_than_the_plain_construction() {
    let negative = [(907, 169), (1555, 206), (2683, 544), (7987, 1204), (13_843, 2297), (16_555, 2530)];
    let larger = [(34_483, 8063), (35_275, 4828), (111_763, 20_064), (164_803, 30_099), (693_067, 122_327)];
    let bounds = negative.into_iter().chain(larger).map(|(r, digits)| (at(Branch::Negative, r), digits));
    for (series, bound) in bounds.chain([(at(Branch::Positive, 1365), 3373)]) {
        let digits = text(series).concat().bytes().filter(u8::is_ascii_digit).count();
        assert!(digits <= bound, "{series} has {digits} digits");
    }
}

/// The first is from Ramanujan's paper of 1914, equation (30), and the second from the Borweins' "Pi and the AGM".
#[test]
fn published_surds_come_out_as_printed() {
    assert_eq!(
        text(Series::new(Level::Four, Branch::Positive, 15).unwrap()),
        ["z = (47 - 21*sqrt(5))/128", "a = (5*sqrt(5) - 1)/32", "b = 3*(7*sqrt(5) + 5)/16"]
    );
    assert_eq!(text(at(Branch::Negative, 427))[0], "C = -5280*(236674 + 30303*sqrt(61))");
}

#[test]
fn a_named_series_keeps_its_published_radicals_and_so_does_every_rung() {
    assert!(text("borwein".parse().unwrap())[0].starts_with("A_1555 = "));
    for id in ["campbell", "13260", "53040", "889863536640"] {
        assert!(text(id.parse().unwrap())[0].starts_with("lambda_1105 = "));
    }
}

#[test]
fn quadratic_series_are_recognised() {
    let is_quadratic = |series: &Series| QuadraticForm::new(*series, &Control::default()).unwrap().is_some();
    // PARI/GP's algdep finds this many with r ≤ 130 above level 1.
    assert_eq!(all_up_to(130).filter(|series| series.level() != Level::One).filter(is_quadratic).count(), 67);
}

#[test]
fn a_change_of_one_in_any_long_integer_is_refused() {
    fn changed(formula: &mut Expr, skip: &mut isize) {
        match formula {
            Expr::Integer(value) => {
                *value += u32::from(*skip == 0);
                *skip -= 1;
            }
            Expr::Negative(inner) | Expr::Root(inner, _) => changed(inner, skip),
            Expr::Binary(_, left, right) => [left, right].into_iter().for_each(|side| changed(side, skip)),
            _ => {}
        }
    }
    let control = Control::default();
    let level_three = Series::new(Level::Three, Branch::Negative, 100).unwrap();
    for series in
        [at(Branch::Negative, 13_843), at(Branch::Negative, 16_555), at(Branch::Negative, 54), level_three]
    {
        let right = steps(series, &control).unwrap();
        for index in 0..right.integer_bits().count() as isize {
            let mut wrong = right.clone();
            let mut skip = index;
            wrong.0.iter_mut().for_each(|(_, formula)| changed(formula, &mut skip));
            let refusal = confirm::confirm(series, wrong, &control).err();
            assert_eq!(refusal, Some(Disagreement::ClosedForm(series).into()), "integer {index} of {series}");
        }
    }
}

#[test]
fn a_refusal_names_its_cause() {
    let refusal = |r| at(Branch::Negative, r).check_closed_form().unwrap_err().to_string();
    assert!(refusal(71).contains("degree 7") && refusal(71).contains("prime factor 7"), "{}", refusal(71));
    assert!(refusal(3_086_323).contains("degree 120") && refusal(1_000_000_000_000).contains("above 64"));
}

#[test]
fn a_derivation_can_be_cancelled() {
    let control = Control::default();
    control.cancel();
    assert!(matches!(closed_form(at(Branch::Negative, 693_067), &control), Err(ErrorKind::Cancelled(_))));
}
