//! Each result must contain what exact rational arithmetic gives at the operands' ends.

use proptest::prelude::*;
use rug::Rational;

use super::*;
use crate::arith::testing::{Flip, Part, config, count_and_inject, exponent_bit, integer, is_long};
use rug::Float;

impl Ball {
    pub fn radius(&self) -> Magnitude {
        self.radius
    }

    /// The hook through which `from_parts` passes each new ball, so that a test can corrupt a long one.
    pub(super) fn inject_fault(&mut self) {
        if is_long(&self.mid) {
            count_and_inject(self);
        }
    }

    pub fn ends(&self) -> [Rational; 2] {
        let mid = Rational::from(&self.mid) << self.exponent as isize;
        [&mid - self.radius.exact(), mid + self.radius.exact()]
    }

    pub fn contains(&self, value: &Rational) -> bool {
        let [low, high] = self.ends();
        low <= *value && *value <= high
    }
}

impl Flip for Magnitude {
    /// Flips a bit of the exponent, where a fault shrinks or grows the bound the most.
    fn flip(&mut self, _: Part, random: &mut fastrand::Rng) {
        if !self.is_zero() {
            let exponent = self.bits() - 1;
            *self = self.scaled((exponent ^ 1 << random.u8(..10)) - exponent);
        }
    }
}

impl Flip for Ball {
    fn flip(&mut self, part: Part, random: &mut fastrand::Rng) {
        match part {
            Part::Mantissa => self.mid.flip(part, random),
            Part::Exponent => self.exponent ^= exponent_bit(random),
            Part::Radius => self.radius.flip(part, random),
        }
    }
}

fn ball() -> impl Strategy<Value = Ball> {
    let mid = prop_oneof![integer(0..3), integer(0..3000)];
    let accuracy = proptest::option::of(-5..3000i64);
    (mid, any::<bool>(), -2000..2000i64, accuracy, 64..3000usize).prop_map(
        |(mid, negative, exponent, accuracy, precision)| {
            let top = exponent + bit_length(&mid) as i64;
            let radius = accuracy.map_or(Magnitude::ZERO, |bits| Magnitude::new(1.3, top - bits));
            Ball::from_parts(if negative { -mid } else { mid }, exponent, radius, precision)
        },
    )
}

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn a_root_contains_the_truth_and_loses_few_bits(a in ball(), order in 1..8u32) {
        use rug::ops::Pow;
        let a = if a.is_negative() { -a } else { a };
        if a.is_positive() {
            let root = a.root(order);
            let [low, high] = root.ends().map(|end| end.max(Rational::new()).pow(order));
            prop_assert!(a.ends().iter().all(|end| low <= *end && *end <= high));
            prop_assert!(root.accuracy() >= a.accuracy().min(a.precision as i64) - 6);
        }
    }

    #[test]
    fn arithmetic_contains_the_truth(a in ball(), b in ball()) {
        for x in a.ends() {
            prop_assert!(a.square().contains(&x.clone().square()));
            prop_assert!(a.with_precision(64).contains(&x));
            for y in b.ends() {
                prop_assert!((&a + &b).contains(&(x.clone() + &y)));
                prop_assert!((&a - &b).contains(&(x.clone() - &y)));
                prop_assert!((&a * &b).contains(&(x.clone() * &y)));
                prop_assert!(Multiplier::new(&a, &b).mul(&b).contains(&(x.clone() * &y)));
                prop_assert!(b.accuracy() < 1 || b.mid == 0 || (&a / &b).contains(&(x.clone() / &y)));
            }
            if a.accuracy() >= 1 && a.mid > 0 {
                let [low, high] = a.sqrt().ends();
                prop_assert!((low <= 0 || low.square() <= x) && x <= high.square());
            }
        }
    }

    #[test]
    fn results_are_tight(a in ball(), b in ball()) {
        prop_assume!(a.mid != 0 && b.mid != 0 && a.accuracy() > 8 && b.accuracy() > 8);
        let expected = a.accuracy().min(b.accuracy()).min(a.precision.max(b.precision) as i64);
        prop_assert!((&a * &b).accuracy() >= expected - 5);
        prop_assert!((&a / &b).accuracy() >= expected - 5);
        prop_assert!((a.square() + b.square()).accuracy() >= expected.min(a.precision.min(b.precision) as i64) - 8);
    }
}

#[test]
fn overlap_tells_near_values_apart() {
    let third = Ball::new(1, 500) / 3;
    assert!((&third * 3).overlaps(&Ball::new(1, 500)));
    assert!(!third.overlaps(&(&third + Ball::new(1, 500).scaled(-480))));
}

#[test]
fn scientific_notation_rounds_and_refuses_vague_values() {
    let text = |ball: Ball, digits| ball.to_scientific(digits);
    assert_eq!(text(Ball::new(-512, 200) / 1000, 5).unwrap(), "-5.1200e-1");
    assert_eq!(text(Ball::new(2, 200) / 3, 1).unwrap(), "7e-1");
    assert_eq!(text(Ball::new(99_999, 200), 3).unwrap(), "1.00e5");
    assert_eq!(text(Ball::new(1, 200) / 1000, 2).unwrap(), "1.0e-3");
    // PARI/GP: 2.^-(10^11)
    assert_eq!(text(Ball::new(1, 200).scaled(-100_000_000_000), 6).unwrap(), "3.99835e-30102999567");
    assert_eq!(text(Ball::new(1, 64) / 3, 50), None);
}

#[test]
fn exponential_is_accurate() {
    // PARI/GP: exp(-100/3)
    let value = (Ball::new(-100, 200) / 3).exp();
    assert_eq!(value.to_scientific(20).unwrap(), "3.3382377953650061878e-15");
}

/// Whether `ball` holds MPFR's value, which has many more bits, and is about as narrow as its precision allows.
fn is_tight_around(ball: &Ball, value: Float, lost_bits: i64) -> bool {
    let (mid, exponent) = value.to_integer_exp().unwrap();
    let value = Ball::from_parts(mid, exponent.into(), Magnitude::ZERO, value.prec() as usize);
    ball.overlaps(&value) && ball.accuracy() >= ball.precision() as i64 - lost_bits
}

#[test]
fn exponentials_hold_mpfrs() {
    let mut random = fastrand::Rng::with_seed(2718);
    for precision in (0..300).map(|index| 64 + 7 * index).chain([40_000]) {
        let numerator =
            Integer::from(random.i64(..)) << random.usize(..precision) | Integer::from(random.u8(..));
        let shift = random.i64(-40..24) - numerator.significant_bits() as i64;
        let x = Float::with_val(precision as u32 + 600, &numerator) << shift as i32;
        let argument = Ball::from_parts(numerator, shift, Magnitude::ZERO, precision);
        assert!(is_tight_around(&argument.exp(), x.exp(), 4), "{argument:?}");
    }
    let vague = Ball::new(0, 100).widened(Magnitude::power_of_two(-1)).exp();
    assert!([0.5, -0.5].into_iter().all(|x| is_tight_around(&vague, Float::with_val(400, x).exp(), 110)));
}

#[test]
fn large_factorials_hold_mpfrs() {
    for (n, precision) in [(4097, 64), (5000, 3000), (123_456, 200), (40_000_000, 100)] {
        let value = Float::with_val(precision as u32 + 600, n + 1).gamma();
        assert!(is_tight_around(&Ball::factorial(n, precision), value, 4), "{n}");
    }
    let [last, before] = [1, 2].map(|less| Ball::factorial((1 << 47) - less, 100));
    assert!(last.accuracy() > 95 && last.overlaps(&(before * ((1 << 47) - 1))));
}

#[test]
fn values_a_hair_from_a_power_of_ten_fall_on_the_right_side() {
    let power = 1 / Ball::new(10, 1000).pow(5000);
    let hair = Ball::new(1, 1000).scaled(-300);
    assert_eq!((&power * (1 - &hair)).leading_zeros(), Some(5000));
    assert_eq!((&power * (-1 - hair)).leading_zeros(), Some(4999));
    assert_eq!(power.leading_zeros(), None);
}

#[test]
fn factorials_hold_gmps() {
    for n in [0, 1, 2, 20, 3001] {
        let found = Ball::factorial(n.into(), 200);
        assert!(found.contains(&Integer::from(Integer::factorial(n)).into()) && found.accuracy() > 190);
    }
}

#[test]
fn a_product_with_zero_is_not_rounded() {
    let long = Ball::new(Integer::from(3) << 300, 100);
    assert!((long * Ball::new(0, 64)).radius().is_zero());
}
