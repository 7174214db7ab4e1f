//! The one-word pass of rectangular splitting: `s ← s·p/q + addend`, over many stages.
//!
//! The number flows through all the stages from its top digit down, so each stage keeps only a
//! remainder and nothing leaves the cache. Digits have 40 bits and room to grow, which removes the
//! carries. Eight folds with the same addends and different ratios run side by side.

#[cfg(target_arch = "x86_64")]
mod ifma;
mod stage;

use rug::Integer;
use rug::integer::Order;

use self::stage::{Digits, Divider};
pub use self::stage::{LARGEST_DENOMINATOR, Ratio};
use super::ball::Ball;
use super::control::{Cancelled, Control};
use super::kernel::Kernel;
use super::limbs::{add_into, keep_low_bits};
use super::magnitude::Magnitude;

pub const LANES: usize = 8;

/// A digit grows by less than 5·2⁴⁰ in a stage and must stay below 2⁵².
pub const MOST_STAGES: usize = 800;

const DIGIT_BYTES: usize = 5;
const DIGIT_BITS: usize = 8 * DIGIT_BYTES;

/// The digits that pass through every stage before the next ones are read.
const TILE: usize = 256;

/// A small number in two's complement: whole digits of fraction, then a signed word.
pub struct Addend {
    limbs: Vec<u64>,
    digits: usize,
    error: Magnitude,
}

impl Addend {
    /// `value` must be below 2³¹ in size.
    pub fn new(value: &Ball, bits: usize) -> Self {
        assert!(value.upper_bound().bits() <= 31);
        let digits = bits.div_ceil(DIGIT_BITS);
        let point = digits * DIGIT_BITS;
        let (mut fixed, error) = value.to_fixed(point);
        keep_low_bits(&mut fixed, point + 64);
        let mut limbs = vec![0; point.div_ceil(64) + 1];
        fixed.write_digits(&mut limbs, Order::Lsf);
        Self { limbs, digits, error: error.scaled(-(point as i64)) }
    }

    /// The bytes from the lowest of the top `digits` digits on.
    fn top(&self, digits: usize) -> &[u8] {
        &bytemuck::cast_slice(&self.limbs)[(self.digits - digits) * DIGIT_BYTES..]
    }

    fn whole(&self) -> i64 {
        bytemuck::pod_read_unaligned(&self.top(0)[..8])
    }
}

pub struct Stage<'a> {
    pub ratios: [Ratio; LANES],
    pub addend: Option<&'a Addend>,
}

/// Folds `stages` from `s = 0` to `bits` bits after the point, and returns the first `lanes` results.
pub fn fold(stages: &[Stage], lanes: usize, bits: usize, control: &Control) -> Result<Vec<Ball>, Cancelled> {
    fold_with(Kernel::active(), stages, lanes, bits, control)
}

fn fold_with(
    kernel: Kernel,
    stages: &[Stage],
    lanes: usize,
    bits: usize,
    control: &Control,
) -> Result<Vec<Ball>, Cancelled> {
    assert!(stages.len() <= MOST_STAGES);
    let digits = bits.div_ceil(DIGIT_BITS);
    let point = digits * DIGIT_BITS;
    let mut wholes = [0; LANES];
    let mut dividers: Vec<_> = stages.iter().map(|stage| Divider::new(stage, &mut wholes)).collect();

    let mut fractions = vec![vec![0u64; point.div_ceil(64) + 1]; lanes];
    let zeros = [0; TILE * DIGIT_BYTES + 8];
    let mut tile = [Digits::default(); TILE];
    for start in (0..digits).step_by(TILE).rev() {
        control.check()?;
        let tile = &mut tile[..TILE.min(digits - start)];
        tile.fill(Digits::default());
        let addends: Vec<&[u8]> = stages
            .iter()
            .map(|stage| stage.addend.map_or(&zeros[..], |addend| &addend.top(digits)[start * DIGIT_BYTES..]))
            .collect();
        match kernel {
            #[cfg(target_arch = "x86_64")]
            Kernel::Ifma => ifma::run(&mut dividers, &addends, tile),
            _ => stage::run(&mut dividers, &addends, tile, lanes),
        }
        for (lane, fraction) in fractions.iter_mut().enumerate() {
            write_tile(tile, lane, &mut bytemuck::cast_slice_mut(fraction)[start * DIGIT_BYTES..]);
        }
    }

    // No ratio exceeds 1. A stage loses under 4 units to its remainder and 1 to its addend.
    let rounding = Magnitude::new(5.0 * stages.len() as f64, -(point as i64));
    let radius =
        stages.iter().filter_map(|stage| stage.addend).fold(rounding, |sum, addend| sum + addend.error);
    let results = fractions.into_iter().zip(wholes).map(|(mut fraction, whole)| {
        add_into(&mut bytemuck::cast_slice_mut(&mut fraction)[point / 8..], &whole.max(0).to_le_bytes());
        let mut mid = Integer::from_digits(&fraction, Order::Lsf);
        if whole < 0 {
            mid += Integer::from(whole) << point;
        }
        Ball::from_parts(mid, -(point as i64), radius, point + 64)
    });
    Ok(results.collect())
}

/// Writes one lane's digits at the start of `out`, carrying into the digits already above them.
fn write_tile(tile: &[Digits], lane: usize, out: &mut [u8]) {
    let (own, above) = out.split_at_mut(tile.len() * DIGIT_BYTES);
    let mut carry = 0;
    for (digits, out) in tile.iter().zip(own.chunks_exact_mut(DIGIT_BYTES)) {
        carry += digits.0[lane];
        out.copy_from_slice(&carry.to_le_bytes()[..DIGIT_BYTES]);
        carry >>= DIGIT_BITS;
    }
    add_into(above, &carry.to_le_bytes());
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rug::Rational;

    use super::*;
    use crate::arith::testing::{all_ones, config, patterned};

    fn assert_encloses(terms: &[(Integer, [Ratio; LANES])], bits: usize) {
        let point = bits + 100;
        let balls = terms.iter().map(|(value, _)| Ball::new(value.clone(), point).scaled(-(point as i64)));
        let addends: Vec<_> = balls.map(|ball| Addend::new(&ball, point)).collect();
        let stages: Vec<_> = (terms.iter().zip(&addends))
            .map(|((value, ratios), addend)| Stage {
                ratios: *ratios,
                addend: (*value != 0).then_some(addend),
            })
            .collect();
        for kernel in Kernel::available() {
            let results = fold_with(kernel, &stages, LANES, bits, &Control::default()).unwrap();
            for (lane, result) in results.iter().enumerate() {
                let exact = terms.iter().fold(Rational::new(), |sum, (value, ratios)| {
                    sum * ratios[lane].numerator / ratios[lane].denominator + value
                });
                assert!(result.contains(&(exact >> point)), "{kernel:?}, lane {lane}");
                assert!(result.radius().bits() < 14 - bits as i64);
            }
        }
    }

    #[test]
    fn the_most_stages_with_the_largest_digits_and_ratios() {
        let ratios = std::array::from_fn(|lane| {
            let denominator = LARGEST_DENOMINATOR - lane as u64;
            Ratio { numerator: denominator - 1, denominator }
        });
        assert_encloses(&vec![(all_ones(500), ratios); MOST_STAGES], 400);
    }

    proptest! {
        #![proptest_config(config(40))]

        #[test]
        fn every_kernel_encloses_the_exact_fold(stages in 1..14usize, bits in 1..30_000usize, seed in any::<u64>()) {
            let mut random = fastrand::Rng::with_seed(seed);
            let terms: Vec<_> = (0..stages).map(|_| {
                let value = patterned(random.usize(..=bits + 100), random.u64(..)) * random.i32(-1..=1);
                (value, std::array::from_fn(|_| {
                    let denominator = (random.u64(..=LARGEST_DENOMINATOR) >> random.u32(..50)).max(1);
                    Ratio { numerator: random.u64(..denominator), denominator }
                }))
            }).collect();
            assert_encloses(&terms, bits);
        }
    }
}
