//! Fault injection. Each test flips one bit of a mantissa, an exponent or a radius, in the result of a step or of
//! one operation within it. Expected digits come from MPFR's π.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;

use super::tests::{mpfr_digits, request};
use super::*;
use crate::arith::testing::{Flip, Part, exponent_bit, with_fault};
use crate::series::constants::coefficients::Coefficients;
use crate::series::{Branch, Level};

const DIGITS: u64 = 3000;
/// The number of mantissa flips that are tried in each step.
const FLIPS: u64 = 24;
/// The number of flips that are tried in an exponent or a radius, which have few bits to choose from.
const SCALE_FLIPS: u64 = 8;
const STEPS: [&str; 8] =
    ["constants", "sum", "quotient", "factors", "product", "fixed point", "witness", "conversion"];

/// A run of this many digits is long enough to use Newton's method and the transforms.
const LONG_DIGITS: u64 = 13_000;
const INNER_FLIPS: u64 = 150;

pub struct Fault {
    step: &'static str,
    part: Part,
    random: Rng,
}

impl Engine {
    pub(super) fn fault_point<T: Flip>(&self, step: &str, mut result: T) -> T {
        if let Some(mut fault) = self.fault.lock().unwrap().take_if(|fault| fault.step == step) {
            result.flip(fault.part, &mut fault.random);
        }
        result
    }
}

impl<T: Flip> Flip for [T; 2] {
    fn flip(&mut self, part: Part, random: &mut Rng) {
        self[random.usize(..2)].flip(part, random);
    }
}

impl Flip for Arc<Scaled> {
    fn flip(&mut self, part: Part, random: &mut Rng) {
        let Scaled { coefficients: Coefficients { z, a, b, .. }, numerator } = Arc::make_mut(self);
        random.choice([z, a, b, numerator]).unwrap().flip(part, random);
    }
}

impl Flip for sum::splitting::Sum {
    fn flip(&mut self, part: Part, random: &mut Rng) {
        random.choice([&mut self.numerator, &mut self.denominator]).unwrap().flip(part, random);
    }
}

impl Flip for Fixed {
    fn flip(&mut self, part: Part, random: &mut Rng) {
        match part {
            Part::Mantissa => self.value.flip(part, random),
            Part::Exponent => self.point ^= exponent_bit(random) as usize,
            Part::Radius => self.error.flip(part, random),
        }
    }
}

impl Flip for Checksummed {
    fn flip(&mut self, part: Part, random: &mut Rng) {
        if part == Part::Radius && random.bool() {
            self.error.flip(part, random);
        } else {
            self.number.flip(part, random);
        }
    }
}

impl Flip for Vec<u8> {
    fn flip(&mut self, _: Part, random: &mut Rng) {
        let index = random.usize(..self.len());
        self[index] ^= 1 << random.u8(..8);
    }
}

fn faulty_engine(step: &'static str, part: Part, seed: u64) -> Engine {
    Engine {
        fault: Mutex::new(Some(Fault { step, part, random: Rng::with_seed(seed) })),
        ..Engine::default()
    }
}

/// The digits of a run with a fault in `step`, or `None` if a check refused them.
fn digits_despite(step: &'static str, part: Part, seed: u64, request: Request) -> Option<Vec<u8>> {
    let engine = faulty_engine(step, part, seed);
    let outcome = catch_unwind(AssertUnwindSafe(|| engine.compute(request, &Control::default())));
    assert!(engine.fault.lock().unwrap().is_none(), "{} has no step {step}", request.series);
    match outcome {
        Ok(Ok(run)) => Some(run.digits),
        Ok(Err(ErrorKind::Disagreement(_))) => None,
        Ok(Err(error)) => panic!("{error}"),
        // A number of the wrong size can fail an assertion in the arithmetic, which also gives no digits.
        Err(_) if part != Part::Mantissa => None,
        Err(panic) => std::panic::resume_unwind(panic),
    }
}

/// The named series, a rung of the ladder, and series from polynomials at each level, one of them rational.
fn every_kind() -> impl Iterator<Item = Series> {
    let numbered = [
        (Level::One, 212_160),
        (Level::One, 13_843),
        (Level::Two, 74),
        (Level::Three, 1105),
        (Level::Four, 232),
    ];
    Series::catalog().chain(numbered.map(|(level, r)| Series::new(level, Branch::Negative, r).unwrap()))
}

/// Counts the flips in `step` that gave no digits, and asserts that the others gave the right ones.
fn caught_flips(step: &'static str, part: Part, request: Request) -> u64 {
    let right = mpfr_digits(request.digits, request.radix);
    let is_caught = |seed: &u64| {
        let digits = digits_despite(step, part, *seed, request);
        let is_sound = digits.as_ref().is_none_or(|digits| *digits == right);
        assert!(is_sound, "{}, {step}, {part:?}, seed {seed}: wrong digits", request.series);
        digits.is_none()
    };
    let flips = if part == Part::Mantissa { FLIPS } else { SCALE_FLIPS };
    (0..flips).filter(is_caught).count() as u64
}

fn every_step() -> impl Iterator<Item = (&'static str, Request)> {
    every_kind().flat_map(|series| {
        let steps = match series.method() {
            Method::BinarySplitting(_) => &STEPS[1..],
            _ => &STEPS,
        };
        let requests = Radix::ALL.map(|radix| Request { series, radix, ..request("7", DIGITS) });
        steps.iter().flat_map(move |step| requests.map(|request| (*step, request)))
    })
}

#[test]
fn a_flipped_bit_in_any_step_gives_the_right_digits_or_none() {
    for (step, request) in every_step() {
        let caught = caught_flips(step, Part::Mantissa, request);
        // A flip in the guard bits is harmless and is not caught.
        assert!(caught > FLIPS * 3 / 4, "{}, {step}: only {caught} flips were caught", request.series);
    }
}

#[test]
fn a_moved_point_in_any_step_is_caught() {
    for (step, request) in every_step().filter(|(step, _)| *step != "conversion") {
        let caught = caught_flips(step, Part::Exponent, request);
        // A flip is not caught if it widens the error so much that the run starts again.
        assert!(caught > SCALE_FLIPS / 2, "{}, {step}: only {caught} flips were caught", request.series);
    }
}

#[test]
fn a_flipped_radius_in_any_step_gives_the_right_digits_or_none() {
    let steps = every_step().filter(|(step, _)| *step != "conversion");
    let caught: u64 = steps.map(|(step, request)| caught_flips(step, Part::Radius, request)).sum();
    // Most flips of a radius leave a bound that still holds, or only make the run start again.
    assert!(caught > 0);
}

/// A fault may have shrunk the run's own radius, so that radius must not be the only bound on the error.
#[test]
fn digits_are_certain_only_within_what_the_witness_has_confirmed() {
    let guard_needed = |witness| {
        let request = Request { witness, ..request("chudnovsky", DIGITS) };
        Engine::default().compute_from(16, request, &Control::default()).unwrap().1
    };
    // The witness's own error has 20 bits here.
    assert_eq!([false, true].map(guard_needed), [16, 32]);
}

/// Flips `part` of the result of one operation in each of `flips` runs. Counts the runs that gave digits, and
/// asserts that those digits are right.
fn unnoticed_inner_flips(series: Series, part: Part, flips: u64) -> u64 {
    let right = mpfr_digits(LONG_DIGITS, Radix::Decimal);
    // A fault can also fail an assertion in the arithmetic, which gives no digits either.
    let run = || {
        let compute = || {
            Engine::default().compute(Request { series, ..request("7", LONG_DIGITS) }, &Control::default())
        };
        catch_unwind(compute).ok().and_then(Result::ok).map(|run| run.digits)
    };
    // The first run fills the tables that later runs share, so it is not the one whose operations are counted.
    assert!(run().as_ref() == Some(&right));
    let count = with_fault(part, None, run).1;
    let mut random = Rng::with_seed(series.r());
    // Half of the flips target the last operations, where the least work is left to spread a fault.
    let last = count.saturating_sub(flips / 2)..count;
    let targets = last.chain(std::iter::repeat_with(|| random.u64(..count))).take(flips as usize);
    let outcomes: Vec<_> = targets.filter_map(|target| with_fault(part, Some(target), run).0).collect();
    assert!(outcomes.iter().all(|digits| *digits == right), "{series}, {part:?}: wrong digits");
    outcomes.len() as u64
}

#[test]
fn a_flipped_bit_in_any_operation_gives_the_right_digits_or_none() {
    for series in every_kind() {
        for part in Part::ALL {
            let flips = if part == Part::Mantissa { INNER_FLIPS } else { INNER_FLIPS / 5 };
            let unnoticed = unnoticed_inner_flips(series, part, flips);
            // A flip goes unnoticed if it hits an insignificant bit or an estimate. A radius changes no value at
            // all.
            let is_noticed = part == Part::Radius || unnoticed < flips * 3 / 4;
            assert!(is_noticed, "{series}, {part:?}: {unnoticed} flips went unnoticed");
        }
    }
}

/// At r = 4096, 1/b equals 2⁻⁶ in its first 280 bits. Multiplying by it would not spread a flipped bit to the last
/// bits, which the witness checks.
#[test]
fn a_flip_is_spread_even_where_b_is_nearly_a_power_of_two() {
    assert!(caught_flips("quotient", Part::Mantissa, request("4096", 100)) > 0);
}

#[test]
fn without_the_witness_such_a_flip_does_give_wrong_digits() {
    for series in ["campbell", "chudnovsky"] {
        let request = Request { witness: false, ..request(series, DIGITS) };
        let digits = digits_despite("sum", Part::Mantissa, 1, request).unwrap();
        assert_ne!(digits, mpfr_digits(DIGITS, Radix::Decimal));
    }
}
