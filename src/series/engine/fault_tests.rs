//! Flips one bit in the result of each step in turn. Expected digits come from MPFR's π.

use fastrand::Rng;
use rug::Integer;

use super::tests::{mpfr_digits, request};
use super::*;
use crate::arith::Ball;
use crate::series::coefficients::Coefficients;

const DIGITS: u64 = 3000;
const FLIPS: u64 = 40;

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

#[test]
fn a_flipped_bit_in_any_step_gives_the_right_digits_or_none() {
    for (series, steps) in [
        ("campbell", ["constants", "sum", "quotient", "fixed point", "witness", "conversion"]),
        ("13843", ["constants", "sum", "quotient", "fixed point", "witness", "conversion"]),
        ("ramanujan", ["sum", "quotient", "product", "fixed point", "witness", "conversion"]),
        ("chudnovsky", ["sum", "quotient", "product", "fixed point", "witness", "conversion"]),
    ] {
        for (radix, step) in Radix::ALL.into_iter().flat_map(|radix| steps.map(|step| (radix, step))) {
            let (request, right) = (Request { radix, ..request(series, DIGITS) }, mpfr_digits(DIGITS, radix));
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
fn without_the_witness_such_a_flip_does_give_wrong_digits() {
    for series in ["campbell", "chudnovsky"] {
        let request = Request { witness: false, ..request(series, DIGITS) };
        assert_ne!(digits_despite("sum", 1, request).unwrap(), mpfr_digits(DIGITS, Radix::Decimal));
    }
}
