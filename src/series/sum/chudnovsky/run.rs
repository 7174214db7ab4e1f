//! Exact runs of terms, with the small primes cancelled between P and Q.
//!
//! Term k is `(A + Bk)·I(k)/(−C³)ᵏ`, where `I(k) = (6k)!/((3k)!·k!³) = I(k − 1)·24p(k)/k³`. Let w(k) be
//! the part of I(k) that is made of small primes. It stays short, while the same primes make up a
//! fifth of every p(k) and k³. So P and Q hold only the larger primes, and T takes in w.

use std::ops::Range;
use std::sync::LazyLock;

use rug::Integer;
use rug::ops::{NegAssign, Pow};

use super::{A, B, C};
use crate::arith::{Factor, Shifted, bit_length, mul, sum};

/// The twos in C³.
pub const TWOS: usize = 18;

/// Beyond this bound, w grows by more than P and Q shrink.
const SMALL_PRIMES_END: u32 = 256;

const LEAF_TERMS: usize = 24;

/// The factors of p(k), and k itself, as a slope and what is taken away. No run takes them past 2³².
const FACTORS: [(u32, u32); 4] = [(6, 5), (2, 1), (6, 1), (1, 0)];

/// A run of terms is `T/Q`, and `P/Q` leads on to the next. The last run needs no P.
pub struct Run {
    pub p: Option<Integer>,
    /// Q without its `2^TWOS` for each term.
    pub q: Integer,
    pub t: Integer,
    pub length: usize,
}

impl Run {
    pub fn new(terms: Range<u64>) -> Self {
        let rough = rough_parts(&terms);
        Self::split(terms.start, &rough, &mut smooth_part_of_i(terms.start - 1))
    }

    /// Takes `w` from the term before the run to its last term.
    fn split(first: u64, rough: &[[u32; 4]], w: &mut Integer) -> Self {
        if rough.len() <= LEAF_TERMS {
            return Self::leaf(first, rough, w);
        }
        let (left, right) = rough.split_at(rough.len() / 2);
        Self::split(first, left, w).followed_by(Self::split(first + left.len() as u64, right, w))
    }

    fn leaf(first: u64, rough: &[[u32; 4]], w: &mut Integer) -> Self {
        let length = rough.len();
        let factors = |k: u64| FACTORS.map(|(slope, less)| slope * k as u32 - less);
        let terms = first..first + length as u64;

        // The plain sum, over the denominator Π k³C³/24.
        let room = || Integer::with_capacity(160 * length);
        let (mut plain_q, mut t) = (room() + 1u32, room());
        for k in terms.clone().rev() {
            let [a, b, c, _] = factors(k).map(u64::from);
            t += &plain_q * (A + B * k);
            t *= -i128::from(a * b) * i128::from(c);
            if k > first {
                plain_q *= u128::from(k * k) * u128::from(k);
                plain_q *= C.pow(3) / 24;
            }
        }

        let smooth =
            || terms.clone().zip(rough).map(|(k, rough)| [0, 1, 2, 3].map(|i| factors(k)[i] / rough[i]));
        let smooth_p = product(smooth().flat_map(|[a, b, c, _]| [a, b, c]));
        let smooth_cubes = product(smooth().map(|[.., k]| k)).pow(3);
        *w *= Integer::from(Integer::u_pow_u(24, length as u32));
        let t = (t * &*w).div_exact(&smooth_cubes);
        *w *= smooth_p;
        w.div_exact_mut(&smooth_cubes);

        let mut p = product(rough.iter().flat_map(|[a, b, c, _]| [*a, *b, *c]));
        if length % 2 == 1 {
            p.neg_assign();
        }
        let q = product(rough.iter().flat_map(|[.., k]| [*k, C as u32 >> (TWOS / 3)])).pow(3);
        Self { p: Some(p), q, t, length }
    }

    pub fn followed_by(self, right: Self) -> Self {
        let left_p = self.p.expect("only the last run lacks it");
        let (q, t) = {
            let right_q = Factor::for_products(&right.q, bit_length(&self.t));
            (right_q.mul(&self.q), right_q.mul(&self.t))
        };
        drop((self.q, self.t, right.q));
        let later = mul(&left_p, &right.t);
        let t = sum(Shifted(&t, (TWOS * right.length) as i64), Shifted(&later, 0), false);
        drop((later, right.t));
        Self { p: right.p.map(|p| mul(&left_p, &p)), q, t, length: self.length + right.length }
    }
}

/// Gathers the factors into words first, since each call to GMP costs as much as many products.
fn product(factors: impl Iterator<Item = u32>) -> Integer {
    let (mut product, mut word) = (Integer::with_capacity(2048) + 1u32, 1u64);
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
    /// The inverse modulo 2³². It maps the multiples to their quotients, and the rest above those.
    inverse: u32,
    /// For each of `FACTORS`, the k at which the prime divides it, if there is one.
    roots: [Option<u32>; 4],
}

static ODD_PRIMES: LazyLock<Vec<SmallPrime>> = LazyLock::new(|| {
    let is_prime = |n: &u32| (2..*n).all(|divisor| !n.is_multiple_of(divisor));
    let describe = |value: u32| SmallPrime {
        value,
        inverse: (0..4).fold(value, |x, _| x.wrapping_mul(2u32.wrapping_sub(value.wrapping_mul(x)))),
        roots: FACTORS.map(|(slope, less)| (1..=value).find(|k| (slope * k - less) % value == 0)),
    };
    (3..SMALL_PRIMES_END).filter(is_prime).map(describe).collect()
});

/// Each term's `FACTORS` without their small primes, by a sieve.
fn rough_parts(terms: &Range<u64>) -> Vec<[u32; 4]> {
    let (first, end) = (terms.start as u32, terms.end as u32);
    let odd_parts = |k: u32| FACTORS.map(|(slope, less)| slope * k - less).map(|n| n >> n.trailing_zeros());
    let mut rough: Vec<_> = (first..end).map(odd_parts).collect();
    for &SmallPrime { value, inverse, roots } in ODD_PRIMES.iter() {
        let (passed, largest_quotient) = (first % value, u32::MAX / value);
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

/// w(k), by Legendre's formula for the primes in a factorial.
fn smooth_part_of_i(k: u64) -> Integer {
    let primes = std::iter::once(2).chain(ODD_PRIMES.iter().map(|prime| prime.value));
    product(primes.flat_map(|prime| {
        let powers = std::iter::successors(Some(u64::from(prime)), |power| Some(power * u64::from(prime)));
        let counts = powers
            .take_while(|power| *power <= 6 * k)
            .map(|power| 6 * k / power - 3 * k / power - 3 * (k / power));
        std::iter::repeat_n(prime, counts.sum::<u64>() as usize)
    }))
}
