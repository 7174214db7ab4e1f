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

/// The primes below this bound count as small. With more of them, w would grow by more than P and Q shrink.
const SMALL_PRIMES_END: u32 = 256;

const LEAF_TERMS: usize = 24;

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
        let terms = first..first + length as u64;

        // First the terms are summed with nothing cancelled, over the denominator Π k³·|base|/g.
        let sign = base.signum();
        let reduced_base = base.unsigned_abs() / u64::from(self.growth);
        let room = || Integer::with_capacity(160 * length);
        let mut plain_q = room() + 1u32;
        let mut t = room();
        for k in terms.clone().rev() {
            let [x, y, z, _] = self.factors_at(k).map(i64::from);
            t += &plain_q * (a + b * k);
            t *= i128::from(x * y) * i128::from(sign * z);
            if k > first {
                plain_q *= u128::from(k * k) * u128::from(k);
                plain_q *= reduced_base;
            }
        }

        let smooth_at = |(k, rough): (u64, &[u32; 4])| [0, 1, 2, 3].map(|i| self.factors_at(k)[i] / rough[i]);
        let smooth = || terms.clone().zip(rough).map(smooth_at);
        let smooth_p = product(smooth().flat_map(|[x, y, z, _]| [x, y, z]));
        let smooth_cubes = product(smooth().map(|[.., k]| k)).pow(3);
        *w *= Integer::from(Integer::u_pow_u(self.growth, length as u32));
        let t = (t * &*w).div_exact(&smooth_cubes);
        *w *= smooth_p;
        w.div_exact_mut(&smooth_cubes);

        let mut p = product(rough.iter().flat_map(|[x, y, z, _]| [*x, *y, *z]));
        if sign < 0 && length % 2 == 1 {
            p.neg_assign();
        }
        let q = product(rough.iter().map(|[.., k]| *k)).pow(3) * &self.odd_powers[length];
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
                    while factors[i].wrapping_mul(inverse) <= largest_quotient {
                        factors[i] = factors[i].wrapping_mul(inverse);
                    }
                }
            }
        }
        rough
    }

    /// w(k), by Legendre's formula for the exponent of a prime in a factorial.
    fn smooth_part_of_i(&self, k: u64) -> Integer {
        let primes = std::iter::once(2).chain(self.odd_primes.iter().map(|prime| prime.value));
        product(primes.flat_map(|prime| {
            let count_in = |&(multiple, power): &(u64, i32)| {
                let quotients = std::iter::successors(Some(multiple * k), |n| Some(n / u64::from(prime)));
                quotients.skip(1).take_while(|n| *n > 0).sum::<u64>() as i64 * i64::from(power)
            };
            let exponent: i64 = self.series.level.factorials().iter().map(count_in).sum();
            std::iter::repeat_n(prime, exponent as usize)
        }))
    }
}

/// The product of `factors`. They are first gathered into 64-bit words, because a call to GMP costs as much as many
/// word multiplications.
fn product(factors: impl Iterator<Item = u32>) -> Integer {
    let mut product = Integer::with_capacity(2048) + 1u32;
    let mut word = 1u64;
    for factor in factors {
        word = word.checked_mul(factor.into()).unwrap_or_else(|| {
            product *= word;
            factor.into()
        });
    }
    product * word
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
