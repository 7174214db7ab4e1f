//! Rectangular splitting with falling precision: O(√N) full products for N terms.
//!
//! The series is cut into blocks of m terms. Term i of block j is `c(n)·zʲᵐ·(Aᵢ + j·Bᵢ)`, with
//! `Aᵢ = (a + b·i)zⁱ` and `Bᵢ = m·b·zⁱ`. All blocks share those, so a term takes only one-word
//! operations. Horner's rule then joins the blocks, from the last to the first. Since `c(n)·1728ⁿ` is a
//! short integer, each block is multiplied by that, and all have the same stride `(z/1728)ᵐ`.

use std::ops::Range;

use rayon::prelude::*;
use rug::Integer;

use super::powers::Powers;
use super::ratio;
use crate::arith::horner::{self, Addend, LANES, Ratio, Stage};
use crate::arith::{Ball, Cancelled, Control, Magnitude, Multiplier, both};
use crate::series::coefficients::Coefficients;

/// Beyond this the ratios' denominators outgrow the one-word pass.
pub const MOST_TERMS: u64 = 25_000;
const _: () = assert!(72 * MOST_TERMS.pow(3) <= horner::LARGEST_DENOMINATOR);

/// The share of the work spent on the powers. The rest goes to the blocks.
const POWERS_SHARE: f64 = 0.4;

/// The number of terms after which the tail is about `2^−precision`.
pub fn terms_for(precision: usize, bits_per_term: f64) -> u64 {
    ((precision + 32) as f64 / bits_per_term).ceil() as u64
}

/// The number of terms in a block. Twice as many addends are kept.
pub fn block_length(terms: u64) -> u64 {
    // A multiple of four fills the giant steps, and makes the stride cheap.
    let length = (terms / 2).isqrt().clamp(1, 72);
    if length > 16 { length / 4 * 4 } else { length }
}

/// A ball that holds 1/π: the first `terms` terms, widened by a bound on the rest.
pub fn sum(coefficients: Coefficients, terms: u64, control: &Control) -> Result<Ball, Cancelled> {
    let z_bound = coefficients.z.upper_bound();
    assert!(terms <= MOST_TERMS && z_bound <= Magnitude::new(0.52, 0));
    let layout = Layout {
        terms,
        m: block_length(terms),
        precision: coefficients.precision(),
        bits_per_term: -z_bound.log2(),
    };
    // c(n) ≤ 1, and a + bn grows at most linearly: Σ (j + 1)·0.52ʲ < 8.
    let factor =
        coefficients.a.upper_bound() + coefficients.b.upper_bound() * Magnitude::new(terms as f64, 0);
    let tail = (z_bound.pow(terms) * factor).scaled(3);
    let (addends, stride) = layout.addends(coefficients, control)?;
    Ok(layout.sum(addends, &stride, control)?.widened(tail))
}

/// The sum of block `j`, divided by the stride to the power j.
struct Block {
    j: u64,
    sum: Ball,
}

struct Layout {
    terms: u64,
    m: u64,
    precision: usize,
    bits_per_term: f64,
}

impl Layout {
    /// The bits that matter in a number that is to be multiplied by `zⁿ`.
    fn bits_at(&self, n: u64) -> usize {
        self.precision.saturating_sub((n as f64 * self.bits_per_term) as usize) + 64
    }

    /// `Aᵢ` and `Bᵢ` for each term of a block, and the stride.
    fn addends(
        &self,
        Coefficients { z, a, b }: Coefficients,
        control: &Control,
    ) -> Result<(Vec<[Addend; 2]>, Ball), Cancelled> {
        let (m, powers) = (self.m as usize, Powers::new(&z, self.m as usize));
        drop(z);
        let stride = || {
            // 1728ᵐ = 27ᵐ·2⁶ᵐ
            let odd_part = Ball::new(Integer::from(Integer::u_pow_u(27, m as u32)), self.precision);
            (powers.power(m) / odd_part).scaled(-6 * m as i64)
        };
        let mut addends = Vec::with_capacity(m);
        let take = |terms: &[[Ball; 2]]| {
            let first = addends.len();
            addends.par_extend(terms.par_iter().enumerate().map(|(offset, [a, b])| {
                [a + b * (first + offset) as i64, b * m as i64]
                    .map(|addend| Addend::new(&addend, self.bits_at(0)))
            }));
            control.advance(POWERS_SHARE * terms.len() as f64 / m as f64)
        };
        let (stride, finished) = both(self.precision, stride, || powers.sequences([a, b], m, take));
        finished.map(|()| (addends, stride))
    }

    fn sum(&self, addends: Vec<[Addend; 2]>, stride: &Ball, control: &Control) -> Result<Ball, Cancelled> {
        let (count, weights) = (self.terms.div_ceil(self.m), self.weights());
        let groups: Vec<_> =
            (0..count).step_by(LANES).map(|first| first..count.min(first + LANES as u64)).collect();
        let work: usize = (0..count).map(|j| self.bits_at(j * self.m)).sum();
        let join_all = |mut later: Ball, ready: Vec<Vec<Block>>| {
            for blocks in ready.into_iter().rev() {
                let share_of = |block: &Block| self.bits_at(block.j * self.m) as f64 / work as f64;
                let share: f64 = blocks.iter().map(share_of).sum();
                later = self.join(blocks, stride, later, control)?;
                control.advance((1.0 - POWERS_SHARE) * share)?;
            }
            Ok(later)
        };
        // The next wave of passes runs beside this wave's products.
        let (mut later, mut ready) = (Ball::new(0, 64), Vec::new());
        for wave in groups.rchunks(groups_at_once(self.terms, rayon::current_num_threads())) {
            let pass = |group: &Range<u64>| self.blocks(group.clone(), &addends, &weights, control);
            let (joined, blocks) = both(
                self.precision,
                || join_all(later, ready),
                || wave.par_iter().map(pass).collect::<Result<_, _>>(),
            );
            (later, ready) = (joined?, blocks?);
        }
        drop(addends);
        join_all(later, ready)
    }

    /// `c(n)·1728ⁿ` at the start of each block.
    fn weights(&self) -> Vec<Integer> {
        let next = |weight: &Integer, start: u64| {
            let ratios = (start..start + self.m).map(ratio);
            let (p, q) = ratios.fold((Integer::from(1), Integer::from(1)), |(p, q), ratio| {
                (p * (1728 * ratio.numerator), q * ratio.denominator)
            });
            (p * weight).div_exact(&q)
        };
        let mut weights = vec![Integer::from(1)];
        for start in (0..self.terms.saturating_sub(self.m)).step_by(self.m as usize) {
            weights.push(next(&weights[weights.len() - 1], start));
        }
        weights
    }

    /// Horner's rule over some blocks, given the sum of all the later ones.
    fn join(
        &self,
        mut blocks: Vec<Block>,
        stride: &Ball,
        mut later: Ball,
        control: &Control,
    ) -> Result<Ball, Cancelled> {
        while let Some(&Block { j: last, .. }) = blocks.last() {
            // Blocks of nearly one precision share the stride's transform.
            let bits_after = |j: u64| self.bits_at((j + 1) * self.m);
            let first = blocks.partition_point(|block| bits_after(block.j) > bits_after(last) / 8 * 9);
            let shared = blocks.split_off(first.min(blocks.len() - 1));
            let stride = stride.with_precision(bits_after(shared[0].j));
            let multiplier =
                if shared.len() > 1 { Multiplier::new(&stride, &stride) } else { Multiplier::once(&stride) };
            for block in shared.into_iter().rev() {
                control.check()?;
                later = block.sum + multiplier.mul(&later);
            }
        }
        Ok(later)
    }

    /// One pass, with a lane for each block of `group`.
    fn blocks(
        &self,
        group: Range<u64>,
        addends: &[[Addend; 2]],
        weights: &[Integer],
        control: &Control,
    ) -> Result<Vec<Block>, Cancelled> {
        let stage = |(i, addends)| {
            let ratios = std::array::from_fn(|lane| {
                let n = (group.start + lane as u64) * self.m + i as u64;
                if n + 1 < self.terms { ratio(n) } else { Ratio::ZERO }
            });
            Stage { ratios, addends }
        };
        let stages: Vec<_> = addends.iter().enumerate().rev().map(stage).collect();
        let numbers: Vec<_> = group.clone().collect();
        let sums = horner::fold(&stages, &numbers, self.bits_at(group.start * self.m), control)?;
        let weigh = |(j, sum): (u64, Ball)| {
            let bits = self.bits_at(j * self.m);
            Block { j, sum: Ball::new(weights[j as usize].clone(), bits) * sum.into_precision(bits) }
        };
        Ok(numbers.into_par_iter().zip(sums).map(weigh).collect())
    }
}

/// The passes that run side by side. A short sum has only a few blocks, and each is large.
fn groups_at_once(terms: u64, threads: usize) -> usize {
    (terms as usize / 256).clamp(1, threads.min(4))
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
            let fast = with_threads(threads, || sum(coefficients, terms, &control)).unwrap();

            let finer = series.coefficients(precision + 200, &control).unwrap();
            let oracle = term_by_term::terms(&finer, 0, 0).take(terms as usize + 5).reduce(|sum, term| sum + term);
            prop_assert!(fast.overlaps(&oracle.unwrap()));
            prop_assert!(fast.accuracy() > precision as i64 - 24);
        }

        #[test]
        fn the_tail_bound_covers_a_sum_that_stops_early(index in 0..5usize, terms in 1..40u64) {
            let (series, control) = (Series::catalog().nth(index).unwrap(), Control::default());
            let coefficients = series.coefficients(30_000, &control).unwrap();
            let inverse_pi = 1 / super::super::splitting::CHUDNOVSKY.pi(30_000, &control).unwrap();
            prop_assert!(sum(coefficients, terms, &control).unwrap().overlaps(&inverse_pi));
        }
    }
}
