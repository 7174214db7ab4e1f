//! The leaves of the binary splitting tree, where small primes are cancelled between P and Q.
//!
//! The integers I(k) = c(k)·Kᵏ satisfy `I(k) = I(k − 1)·g·p(k)/k³`, with `p(k) = (sk − s + 1)(2k − 1)(sk − 1)` and
//! `g = K/2s²`. A number's *smooth part* is the product of its small prime factors, and its *rough part* is the
//! rest. Smooth parts make up a fifth of the bits of p(k) and k³, yet the smooth part w(k) of I(k) stays short. So P
//! and Q hold only the rough parts, and T is multiplied by w.

use std::ops::Range;
use std::sync::OnceLock;

use rug::Integer;
use rug::ops::{NegAssign, Pow};

use super::integers::IntegerSeries;
use super::segment::Segment;
use super::words::{PlainSum, Product};
use crate::arith::mul;

/// The primes below this bound count as small. With more of them, w would grow by more than P and Q shrink.
const SMALL_PRIMES_END: u32 = 256;

const LEAF_TERMS: usize = 48;

/// The tables for summing short ranges of one series' terms.
pub struct Leaves<'a> {
    series: &'a IntegerSeries,
    /// The three factors of p(k), and then k itself. A pair `(slope, offset)` stands for `slope·k − offset`, which
    /// stays below 2³² in every run.
    factors: [(u32, u32); 4],
    /// The constant factor g of the recurrence. It divides the base.
    growth: u32,
    odd_primes: &'static [SmallPrime],
    /// The powers of the base's odd part, with exponents from 0 to `LEAF_TERMS`.
    odd_powers: Vec<Integer>,
}

impl<'a> Leaves<'a> {
    pub fn new(series: &'a IntegerSeries) -> Self {
        static BY_LEVEL: [OnceLock<Vec<SmallPrime>>; 4] = [const { OnceLock::new() }; 4];
        let s = series.level.s() as u32;
        let factors = [(s, s - 1), (2, 1), (s, 1), (1, 0)];
        let growth = series.level.scale() as u32 / (2 * s * s);
        assert_eq!(series.base % i64::from(growth), 0);
        let odd_primes = BY_LEVEL[series.level.number() as usize - 1].get_or_init(|| odd_primes(factors));
        let powers =
            std::iter::successors(Some(Integer::from(1)), |power| Some(power.clone() * series.odd_part()));
        Self { series, factors, growth, odd_primes, odd_powers: powers.take(LEAF_TERMS + 1).collect() }
    }

    /// The exact P, Q and T of `terms`, which must start at 1 or later.
    pub fn segment(&self, terms: Range<u64>) -> Segment {
        self.split(terms.start, &self.rough_parts(&terms), &mut self.smooth_part_of_i(terms.start - 1))
    }

    /// Sums the terms from `first` on, whose factors have the rough parts `rough`. On entry `w` is w(`first` − 1),
    /// and on return it is w at the last term.
    fn split(&self, first: u64, rough: &[[u32; 4]], w: &mut Integer) -> Segment {
        if rough.len() <= LEAF_TERMS {
            return self.leaf(first, rough, w);
        }
        let (left, right) = rough.split_at(rough.len() / 2);
        self.split(first, left, w).merge(self.split(first + left.len() as u64, right, w))
    }

    fn factors_at(&self, k: u64) -> [u32; 4] {
        self.factors.map(|(slope, offset)| slope * k as u32 - offset)
    }

    fn leaf(&self, first: u64, rough: &[[u32; 4]], w: &mut Integer) -> Segment {
        let &IntegerSeries { a, b, base, .. } = self.series;
        let length = rough.len();

        // First the terms are summed with nothing cancelled, over the denominator Π k³·|base|/g.
        let reduced_base = base.unsigned_abs() / u64::from(self.growth);
        let mut plain = PlainSum::new(length);
        let (mut smooth_p, mut smooth_k) = (Product::new(), Product::new());
        let (mut p, mut rough_k) = (Product::new(), Product::new());
        for (offset, rough) in rough.iter().enumerate().rev() {
            let k = first + offset as u64;
            let [x, y, z, _] = self.factors_at(k);
            plain.prepend(
                a + b * k,
                [u64::from(x) * u64::from(y), z.into()],
                [k * k, k, reduced_base],
                base < 0,
            );
            smooth_p.times(u64::from(x / rough[0]) * u64::from(y / rough[1]));
            smooth_p.times((z / rough[2]).into());
            smooth_k.times((k as u32 / rough[3]).into());
            p.times(u64::from(rough[0]) * u64::from(rough[1]));
            p.times(rough[2].into());
            rough_k.times(rough[3].into());
        }
        let t = plain.numerator();

        let smooth_cubes = smooth_k.finish().pow(3);
        *w *= Integer::from(Integer::u_pow_u(self.growth, length as u32));
        let t = mul(&t, w).div_exact(&smooth_cubes);
        *w = mul(w, &smooth_p.finish());
        w.div_exact_mut(&smooth_cubes);

        let mut p = p.finish();
        if base < 0 && length % 2 == 1 {
            p.neg_assign();
        }
        let q = mul(&rough_k.finish().pow(3), &self.odd_powers[length]);
        Segment { p: Some(p), q, twos: self.series.twos() * length, t }
    }

    /// The rough parts of each term's four factors, found by a sieve.
    fn rough_parts(&self, terms: &Range<u64>) -> Vec<[u32; 4]> {
        let odd_parts = |k| self.factors_at(k).map(|n| n >> n.trailing_zeros());
        let mut rough: Vec<_> = terms.clone().map(odd_parts).collect();
        for &SmallPrime { value, inverse, roots } in self.odd_primes {
            let passed = terms.start as u32 % value;
            let largest_quotient = u32::MAX / value;
            for (i, root) in roots.iter().enumerate().filter_map(|(i, root)| Some((i, (*root)?))) {
                let first_multiple = ((root + value - passed) % value) as usize;
                for factors in rough.iter_mut().skip(first_multiple).step_by(value as usize) {
                    let mut rest = factors[i].wrapping_mul(inverse);
                    while rest.wrapping_mul(inverse) <= largest_quotient {
                        rest = rest.wrapping_mul(inverse);
                    }
                    factors[i] = rest;
                }
            }
        }
        rough
    }

    /// w(k), by Legendre's formula for the exponent of a prime in a factorial.
    fn smooth_part_of_i(&self, k: u64) -> Integer {
        let primes = std::iter::once(2).chain(self.odd_primes.iter().map(|prime| prime.value));
        let mut w = Product::new();
        for prime in primes {
            let count_in = |&(multiple, power): &(u64, i32)| {
                let quotients = std::iter::successors(Some(multiple * k), |n| Some(n / u64::from(prime)));
                quotients.skip(1).take_while(|n| *n > 0).sum::<u64>() as i64 * i64::from(power)
            };
            let exponent: i64 = self.series.level.factorials().iter().map(count_in).sum();
            (0..exponent).for_each(|_| w.times(prime.into()));
        }
        w.finish()
    }
}

struct SmallPrime {
    value: u32,
    /// The prime's inverse modulo 2³². Multiplying by it maps a multiple of the prime to its quotient, and any other
    /// number to a value above every such quotient.
    inverse: u32,
    /// For each of the four factors, the residue of k at which the prime divides it, if there is one.
    roots: [Option<u32>; 4],
}

fn odd_primes(factors: [(u32, u32); 4]) -> Vec<SmallPrime> {
    let is_prime = |n: &u32| (2..*n).all(|divisor| !n.is_multiple_of(divisor));
    let describe = |value: u32| SmallPrime {
        value,
        inverse: (0..4).fold(value, |x, _| x.wrapping_mul(2u32.wrapping_sub(value.wrapping_mul(x)))),
        roots: factors.map(|(slope, offset)| (1..=value).find(|k| (slope * k - offset) % value == 0)),
    };
    (3..SMALL_PRIMES_END).filter(is_prime).map(describe).collect()
}
