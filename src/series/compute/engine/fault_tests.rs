//! Flips one bit in the result of each step, or of one operation within it. Expected digits come from MPFR's π.

use fastrand::Rng;
use rug::Integer;

use super::tests::{mpfr_digits, request};
use super::*;
use crate::arith::Ball;
use crate::arith::testing::with_fault;
use crate::series::constants::coefficients::Coefficients;
use crate::series::{Branch, Level};

const DIGITS: u64 = 3000;
const FLIPS: u64 = 24;
const STEPS: [&str; 7] = ["constants", "sum", "quotient", "product", "fixed point", "witness", "conversion"];

/// Enough for Newton's method and the transforms to take part.
const LONG_DIGITS: u64 = 13_000;
const INNER_FLIPS: u64 = 150;

pub struct Fault {
    step: &'static str,
    random: Rng,
}

impl Engine {
    pub(super) fn result_of<T: Flip>(&self, step: &str, mut result: T) -> T {
        if let Some(mut fault) = self.fault.lock().unwrap().take_if(|fault| fault.step == step) {
            result.flip(&mut fault.random);
        }
        result
    }
}

pub trait Flip {
    fn flip(&mut self, random: &mut Rng);
}

impl Flip for Integer {
    fn flip(&mut self, random: &mut Rng) {
        self.toggle_bit(random.u32(..self.significant_bits()));
    }
}

impl Flip for Ball {
    fn flip(&mut self, random: &mut Rng) {
        self.mid_mut().flip(random);
    }
}

impl Flip for [Ball; 2] {
    fn flip(&mut self, random: &mut Rng) {
        self[random.usize(..2)].flip(random);
    }
}

impl Flip for Arc<Scaled> {
    fn flip(&mut self, random: &mut Rng) {
        let Scaled { coefficients: Coefficients { z, a, b, .. }, numerator } = Arc::make_mut(self);
        random.choice([z, a, b, numerator]).unwrap().flip(random);
    }
}

impl Flip for sum::splitting::Sum {
    fn flip(&mut self, random: &mut Rng) {
        random.choice([&mut self.numerator, &mut self.denominator]).unwrap().flip(random);
    }
}

impl Flip for Checksummed {
    fn flip(&mut self, random: &mut Rng) {
        self.number.value.flip(random);
    }
}

impl Flip for Vec<u8> {
    fn flip(&mut self, random: &mut Rng) {
        let index = random.usize(..self.len());
        self[index] ^= 1 << random.u8(..8);
    }
}

fn digits_despite(step: &'static str, seed: u64, request: Request) -> Result<Vec<u8>, Error> {
    let fault = Mutex::new(Some(Fault { step, random: Rng::with_seed(seed) }));
    let engine = Engine { fault, ..Engine::default() };
    let run = engine.compute(request, &Control::default());
    assert!(engine.fault.lock().unwrap().is_none(), "{} has no step {step}", request.series);
    run.map(|run| run.digits)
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

#[test]
fn a_flipped_bit_in_any_step_gives_the_right_digits_or_none() {
    for series in every_kind() {
        let steps = match series.method() {
            Method::BinarySplitting(_) => &STEPS[1..],
            _ => &STEPS,
        };
        for (radix, step) in
            Radix::ALL.into_iter().flat_map(|radix| steps.iter().map(move |step| (radix, *step)))
        {
            let (request, right) =
                (Request { series, radix, ..request("7", DIGITS) }, mpfr_digits(DIGITS, radix));
            let mut caught = 0;
            for seed in 0..FLIPS {
                match digits_despite(step, seed, request) {
                    Ok(digits) => assert!(digits == right, "{series}, {step}, seed {seed}: wrong digits"),
                    Err(Error::Disagreement(_)) => caught += 1,
                    Err(error) => panic!("{error}"),
                }
            }
            // The rest fell in the guard bits.
            assert!(caught > FLIPS * 3 / 4, "{series}, {step}: only {caught} flips were caught");
        }
    }
}

#[test]
fn a_flipped_bit_in_any_operation_gives_the_right_digits_or_none() {
    let right = mpfr_digits(LONG_DIGITS, Radix::Decimal);
    for series in every_kind() {
        // A fault can also break what an operation asserts, which gives no digits either.
        let run = || {
            let compute = || {
                Engine::default()
                    .compute(Request { series, ..request("7", LONG_DIGITS) }, &Control::default())
            };
            std::panic::catch_unwind(compute).ok().and_then(Result::ok).map(|run| run.digits)
        };
        // The first run fills the tables that later ones share.
        assert!(run().as_ref() == Some(&right));
        let (count, mut random) = (with_fault(None, run).1, Rng::with_seed(series.r()));
        // Half go to the last operations, after which there is least to spread a fault.
        let last = count.saturating_sub(INNER_FLIPS / 2)..count;
        let targets: Vec<_> = last.chain((0..INNER_FLIPS / 2).map(|_| random.u64(..count))).collect();
        let outcomes: Vec<_> = targets.iter().filter_map(|target| with_fault(Some(*target), run).0).collect();
        assert!(outcomes.iter().all(|digits| *digits == right), "{series}: wrong digits");
        // The rest fell on bits that do not count, or on estimates.
        assert!(outcomes.len() < targets.len() * 3 / 4, "{series}: {} flips went unnoticed", outcomes.len());
    }
}

/// At r = 4096, 1/b is 2⁻⁶ for its first 280 bits. Multiplying by it would leave a flipped bit alone.
#[test]
fn a_flip_is_spread_even_where_b_is_nearly_a_power_of_two() {
    let right = mpfr_digits(100, Radix::Decimal);
    for seed in 0..FLIPS {
        let outcome = digits_despite("quotient", seed, request("4096", 100));
        assert!(outcome.is_err() || outcome.as_ref() == Ok(&right), "seed {seed}");
    }
}

#[test]
fn without_the_witness_such_a_flip_does_give_wrong_digits() {
    for series in ["campbell", "chudnovsky"] {
        let request = Request { witness: false, ..request(series, DIGITS) };
        assert_ne!(digits_despite("sum", 1, request).unwrap(), mpfr_digits(DIGITS, Radix::Decimal));
    }
}
