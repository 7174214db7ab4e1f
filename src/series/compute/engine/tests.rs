//! Expected digits come from MPFR's π.

use proptest::prelude::*;
use rug::float::{Constant, Round};
use rug::ops::Pow;
use rug::{Float, Integer};

use super::*;
use crate::arith::testing::{config, with_threads};
use crate::arith::{Ball, Magnitude};
use crate::series::Level;
use crate::series::testing::{all_up_to, slowest};

impl Engine {
    /// Caches constants that are wrong from about the 300th digit on, as they might be after a memory fault.
    pub fn corrupt_constants(&self, series: Series) {
        let mut coefficients = series.coefficients(1_000_000, &Control::default()).unwrap();
        coefficients.a = coefficients.a + Ball::new(1, 64).scaled(-1000);
        self.constants.lock().unwrap().insert(series, Arc::new(coefficients.into()));
    }
}

pub fn mpfr_digits(count: u64, radix: Radix) -> Vec<u8> {
    let pi = Float::with_val(radix.bits_for(count as usize) as u32 + 200, Constant::Pi);
    let scaled = pi * Integer::from(radix.base()).pow(count as u32);
    scaled.to_integer_round(Round::Down).unwrap().0.to_string_radix(radix.base() as i32).into_bytes()
}

pub fn request(series: &str, digits: u64) -> Request {
    Request { series: series.parse().unwrap(), digits, radix: Radix::Decimal, witness: true }
}

proptest! {
    #![proptest_config(config(80))]

    #[test]
    fn every_series_gives_mpfr_digits(
        id in prop::sample::select(&["chudnovsky", "borwein", "berndt-chan", "bagis-glasser", "campbell", "ramanujan", "53040", "212160", "889863536640", "58", "427", "13843"]),
        digits in prop_oneof![0..400u64, 0..60_000u64], hex in any::<bool>(), threads in 1..5usize,
    ) {
        let radix = if hex { Radix::Hex } else { Radix::Decimal };
        let request = Request { radix, ..request(id, digits) };
        let run = with_threads(threads, || Engine::default().compute(request, &Control::default())).unwrap();
        prop_assert!(run.digits == mpfr_digits(digits, radix));
    }
}

#[test]
fn a_narrow_guard_is_widened_before_six_nines_and_five_zeros() {
    for (series, digits) in [("campbell", 761), ("chudnovsky", 761), ("campbell", 17_533)] {
        let (run, guard) =
            Engine::default().compute_from(8, request(series, digits), &Control::default()).unwrap();
        assert!(guard > 8, "{series} needed no retry at {digits}");
        assert_eq!(run.digits, mpfr_digits(digits, Radix::Decimal));
    }
}

#[test]
fn wrong_constants_are_caught_and_then_forgotten() {
    let engine = Engine::default();
    let request = request("campbell", 1000);
    engine.corrupt_constants(request.series);
    let compute = |request| engine.compute(request, &Control::default());
    let right = mpfr_digits(1000, Radix::Decimal);
    assert_ne!(compute(Request { witness: false, ..request }).unwrap().digits, right);
    assert!(matches!(compute(request), Err(ErrorKind::Disagreement(_))));
    assert_eq!(compute(request).unwrap().digits, right);
}

#[test]
fn constants_that_no_guard_can_make_certain_are_given_up_and_forgotten() {
    let engine = Engine::default();
    let request = request("campbell", 1000);
    let mut vague = request.series.coefficients(100_000, &Control::default()).unwrap();
    vague.a = vague.a.widened(Magnitude::power_of_two(-1000));
    engine.constants.lock().unwrap().insert(request.series, Arc::new(vague.into()));
    let compute = || engine.compute(request, &Control::default());
    assert!(matches!(compute(), Err(ErrorKind::Disagreement(Disagreement::GuardExhausted { .. }))));
    assert_eq!(compute().unwrap().digits, mpfr_digits(1000, Radix::Decimal));
}

#[test]
fn constants_are_reused_until_a_run_needs_more() {
    let engine = Engine::default();
    let control = Control::default();
    let series = "campbell".parse().unwrap();
    let kept = || Arc::clone(&engine.constants.lock().unwrap()[&series]);
    engine.prepare(series, 5000, &control).unwrap();
    let prepared = kept();
    engine.compute(request("campbell", 5000), &control).unwrap();
    assert!(Arc::ptr_eq(&prepared, &kept()));
    engine.compute(request("campbell", 6000), &control).unwrap();
    assert!(kept().precision() > prepared.precision());
}

#[test]
fn campbell_climbs_only_past_its_first_million_and_a_number_never_does() {
    let r = |id: &str, digits| id.parse::<Series>().unwrap().rung_for(digits, Radix::Hex).r();
    assert_eq!(r("campbell", 1 << 20), 13_260);
    assert!(r("campbell", (1 << 20) + 1) > 13_260);
    assert_eq!(r("13260", 3_000_000), 13_260);
}

#[test]
fn the_longest_run_climbs_to_a_rung_that_has_radicals() {
    let campbell: Series = "campbell".parse().unwrap();
    for radix in Radix::ALL {
        assert!(!campbell.rung_for(campbell.max_digits(radix).unwrap(), radix).is_from_polynomials());
    }
}

#[test]
fn a_fixed_series_reaches_its_limit_and_refuses_more() {
    let limit = "borwein".parse::<Series>().unwrap().max_digits(Radix::Decimal).unwrap();
    let compute = |digits| Engine::default().compute(request("borwein", digits), &Control::default());
    assert!(compute(limit).unwrap().digits == mpfr_digits(limit, Radix::Decimal));
    assert!(matches!(compute(limit + 1), Err(ErrorKind::TooLarge(exceeded)) if exceeded.limit == limit));
}

#[test]
fn every_small_r_gives_digits_at_every_level_on_both_branches() {
    let right = mpfr_digits(300, Radix::Decimal);
    for series in all_up_to(130).filter(|series| series.degree() <= Some(16) || series.level() == Level::One)
    {
        let run = Engine::default().compute(Request { series, ..request("7", 300) }, &Control::default());
        assert!(run.unwrap().digits == right, "{}", series.describe());
    }
}

#[test]
fn the_slowest_series_reach_their_limits() {
    for series in slowest() {
        let limit = series.max_digits(Radix::Decimal).unwrap();
        let run = Engine::default().compute(Request { series, ..request("7", limit) }, &Control::default());
        assert!(
            limit > 2000 && run.unwrap().digits == mpfr_digits(limit, Radix::Decimal),
            "{}",
            series.describe()
        );
    }
}

#[test]
fn series_of_high_degree_and_cancelled_runs_give_no_digits() {
    let control = Control::default();
    assert!(matches!(
        Engine::default().compute(request("1000000", 10), &control),
        Err(ErrorKind::DegreeTooHigh { .. })
    ));
    control.cancel();
    assert!(matches!(
        Engine::default().compute(request("campbell", 10), &control),
        Err(ErrorKind::Cancelled(_))
    ));
}

#[test]
fn pi_as_an_integer_is_mpfrs_at_any_number_of_bits() {
    for bits in (0..10).chain([999, 10_002]) {
        let expected = (Float::with_val(bits + 200, Constant::Pi) << bits).floor().to_integer().unwrap();
        let found = crate::series::bits("campbell".parse().unwrap(), bits.into(), &Control::default());
        assert_eq!(found.unwrap(), expected);
    }
}
