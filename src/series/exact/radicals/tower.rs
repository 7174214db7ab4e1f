//! Writes algebraic integers in real radicals, by Lagrange's resolvents along a chain of subgroups.
//!
//! Each storey of the tower has a prime index p. It takes p-th roots, and *hands on* numbers that a larger subgroup
//! fixes. What reaches the bottom lies in the genus field. The symbols are those of `docs/mathematics.md`.

use super::conjugates::{Conjugates, GenusField, Setback};
use super::multiple::Multiple;
use super::steps::Steps;
use crate::arith::{Ball, Control};
use crate::series::exact::complex::Complex;
use crate::series::formula::Expr;

pub struct Tower<'a> {
    pub genus_field: &'a GenusField,
    /// |D|.
    pub size: u64,
    pub precision: usize,
    pub control: &'a Control,
    pub steps: Steps,
}

/// The number θ whose resolvents are a storey's roots.
struct Generator {
    theta: Conjugates,
    /// The index of θ among the storey's numbers, if it is one of them.
    index: Option<usize>,
    /// The signs of the resolvents R₁(θ), …, Rₚ₋₁(θ).
    signs: Vec<i32>,
}

/// The numbers that one number y hands on.
enum Parts {
    /// The storey's subgroup fixes y, so y itself is handed on.
    Fixed,
    /// y is θ, so its trace is enough.
    Trace,
    /// The trace of y, and then the parts of its p − 1 numerators Nₖ.
    TraceAndNumerators,
}

impl Tower<'_> {
    /// The formulas of `numbers`, through storeys of the given prime `indices`.
    pub fn express(&mut self, numbers: &[Conjugates], indices: &[usize]) -> Result<Vec<Multiple>, Setback> {
        self.control.check()?;
        let Some((&p, lower)) = indices.split_first() else {
            return numbers.iter().map(|number| self.in_genus_field(number)).collect();
        };
        let descended: Vec<_> = numbers.iter().map(|number| number.descended(p)).collect();
        if let Some(all_fixed) = descended.iter().cloned().collect::<Option<Vec<_>>>() {
            return self.express(&all_fixed, lower);
        }
        let Generator { theta, index, signs } = self.generator(numbers, p).ok_or(Setback::Imprecise)?;

        let mut handed_on = self.real_parts(&theta.0.chunks(p).map(convolution_power).collect::<Vec<_>>());
        let mut layout = Vec::new();
        for (at, (y, descended)) in numbers.iter().zip(descended).enumerate() {
            self.control.check()?;
            layout.push(match &descended {
                Some(_) => Parts::Fixed,
                None if index == Some(at) => Parts::Trace,
                None => Parts::TraceAndNumerators,
            });
            handed_on.push(descended.unwrap_or_else(|| y.by_runs(p, |run| sum(run.iter().cloned()))));
            if let Parts::TraceAndNumerators = layout[at] {
                let runs = y.0.chunks(p).zip(theta.0.chunks(p));
                handed_on.extend(
                    self.real_parts(&runs.map(|(y, theta)| correlation(y, theta)).collect::<Vec<_>>()),
                );
            }
        }

        let mut formulas = self.express(&handed_on, lower)?.into_iter();
        let powers = self.transform(formulas.by_ref().take(p - 1).collect(), Some(signs[0]));
        let root = |(power, sign): (Multiple, i32)| {
            // An odd root keeps its radicand's sign, and a square root's radicand is positive already.
            let radicand = power.scaled(if p == 2 { 1 } else { sign });
            self.steps.numbered_unit('u', &radicand.root(p as u32)).scaled(sign)
        };
        let resolvents: Vec<_> = powers.into_iter().zip(signs).map(root).collect();
        let assemble = |parts: Parts| {
            let first = formulas.next().expect("each number hands one on");
            let others = match parts {
                Parts::Fixed => return first,
                Parts::Trace => resolvents.clone(),
                Parts::TraceAndNumerators => {
                    let numerators = self.transform(formulas.by_ref().take(p - 1).collect(), None);
                    let pairs = numerators.into_iter().zip(resolvents.iter().rev());
                    pairs
                        .map(|(numerator, resolvent)| self.steps.shortened(numerator).over(resolvent))
                        .collect()
                }
            };
            Multiple::sum([self.steps.shortened(first)].into_iter().chain(others)).scaled((1, p))
        };
        Ok(layout.into_iter().map(assemble).collect())
    }

    fn in_genus_field(&self, number: &Conjugates) -> Result<Multiple, Setback> {
        let terms = self.genus_field.coordinates(number)?.into_iter();
        Ok(Multiple::sum(
            terms.map(|(radicand, coefficient)| Multiple::rational(radicand).root(2).scaled(coefficient)),
        ))
    }

    /// The smallest of `numbers` that has no zero resolvent. Where each has one, as a pure cube root does, y(y + 1) is
    /// tried in place of y.
    fn generator(&self, numbers: &[Conjugates], p: usize) -> Option<Generator> {
        let mut by_size: Vec<_> = (0..numbers.len()).collect();
        by_size.sort_by_key(|index| numbers[*index].bits());
        let plain = by_size.iter().map(|index| (numbers[*index].clone(), Some(*index)));
        let squared =
            by_size.iter().map(|index| (numbers[*index].by_runs(1, |y| y[0].square() + &y[0]), None));
        let zeta = Complex::root_of_unity(1, p as i64, self.precision);
        plain.chain(squared).find_map(|(theta, index)| {
            let sign = |k: usize| {
                let power = zeta.pow(k as u64);
                let horner = |total: Complex, value: &Complex| &total * &power + value;
                let resolvent = theta.0[..p - 1].iter().rev().fold(theta.0[p - 1].clone(), horner).re;
                (resolvent.accuracy() >= 1).then(|| if resolvent.is_positive() { 1 } else { -1 })
            };
            let signs = (1..p).map(sign).collect::<Option<_>>()?;
            Some(Generator { theta, index, signs })
        })
    }

    /// The p − 1 real numbers that determine Σ ζᵏᵐSₘ for k ≠ 0, from S₀, …, Sₚ₋₁ at each coset.
    ///
    /// For p = 2 that is S₀ − S₁. Otherwise they are 2S₀ − Sₘ − S₋ₘ and √D·(Sₘ − S₋ₘ), for each m below p/2.
    fn real_parts(&self, cosets: &[Vec<Complex>]) -> Vec<Conjugates> {
        let p = cosets[0].len();
        let part =
            |combine: &dyn Fn(&[Complex]) -> Complex| Conjugates(cosets.iter().map(|s| combine(s)).collect());
        if p == 2 {
            return vec![part(&|s| s[0].clone() - &s[1])];
        }
        let root_d = Complex { re: Ball::new(0, 64), im: Ball::new(self.size, self.precision).sqrt() };
        let pair = |m: usize| {
            [part(&|s| s[0].times(2) - &s[m] - &s[p - m]), part(&|s| &root_d * &(s[m].clone() - &s[p - m]))]
        };
        (1..=p / 2).flat_map(pair).collect()
    }

    /// The formulas of Σ ζᵏᵐSₘ for k from 1 to p − 1, given those of the [`Tower::real_parts`]. With the `sign` of the
    /// first sum, they are written so that its radicand needs no minus sign.
    fn transform(&mut self, mut parts: Vec<Multiple>, sign: Option<i32>) -> Vec<Multiple> {
        let p = parts.len() + 1;
        if p == 2 {
            return parts;
        }
        // For p = 3 the √3 of the sine joins the root of |D|.
        let root = Multiple::rational((if p == 3 { 3 } else { 1 }, self.size)).root(2);
        parts.iter_mut().skip(1).step_by(2).for_each(|part| *part = part.clone().times(&root));
        // Each part is used p − 1 times, so it gets a name.
        let content = Multiple::content(&parts);
        let content = sign.map_or(content.clone(), |sign| content.abs() * sign);
        let name = |(part, letter): (Multiple, char)| {
            self.steps.numbered(letter, &part.scaled(content.clone().recip()))
        };
        let parts: Vec<_> = parts.into_iter().zip(['p', 'q'].into_iter().cycle()).map(name).collect();
        let mut weighted_sum = |k: usize| {
            let weights: Vec<_> = (1..=p / 2).flat_map(|m| self.weights(p, k * m % p)).collect();
            let terms = weights.into_iter().zip(&parts).map(|(weight, part)| weight.times(part));
            Multiple::sum(terms).scaled(content.clone())
        };
        (1..p).map(&mut weighted_sum).collect()
    }

    /// −cos and sin of 2πn/p. For p = 3 the sine lacks its factor √3.
    fn weights(&mut self, p: usize, n: usize) -> [Multiple; 2] {
        let sign = if 2 * n < p { 1 } else { -1 };
        if p == 3 {
            return [Multiple::rational((1, 2)), Multiple::rational((sign, 2))];
        }
        let steps = match n.min(p - n) {
            1 => [("c_1", "1 - sqrt(5)"), ("s_1", "sqrt(10 + 2*sqrt(5))")],
            _ => [("c_2", "1 + sqrt(5)"), ("s_2", "sqrt(10 - 2*sqrt(5))")],
        };
        let [cosine, sine] = steps.map(|(name, formula)| self.steps.define(name, Expr::from_own(formula)));
        [cosine.scaled((1, 4)), sine.scaled((sign, 4))]
    }
}

fn sum(terms: impl Iterator<Item = Complex>) -> Complex {
    terms.reduce(|sum, term| sum + &term).expect("a run is not empty")
}

/// Sₘ = Σ yₗ₊ₘθₗ, so that Σ ζᵏᵐSₘ = Rₖ(y)·R₋ₖ(θ).
fn correlation(y: &[Complex], theta: &[Complex]) -> Vec<Complex> {
    let p = y.len();
    (0..p).map(|m| sum((0..p).map(|l| &y[(l + m) % p] * &theta[l]))).collect()
}

/// The p-th cyclic convolution power S of θ, so that Σ ζᵏᵐSₘ = Rₖ(θ)ᵖ.
fn convolution_power(theta: &[Complex]) -> Vec<Complex> {
    let p = theta.len();
    let reversed: Vec<_> = (0..p).map(|l| theta[(p - l) % p].clone()).collect();
    (1..p).fold(theta.to_vec(), |power, _| correlation(&power, &reversed))
}
