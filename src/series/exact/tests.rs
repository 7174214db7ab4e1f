use rug::Integer;

use super::root::evaluate;
use super::*;
use crate::arith::{Ball, Control};
use crate::series::constants::trace::Trace;

#[test]
fn the_radicals_are_roots_of_the_polynomials_and_give_the_same_constants() {
    const BITS: usize = 12_000;
    let control = Control::default();
    for series in Series::catalog() {
        let radicals = series.coefficients(BITS, &control).unwrap();
        let polynomials = Polynomials::new(series, &control).unwrap();
        let [j, _] = series.derive(BITS, &mut Trace::silent(&control)).unwrap().invariants;
        let is_root = |x: &Ball| evaluate(&polynomials.h, x, &control).unwrap().overlaps(&Ball::new(0, 64));
        assert!(is_root(&j) && !is_root(&(&j + j.clone().scaled(100 - BITS as i64))), "{series}");

        let exact = polynomials.constants(series, BITS, &control).unwrap();
        let [a, b] = [&exact.coefficients.a, &exact.coefficients.b].map(|scaled| scaled / &exact.numerator);
        for (ours, theirs) in [(&exact.coefficients.z, &radicals.z), (&a, &radicals.a), (&b, &radicals.b)] {
            assert!(
                ours.overlaps(theirs) && ours.accuracy().min(theirs.accuracy()) > BITS as i64 - 100,
                "{series}"
            );
        }
    }
}

#[test]
fn too_few_bits_are_not_taken_for_integers() {
    let control = Control::default();
    let (widened, guard) = Polynomials::from_guard(-212_160, 0, &control).unwrap();
    assert!(widened.g == Polynomials::from_guard(-212_160, guard + 500, &control).unwrap().0.g);

    let half = Ball::new(1, 100) / 2;
    assert!(half.holds_at_most_one_integer() && half.integer().is_none());
    assert!(!half.clone().widened(half.upper_bound()).holds_at_most_one_integer());
    assert_eq!((Ball::new(-7, 100) / 3 * 3).integer(), Some(Integer::from(-7)));
}

#[test]
fn the_sieve_counts_what_listing_the_forms_does() {
    for (size, count) in forms::class_numbers(3000).into_iter().enumerate().skip(1) {
        assert_eq!(
            forms::reduced(size as u64).map(forms::Form::multiplicity).sum::<u64>(),
            u64::from(count),
            "{size}"
        );
    }
}
