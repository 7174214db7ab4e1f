//! Parallel binary splitting, for series whose z is rational.
//!
//! Short segments of the series are summed exactly. Near the root of the tree, numbers are rounded to the bits that
//! affect the result.

mod integers;
mod leaves;
mod segment;
mod words;

use std::ops::Range;

pub use self::integers::{CHUDNOVSKY, CHUDNOVSKY_ROOT, IntegerSeries, RAMANUJAN};
use self::leaves::Leaves;
use self::segment::Segment;
use crate::arith::{Ball, Cancelled, Control, Magnitude, Multiplier, both};

/// A segment of up to this many terms is summed on one thread, and reports its progress only once.
const SERIAL_TERMS: u64 = 1024;
/// The serial segments together take about as long as this many levels of the tree above them.
const BASE_LEVELS: f64 = 6.0;

impl IntegerSeries {
    /// The number of terms that `precision` bits need.
    pub fn terms_for(&self, precision: usize) -> u64 {
        ((precision + 64) as f64 / self.bits_per_term) as u64 + 2
    }

    /// Sums the series to `precision` bits. The result's radii include a bound on the tail.
    pub fn sum(&self, precision: usize, control: &Control) -> Result<Sum, Cancelled> {
        let terms = self.terms_for(precision);
        assert!(self.level.s() * terms <= u64::from(u32::MAX), "the factors of a term outgrow their words");
        let levels = (terms as f64 / SERIAL_TERMS as f64).log2().ceil().max(0.0) + BASE_LEVELS;
        let share_per_term = 1.0 / (terms as f64 * levels);
        let splitting = Splitting { series: self, leaves: Leaves::new(self), control, share_per_term };
        let Rounded { q, t, .. } = splitting.rounded(1..terms, precision + 32, false)?;
        // Term k is below (A + Bk)|z|ᵏ. As A < B/2 and |z| is tiny, the tail is below 2Bk|z|ᵏ.
        let tail =
            Magnitude::new((2 * self.b) as f64 * terms as f64, -((terms as f64 * self.bits_per_term) as i64));
        let denominator = (&q * self.a as i64 + t).widened(tail * q.upper_bound());
        Ok(Sum { radicand: self.radicand, numerator: q, denominator })
    }

    /// π to `precision` bits, with no witness or checksum.
    pub fn pi(&self, precision: usize, control: &Control) -> Result<Ball, Cancelled> {
        let [quotient, root] = self.sum(precision, control)?.factors(control)?;
        Ok((quotient * root).with_precision(precision))
    }
}

/// A summed series before its final division: π = `√radicand · numerator / denominator`.
pub struct Sum {
    radicand: i64,
    pub numerator: Ball,
    pub denominator: Ball,
}

impl Sum {
    /// The quotient and the square root, whose product is π.
    pub fn factors(self, control: &Control) -> Result<[Ball; 2], Cancelled> {
        let precision = self.denominator.precision();
        let root = || Ball::new(self.radicand, precision).sqrt();
        let (quotient, root) = both(precision, || self.numerator / self.denominator, root);
        control.advance(0.8)?;
        Ok([quotient, root])
    }
}

/// A [`Segment`] with rounded numbers. `q` has no radius, and the balls `p/q` and `t/q` hold the true P/Q and T/Q.
struct Rounded {
    p: Option<Ball>,
    q: Ball,
    t: Ball,
}

/// The state that all nodes of one splitting tree share.
struct Splitting<'a> {
    series: &'a IntegerSeries,
    leaves: Leaves<'a>,
    control: &'a Control,
    /// The progress that one term stands for at one level of the tree.
    share_per_term: f64,
}

impl Splitting<'_> {
    /// An estimate of the bits in the odd part of a segment's Q. Cancelling small primes saves 22 bits a term.
    fn q_bits(&self, terms: &Range<u64>) -> usize {
        let base_bits = f64::from(self.series.odd_part().ilog2() + 1);
        ((terms.end - terms.start) as f64 * (3.0 * (terms.end as f64).log2() + base_bits - 22.0)) as usize
    }

    /// P, Q and T of `terms`, rounded to `precision` bits. P is left out unless `with_p` is set.
    fn rounded(&self, terms: Range<u64>, precision: usize, with_p: bool) -> Result<Rounded, Cancelled> {
        let length = terms.end - terms.start;
        if self.q_bits(&terms) <= precision || length <= SERIAL_TERMS {
            let Segment { p, q, t, twos } = self.exact(terms, with_p)?;
            let ball = |value| Ball::new(value, precision);
            let segment = Rounded { p: p.map(ball), q: ball(q).scaled(twos as i64), t: ball(t) };
            return Ok(segment.with_exact_q());
        }
        let middle = terms.start + length / 2;
        let later_precision =
            precision.saturating_sub(((length / 2) as f64 * self.series.bits_per_term) as usize).max(64);
        let (left, right) = both(
            precision,
            || self.rounded(terms.start..middle, precision, true),
            || self.rounded(middle..terms.end, later_precision, with_p),
        );
        let left = left?;
        let right = right?;
        let left_p = left.p.expect("asked for").with_precision(later_precision);
        let (q, t) = {
            let right_q = Multiplier::new(&right.q, &left.t);
            (right_q.mul(&left.q), right_q.mul(&left.t))
        };
        drop((left.q, left.t, right.q));
        self.control.advance(length as f64 * self.share_per_term)?;
        let t = t + right.t * &left_p;
        Ok(Rounded { p: right.p.map(|p| p * left_p), q, t }.with_exact_q())
    }

    /// The exact P, Q and T of `terms`. P is left out unless `with_p` is set.
    fn exact(&self, terms: Range<u64>, with_p: bool) -> Result<Segment, Cancelled> {
        let length = terms.end - terms.start;
        if length <= SERIAL_TERMS {
            self.control.advance(length as f64 * BASE_LEVELS * self.share_per_term)?;
            let segment = self.leaves.segment(terms);
            return Ok(Segment { p: segment.p.filter(|_| with_p), ..segment });
        }
        let middle = terms.start + length / 2;
        let (left, right) = both(
            self.q_bits(&terms),
            || self.exact(terms.start..middle, true),
            || self.exact(middle..terms.end, with_p),
        );
        self.control.advance(length as f64 * self.share_per_term)?;
        Ok(left?.merge(right?))
    }
}

impl Rounded {
    /// Moves the relative error of `q` into `p` and `t`, which is sound because only `p/q` and `t/q` matter.
    fn with_exact_q(self) -> Self {
        let relative = self.q.relative_error();
        let widen = |ball: Ball| {
            let error = ball.upper_bound() * relative;
            ball.widened(error)
        };
        Self { p: self.p.map(widen), q: self.q.midpoint(), t: widen(self.t) }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rug::Float;
    use rug::float::Constant;

    use super::*;
    use crate::arith::testing::{config, with_threads};

    proptest! {
        #![proptest_config(config(60))]

        #[test]
        fn holds_mpfr_pi_tightly(
            series in prop::sample::select(vec![&CHUDNOVSKY, &RAMANUJAN]),
            precision in prop_oneof![64..2000usize, 64..500_000usize],
            threads in 1..5usize,
        ) {
            let control = Control::default();
            let found = with_threads(threads, || series.pi(precision, &control)).unwrap();
            let expected = Float::with_val(precision as u32 + 400, Constant::Pi).to_rational().unwrap();
            prop_assert!(found.contains(&expected));
            prop_assert!(found.accuracy() >= precision as i64 - 4);
        }
    }
}
