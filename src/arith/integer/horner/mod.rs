//! The one-word pass of rectangular splitting: Horner's rule `s ← s·p/q + A + j·B`, over many stages. The sum `s`
//! and the addends `A` and `B` are long numbers, while `p`, `q` and the weight `j` each fit in a word.
//!
//! The sum flows through all the stages from its top digit down, so each stage keeps only a remainder and nothing
//! leaves the cache. Digits have 32 bits and room to grow, so none carries until the end. Eight sums run side by
//! side in vector lanes. They share the addends, but each has its own ratios and weight.

mod fma;
#[cfg(target_arch = "x86_64")]
mod ifma;
mod stage;

use rug::Integer;

use self::stage::{Addends, Digits, Divider};
pub use self::stage::{MAX_DENOMINATOR, Ratio};
use super::limbs::{IntegerWriter, add_signed, keep_signed_low_bits};
use super::linear::{Shifted, sum};
use crate::arith::control::{Cancelled, Control};
use crate::arith::cpu::kernel::Kernel;
use crate::arith::real::ball::Ball;
use crate::arith::real::magnitude::Magnitude;

/// The number of sums that one pass computes.
pub const LANES: usize = 8;

/// The limit on `S(j + 5)` for `S` stages. A digit grows by less than `(j + 5)·2³²` in a stage, and must stay below
/// 2⁵¹.
const MAX_GROWTH: u64 = 1 << 19;

const DIGIT_BITS: usize = u32::BITS as usize;

/// The number of digits in a tile, which passes through every stage before the next tile is read.
const TILE: usize = 256;

/// The digits that hold `bits` bits, rounded up to an even number so that every tile has two halves.
fn digits_for(bits: usize) -> usize {
    bits.div_ceil(DIGIT_BITS).next_multiple_of(2)
}

/// An addend `A` or `B` in fixed point and two's complement: `digits` digits of fraction below a signed word.
pub struct Addend {
    /// The value plus a bit above the signed word, which keeps the integer positive and of full length.
    biased: Integer,
    digits: usize,
    error: Magnitude,
}

impl Addend {
    /// Converts `value`, which must be below 2⁴⁰ in size, to at least `bits` bits after the point.
    pub fn new(value: &Ball, bits: usize) -> Self {
        assert!(value.upper_bound().bits() <= 40);
        let digits = digits_for(bits);
        let point = digits * DIGIT_BITS;
        let (fixed, error) = value.as_fixed(point);
        let biased = sum(fixed, Shifted(&Integer::from(2), point as i64 + 64), false);
        Self { biased, digits, error: error.scaled(-(point as i64)) }
    }

    /// The top `digits` digits of the fraction, and what lies above them.
    fn top(&self, digits: usize) -> &[u32] {
        &bytemuck::cast_slice(self.biased.as_limbs())[self.digits - digits..]
    }

    fn whole(&self) -> i64 {
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(&self.top(0)[..2]))
    }
}

/// One step of Horner's rule: the ratio `p/q` for each lane, and the addends `A` and `B`.
pub struct Stage<'a> {
    pub ratios: [Ratio; LANES],
    pub addends: &'a [Addend; 2],
}

/// Applies `stages` in order from `s = 0`, with `bits` bits after the point. Returns one sum for each of up to
/// eight weights.
pub fn fold(
    stages: &[Stage],
    weights: &[u64],
    bits: usize,
    control: &Control,
) -> Result<Vec<Ball>, Cancelled> {
    fold_with(Kernel::active(), stages, weights, bits, control)
}

fn fold_with(
    kernel: Kernel,
    stages: &[Stage],
    weights: &[u64],
    bits: usize,
    control: &Control,
) -> Result<Vec<Ball>, Cancelled> {
    assert!(weights.iter().all(|weight| stages.len() as u64 * (weight + 5) <= MAX_GROWTH));
    let mut lane_weights = Digits::default();
    lane_weights.0[..weights.len()].copy_from_slice(weights);
    let digits = digits_for(bits);
    let point = digits * DIGIT_BITS;
    let mut wholes = [0; LANES];
    let mut dividers: Vec<_> =
        stages.iter().map(|stage| Divider::new(stage, &lane_weights, &mut wholes)).collect();
    // These dividers hold vectors, which a processor without them cannot make. Other kernels get an empty list.
    let mut doubles: Vec<_> =
        dividers.iter().filter(|_| kernel == Kernel::Fma).map(fma::Divider::from).collect();

    let mut results: Vec<_> = weights.iter().map(|_| IntegerWriter::new(point / 8 + 8)).collect();
    for (result, whole) in results.iter_mut().zip(wholes) {
        add_signed(&mut result.bytes()[point / 8..], whole);
    }
    let mut tile = [Digits::default(); TILE];
    for start in (0..digits).step_by(TILE).rev() {
        control.check()?;
        let tile = &mut tile[..TILE.min(digits - start)];
        tile.fill(Digits::default());
        let addends = stages
            .iter()
            .map(|stage| stage.addends.each_ref().map(|addend| &addend.top(digits)[start..][..tile.len()]));
        let addends: Vec<Addends> = addends.collect();
        match kernel {
            #[cfg(target_arch = "x86_64")]
            Kernel::Ifma => ifma::run(&mut dividers, &addends, &lane_weights, tile),
            Kernel::Fma => fma::run(&mut doubles, &addends, &lane_weights, tile),
            _ => stage::run(&mut dividers, &addends, weights, tile),
        }
        for (lane, result) in results.iter_mut().enumerate() {
            write_tile(tile, lane, &mut result.bytes()[start * size_of::<u32>()..]);
        }
    }

    let ball = |(result, &weight): (IntegerWriter, &u64)| {
        let mut mid = result.finish();
        keep_signed_low_bits(&mut mid, point + 64);
        // A stage loses under 4 units to its remainder, 1 to `A` and j to `j·B`. No ratio exceeds 1, so none grows.
        let rounding = Magnitude::new((stages.len() as u64 * (weight + 5)) as f64, -(point as i64));
        let radius = stages.iter().fold(rounding, |radius, stage| {
            let [plain, weighted] = stage.addends;
            radius + (plain.error + weighted.error * Magnitude::new(weight as f64, 0))
        });
        Ball::from_parts(mid, -(point as i64), radius, point + 64)
    };
    Ok(results.into_iter().zip(weights).map(ball).collect())
}

/// Writes one lane's digits at the start of `out`, carrying into the digits already above them.
fn write_tile(tile: &[Digits], lane: usize, out: &mut [u8]) {
    let (own, above) = out.split_at_mut(tile.len() * size_of::<u32>());
    let mut carry = 0;
    for (digits, out) in tile.iter().zip(own.as_chunks_mut().0) {
        carry += digits.0[lane] as i64;
        *out = (carry as u32).to_le_bytes();
        carry >>= DIGIT_BITS;
    }
    add_signed(above, carry);
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rug::Rational;

    use super::*;
    use crate::arith::testing::{all_ones, config, kernel_tests, patterned};

    fn assert_encloses(
        kernel: Kernel,
        terms: &[([Integer; 2], [Ratio; LANES])],
        weights: &[u64],
        bits: usize,
    ) {
        let point = bits + 100;
        let addend = |value: &Integer| {
            Addend::new(&Ball::new(value.clone(), point + 64).scaled(-(point as i64)), point)
        };
        let addends: Vec<_> = terms.iter().map(|(values, _)| values.each_ref().map(addend)).collect();
        let stages: Vec<_> = terms
            .iter()
            .zip(&addends)
            .map(|((_, ratios), addends)| Stage { ratios: *ratios, addends })
            .collect();
        let results = fold_with(kernel, &stages, weights, bits, &Control::default()).unwrap();
        assert_eq!(results.len(), weights.len());
        for (lane, result) in results.iter().enumerate() {
            let exact = terms.iter().fold(Rational::new(), |sum, ([plain, weighted], ratios)| {
                sum * ratios[lane].numerator / ratios[lane].denominator
                    + plain
                    + weighted.clone() * weights[lane]
            });
            assert!(result.contains(&(exact >> point)), "lane {lane}");
            assert!(result.radius().bits() < 22 - bits as i64);
        }
    }

    kernel_tests!(the_most_growth_with_the_largest_digits_and_ratios: ifma, fma, gmp);
    fn the_most_growth_with_the_largest_digits_and_ratios(kernel: Kernel) {
        let ratios = std::array::from_fn(|lane| {
            let denominator = (MAX_DENOMINATOR >> (lane / 4)) - lane as u64 % 4 + lane as u64 / 4 * 4;
            Ratio { numerator: denominator - 1, denominator }
        });
        for stages in [1, 2, 7, 128, 1024] {
            let terms = vec![([all_ones(539), all_ones(539)], ratios); stages];
            assert_encloses(kernel, &terms, &[MAX_GROWTH / stages as u64 - 5; LANES], 400);
        }
    }

    kernel_tests!(the_result_encloses_the_exact_fold: ifma, fma, gmp);
    fn the_result_encloses_the_exact_fold(kernel: Kernel) {
        proptest!(config(40), |(
            stages in 1..14u64,
            lanes in 1..=LANES,
            bits in 1..30_000usize,
            seed in any::<u64>(),
        )| {
            let mut random = fastrand::Rng::with_seed(seed);
            let terms: Vec<_> = (0..stages).map(|_| {
                let values = [(); 2].map(|()| patterned(random.usize(..=bits + 139), random.u64(..)) * random.i32(-1..=1));
                (values, std::array::from_fn(|_| {
                    let denominator = (random.u64(..=MAX_DENOMINATOR) >> random.u32(..50)).max(1);
                    Ratio { numerator: random.u64(..denominator), denominator }
                }))
            }).collect();
            let weights: Vec<_> = (0..lanes).map(|_| random.u64(..MAX_GROWTH / stages - 5) >> random.u32(..16)).collect();
            assert_encloses(kernel, &terms, &weights, bits);
        });
    }
}
