//! Rectangular splitting with falling precision: O(√N) full products for N terms.
//!
//! The series is cut into blocks of m terms. Term i of block j, which has n = jm + i, is `c(n)·zʲᵐ·(Aᵢ + j·Bᵢ)`,
//! with the *addends* `Aᵢ = (a + b·i)zⁱ` and `Bᵢ = m·b·zⁱ`. All blocks share the addends, so a term needs only
//! operations by one-word integers. Horner's rule then joins the blocks, from the last to the first. Each block is
//! multiplied by the short integer `c(n)·Kⁿ` of its first term, so that all have the same *stride* `(z/K)ᵐ`.
//!
//! Eight consecutive blocks form a *group*. Each group is summed and joined on its own, and then the groups are joined.

use std::ops::Range;

use rug::Integer;
use rug::ops::Pow;

use super::falling_precision;
use super::powers::Powers;
use crate::arith::integer::horner::{self, Addend, LANES, Ratio, Stage};
use crate::arith::{Ball, Cancelled, Control, Multiplier, both, threads};
use crate::series::constants::coefficients::Coefficients;
use crate::series::identity::level::Level;

/// The most terms in a sum. Beyond it, the denominator of c(n + 1)/c(n) is too large for the one-word pass in
/// [`horner`]. Level 1 has the largest denominators.
pub const MAX_TERMS: u64 = 25_000;
const _: () = assert!(Level::One.ratio(MAX_TERMS - 1).denominator <= horner::MAX_DENOMINATOR);

/// The share of the work spent on the powers. The rest goes to the blocks.
const POWERS_SHARE: f64 = 0.4;

/// Up to this many groups are summed in parallel, however long their numbers are.
pub const FEW_GROUPS: usize = 4;
/// More groups are summed in parallel while their number times the precision stays below this.
const BITS_AT_ONCE: usize = 1 << 25;

/// The block length m for a sum of `terms` terms. The sum holds 2m addends in memory.
pub fn block_length(terms: u64) -> u64 {
    let length = (terms / 2).isqrt();
    // In a long sum, blocks a fifth shorter take the same time and less memory.
    let length = length.min(16).max(length * 4 / 5).clamp(1, 72);
    // A multiple of four leaves no giant step partly used, and makes the stride cheap to compute.
    if length > 16 { length / 4 * 4 } else { length }
}

/// The sum of the first `terms` terms.
pub fn sum(coefficients: Coefficients, terms: u64, control: &Control) -> Result<Ball, Cancelled> {
    assert!(terms <= MAX_TERMS);
    let layout = Layout {
        level: coefficients.level,
        terms,
        m: block_length(terms),
        precision: coefficients.precision(),
        bits_per_term: -coefficients.z.upper_bound().log2(),
    };
    let (powers, weights) = threads::join(|| layout.addends(coefficients, control), || layout.weights());
    let (addends, stride) = powers?;
    layout.sum(addends, &weights, &stride, control)
}

/// The sum of block `j`, divided by the stride to the power j.
struct Block {
    j: u64,
    sum: Ball,
}

/// How a sum of `terms` terms is cut into blocks of `m`, and the precision that each block needs.
struct Layout {
    level: Level,
    terms: u64,
    m: u64,
    precision: usize,
    bits_per_term: f64,
}

impl Layout {
    fn bits_at(&self, n: u64) -> usize {
        falling_precision(self.precision, self.bits_per_term, n)
    }

    /// The addends `Aᵢ` and `Bᵢ` for each i below m, and the stride.
    fn addends(
        &self,
        Coefficients { z, a, b, .. }: Coefficients,
        control: &Control,
    ) -> Result<(Vec<[Addend; 2]>, Ball), Cancelled> {
        let m = self.m as usize;
        let powers = Powers::new(&z, m);
        drop(z);
        let stride = || {
            let twos = self.level.scale().trailing_zeros();
            let odd_part = Integer::from(self.level.scale() >> twos).pow(m as u32);
            (powers.power(m) / Ball::new(odd_part, self.precision)).scaled(-i64::from(twos) * m as i64)
        };
        let mut addends = Vec::with_capacity(m);
        let take = |terms: &[[Ball; 2]]| {
            let first = addends.len();
            addends.extend(threads::map(terms.iter().enumerate(), |(offset, [a, b])| {
                [a + b * (first + offset) as i64, b * m as i64]
                    .map(|addend| Addend::new(&addend, self.bits_at(0)))
            }));
            control.advance(POWERS_SHARE * terms.len() as f64 / m as f64)
        };
        let (stride, finished) = both(self.precision, stride, || powers.sequences([a, b], m, take));
        finished.map(|()| (addends, stride))
    }

    fn sum(
        &self,
        addends: Vec<[Addend; 2]>,
        weights: &[Integer],
        stride: &Ball,
        control: &Control,
    ) -> Result<Ball, Cancelled> {
        let count = self.terms.div_ceil(self.m);
        let groups: Vec<_> =
            (0..count).step_by(LANES).map(|first| first..count.min(first + LANES as u64)).collect();
        let work_in =
            |group: &Range<u64>| group.clone().map(|j| self.bits_at(j * self.m)).sum::<usize>() as f64;
        let work = work_in(&(0..count));
        let sum_of = |group: &Range<u64>| {
            let sum = self.join(self.blocks(group.clone(), &addends, weights, control)?, stride, control)?;
            control.advance((1.0 - POWERS_SHARE) * work_in(group) / work).map(|()| sum)
        };
        // A task sums its groups in turn, which bounds the number of blocks in memory. Later groups are cheaper, so
        // they are dealt to the tasks back and forth.
        let tasks = groups_at_once(self.terms, self.precision, threads::count());
        let task = |task: usize| {
            let is_own = |index: &usize| [task, 2 * tasks - 1 - task].contains(&(index % (2 * tasks)));
            (0..groups.len())
                .filter(is_own)
                .map(|index| sum_of(&groups[index]))
                .collect::<Result<Vec<_>, _>>()
        };
        let group_stride = || {
            (groups.len() > 1)
                .then(|| stride.with_precision(self.bits_at(LANES as u64 * self.m)).pow(LANES as u64))
        };
        let (sums, group_stride) = both(self.precision, || threads::map(0..tasks, task), group_stride);
        drop(addends);
        let mut sums: Vec<_> =
            sums.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();
        sums.sort_by_key(|block| block.j);
        Ok(self.join(sums, group_stride.as_ref().unwrap_or(stride), control)?.sum)
    }

    /// The integer `c(n)·Kⁿ` for the first term of each block.
    fn weights(&self) -> Vec<Integer> {
        let next = |weight: &Integer, start: u64| {
            let ratios = (start..start + self.m).map(|n| self.level.ratio(n));
            let (p, q) = ratios.fold((Integer::from(1), Integer::from(1)), |(p, q), ratio| {
                (p * (self.level.scale() as u64 * ratio.numerator), q * ratio.denominator)
            });
            (p * weight).div_exact(&q)
        };
        let mut weights = vec![Integer::from(1)];
        for start in (0..self.terms.saturating_sub(self.m)).step_by(self.m as usize) {
            weights.push(next(&weights[weights.len() - 1], start));
        }
        weights
    }

    /// Joins evenly spaced `blocks` into one by Horner's rule. `stride` is the factor between one and the next.
    fn join(&self, mut blocks: Vec<Block>, stride: &Ball, control: &Control) -> Result<Block, Cancelled> {
        let bits = |block: &Block| self.bits_at(block.j * self.m);
        let mut later = blocks.pop().expect("a sum has a term");
        while !blocks.is_empty() {
            // Products whose precisions are within a quarter of each other share one transform of the stride.
            let first = blocks.partition_point(|block| bits(block) > bits(&later) / 4 * 5).max(1);
            let stride = stride.with_precision(bits(blocks.get(first).unwrap_or(&later)));
            let shared = blocks.split_off(first - 1);
            let multiplier =
                if shared.len() > 1 { Multiplier::new(&stride, &stride) } else { Multiplier::once(&stride) };
            for Block { j, sum } in shared.into_iter().rev() {
                control.check()?;
                later = Block { j, sum: sum + multiplier.mul(&later.sum) };
            }
        }
        Ok(later)
    }

    /// Sums the blocks numbered `group` in one pass over the addends, with a vector lane for each block.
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
                if n + 1 < self.terms { self.level.ratio(n) } else { Ratio::ZERO }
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
        Ok(threads::map(numbers.into_iter().zip(sums), weigh))
    }
}

/// The number of groups of blocks to sum in parallel. Each takes memory, so a sum of long numbers gets at most
/// [`FEW_GROUPS`]. A sum of few terms gets fewer still, or its groups would outweigh its addends.
pub fn groups_at_once(terms: u64, precision: usize, threads: usize) -> usize {
    let affordable = (BITS_AT_ONCE / precision).max(FEW_GROUPS);
    (terms as usize / 256).clamp(1, threads.min(affordable))
}
