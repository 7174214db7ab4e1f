//! Rectangular splitting with falling precision: O(√N) full products for N terms.
//!
//! The series is `(a − b/6)·U + (b/6)·V`, with `U = Σ c(n) zⁿ` and `V = Σ (6n + 1) c(n) zⁿ`. Both
//! are cut into blocks of m terms. Inside a block the powers of z are shared and each term takes
//! only one-word operations. Horner's rule then joins the blocks, from the last to the first.

use std::ops::Range;

use rayon::prelude::*;

use super::ratio;
use crate::arith::horner::{self, Addend, LANES, Ratio, Stage};
use crate::arith::{Ball, Cancelled, Control, Magnitude, Multiplier};
use crate::series::coefficients::Coefficients;

/// Beyond this the ratios' denominators outgrow the one-word pass.
pub const MOST_TERMS: u64 = 25_000;
const _: () = assert!(72 * MOST_TERMS.pow(3) <= horner::LARGEST_DENOMINATOR);

/// The shares of the work spent on the powers and on the blocks.
const POWERS_SHARE: f64 = 0.3;

/// The number of terms after which the tail is about `2^−precision`.
pub fn terms_for(precision: usize, bits_per_term: f64) -> u64 {
    ((precision + 32) as f64 / bits_per_term).ceil() as u64
}

/// The number of terms in a block, which is also the number of powers kept.
pub fn block_length(terms: u64) -> u64 {
    ((1.2 * terms as f64).sqrt().round() as u64).clamp(1, 128)
}

/// A ball that holds 1/π: the first `terms` terms, widened by a bound on the rest.
pub fn sum(series: &Coefficients, terms: u64, control: &Control) -> Result<Ball, Cancelled> {
    let z_bound = series.z.upper_bound();
    assert!(terms <= MOST_TERMS && z_bound.bits() <= -8);
    let layout = Layout {
        terms,
        m: block_length(terms),
        precision: series.precision(),
        bits_per_term: (-z_bound.log2()) as usize,
    };
    let [u, v] = layout.sums(&layout.powers(&series.z, control)?, control)?;
    // c(n) ≤ 1 and |z| ≤ 2⁻⁸, so the tails are less than twice their first terms.
    let tail = z_bound.pow(terms) * Magnitude::new((12 * terms + 2) as f64, 0);
    let (u, v) = (u.widened(tail), v.widened(tail));
    let (a_part, b_part) = rayon::join(|| &series.a * &u, || &series.b * ((v - &u) / 6));
    Ok(a_part + b_part)
}

struct Layout {
    terms: u64,
    m: u64,
    precision: usize,
    bits_per_term: usize,
}

/// One block's part of U and of V, each divided by `c(n) zⁿ` at its start, and the factor that
/// takes `c(n) zⁿ` to the next block's start.
struct Block {
    sums: [Ball; 2],
    stride: Ball,
}

impl Layout {
    /// The bits that matter in a number that is to be multiplied by `zⁿ`.
    fn bits_at(&self, n: u64) -> usize {
        self.precision.saturating_sub(n as usize * self.bits_per_term) + 64
    }

    /// `z⁰` to `zᵐ`. Each round multiplies the powers so far by the highest, in parallel.
    fn powers(&self, z: &Ball, control: &Control) -> Result<Vec<Addend>, Cancelled> {
        let m = self.m as usize;
        let mut powers = vec![Ball::new(1, 64), z.clone()];
        while powers.len() <= m {
            let highest = powers.len() - 1;
            let bits = self.bits_at(powers.len() as u64);
            let base = powers[highest].with_precision(bits);
            let count = highest.min(m - highest);
            let next = if highest == 1 {
                vec![base.square()]
            } else {
                let multiplier = Multiplier::new(&base, &base);
                let product = |power: &Ball| {
                    control.advance(POWERS_SHARE / m as f64)?;
                    Ok(multiplier.mul(&power.with_precision(bits)))
                };
                powers[1..=count].par_iter().map(product).collect::<Result<_, _>>()?
            };
            powers.extend(next);
        }
        Ok(powers.into_par_iter().map(|power| Addend::new(&power, self.bits_at(0))).collect())
    }

    fn sums(&self, powers: &[Addend], control: &Control) -> Result<[Ball; 2], Cancelled> {
        let count = self.terms.div_ceil(self.m);
        let work: usize = (0..count).map(|j| self.bits_at(j * self.m)).sum();
        let join = |mut later: [Ball; 2], blocks: Vec<(u64, Block)>| {
            for (j, block) in blocks.into_iter().rev() {
                control.advance((1.0 - POWERS_SHARE) * self.bits_at(j * self.m) as f64 / work as f64)?;
                later = self.join(j, block, later);
            }
            Ok(later)
        };
        // The next group's one-word pass runs beside this group's products.
        let (mut later, mut ready) = ([0, 0].map(|zero| Ball::new(zero, 64)), Vec::new());
        for first in (0..count.div_ceil(LANES as u64)).rev().map(|group| group * LANES as u64) {
            let group = first..count.min(first + LANES as u64);
            let (joined, blocks) =
                rayon::join(|| join(later, ready), || self.blocks(group.clone(), powers, control));
            (later, ready) = (joined?, group.zip(blocks?).collect());
        }
        join(later, ready)
    }

    /// One step of Horner's rule: block `j`, plus its stride times all the later ones.
    fn join(&self, j: u64, block: Block, later: [Ball; 2]) -> [Ball; 2] {
        let start = j * self.m;
        let stride = block.stride.with_precision(self.bits_at(start + self.m));
        let multiplier = Multiplier::new(&stride, &later[0]);
        let [u, v] = block.sums;
        let step = |own: Ball, later| (own + multiplier.mul(later)).with_precision(self.bits_at(start));
        rayon::join(|| step(u, &later[0]), || step(v * (6 * start + 1) as i64, &later[1])).into()
    }

    fn blocks(
        &self,
        group: Range<u64>,
        powers: &[Addend],
        control: &Control,
    ) -> Result<Vec<Block>, Cancelled> {
        let (lanes, bits) = (group.clone().count(), self.bits_at(group.start * self.m));
        let stage = |i: u64, ratio: fn(u64) -> Ratio, addend| {
            let ratios = std::array::from_fn(|lane| {
                let n = (group.start + lane as u64) * self.m + i;
                if n + 1 < self.terms { ratio(n) } else { Ratio::ZERO }
            });
            Stage { ratios, addend }
        };
        let fold = |stages: Vec<Stage>| horner::fold(&stages, lanes, bits, control);
        let sum = |ratio| fold((0..self.m).rev().map(|i| stage(i, ratio, powers.get(i as usize))).collect());
        let strides = || {
            let start = Stage { ratios: [Ratio::ZERO; LANES], addend: powers.last() };
            fold(std::iter::once(start).chain((0..self.m).rev().map(|i| stage(i, ratio, None))).collect())
        };
        let (strides, (u, v)) = rayon::join(strides, || rayon::join(|| sum(ratio), || sum(weighted_ratio)));
        let blocks = u?.into_iter().zip(v?).zip(strides?);
        Ok(blocks.map(|((u, v), stride)| Block { sums: [u, v], stride }).collect())
    }
}

/// The ratio of consecutive `(6n + 1) c(n)`. It is still below 1.
fn weighted_ratio(n: u64) -> Ratio {
    Ratio { numerator: (6 * n + 7) * (2 * n + 1) * (6 * n + 5), ..ratio(n) }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::term_by_term;
    use super::*;
    use crate::arith::testing::{config, with_threads};
    use crate::series::Series;

    proptest! {
        #![proptest_config(config(40))]

        #[test]
        fn agrees_with_term_by_term_and_is_tight(index in 0..5usize, precision in 128..40_000usize, threads in 1..5usize) {
            let (series, control) = (Series::catalog().nth(index).unwrap(), Control::default());
            let coefficients = series.coefficients(precision, &control).unwrap();
            let terms = terms_for(precision, series.bits_per_term());
            let fast = with_threads(threads, || sum(&coefficients, terms, &control)).unwrap();

            let finer = series.coefficients(precision + 200, &control).unwrap();
            let oracle = term_by_term::terms(&finer, 0, 0).take(terms as usize + 5).reduce(|sum, term| sum + term);
            prop_assert!(fast.overlaps(&oracle.unwrap()));
            prop_assert!(fast.accuracy() > precision as i64 - 24);
        }

        #[test]
        fn the_tail_bound_covers_a_sum_that_stops_early(index in 0..5usize, terms in 1..40u64) {
            let (series, control) = (Series::catalog().nth(index).unwrap(), Control::default());
            let coefficients = series.coefficients(30_000, &control).unwrap();
            let inverse_pi = 1 / super::super::chudnovsky::pi(30_000, &control).unwrap();
            prop_assert!(sum(&coefficients, terms, &control).unwrap().overlaps(&inverse_pi));
        }
    }
}
