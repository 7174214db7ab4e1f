//! Does the last pass, rounds the coefficients and carries them into an integer.
//!
//! Each of the eight streams of digits has its own lane and carry. The carries between streams are added
//! afterwards.

use std::ops::Range;
use std::sync::Mutex;

use rug::Integer;

use super::complex::{Complex, Twiddles, join_four};
use super::double_pass::Sink;
use super::plan::{Plan, TILE};
use crate::arith::cpu::simd::{self, Doubles, ROUNDER, Simd, Words};
use crate::arith::integer::limbs::{IntegerWriter, add_signed};

/// The error bound keeps every coefficient below two to this power.
const COEFFICIENT_BITS: usize = 47;
/// Coefficients that lie this many bits below the window are left out.
const MARGIN_BITS: usize = 64;

/// The product from bit `bits.start` up to at least bit `bits.end`.
/// `produce` hands each stretch of the inverse transform to the sink, whole or in order.
pub fn unpack(plan: Plan, twiddles: &Twiddles, bits: Range<usize>, produce: impl FnOnce(Sink)) -> Integer {
    const UNSHARED: &str = "one thread writes each stretch";
    let length = plan.vectors();
    let width = plan.digit_bits;
    let first = bits.start.saturating_sub(MARGIN_BITS) / width;
    let last = (bits.end / width).clamp(first, 8 * length - 1);
    let tile_start = |digit: usize| digit - digit % length % TILE;
    let wanted = tile_start(first)..(tile_start(last) + TILE).min(last - last % length + length);

    // A piece is one stream's part of one stretch. Each is listed as (stream, stretch, bytes), from the lowest
    // digits up.
    let count = length / plan.stretch();
    let pieces = (wanted.start / plan.stretch()..wanted.end.div_ceil(plan.stretch())).map(|piece| {
        let digits = wanted.start.max(piece * plan.stretch())..wanted.end.min((piece + 1) * plan.stretch());
        (piece / count, piece % count, digits.len() / 8 * width)
    });

    let mut product = IntegerWriter::new(wanted.len() / 8 * width);
    let mut stretches: Vec<Mutex<Stretch>> = (0..count).map(|_| Mutex::default()).collect();
    let mut rest = product.bytes();
    for (stream, index, size) in pieces.clone() {
        stretches[index].get_mut().expect(UNSHARED).outputs[stream] =
            rest.split_off_mut(..size).expect("the sizes add up");
    }
    produce(&|first, columns| {
        stretches[first / plan.stretch()]
            .lock()
            .expect(UNSHARED)
            .write(plan, twiddles, columns, first, &wanted);
    });
    let carries: Vec<_> =
        stretches.into_iter().map(|stretch| stretch.into_inner().expect(UNSHARED).carries).collect();

    // The omitted low coefficients may be negative, and so may a stale carry from skipped tiles. Subtracting their
    // bounds keeps a short product from being too large.
    let mut carry = if wanted.start > 0 { -2 << (COEFFICIENT_BITS + 1 - width) } else { 0 };
    let mut rest = product.bytes();
    for (stream, index, size) in pieces {
        carry =
            add_signed(rest.split_off_mut(..size).expect("the sizes add up"), carry) + carries[index][stream];
    }
    product.finish() >> (bits.start - wanted.start * width)
}

/// The output of one stretch of vectors: for each stream, the bytes still to be written and the carry so far.
#[derive(Default)]
struct Stretch<'a> {
    outputs: [&'a mut [u8]; 8],
    carries: [i64; 8],
}

impl Stretch<'_> {
    fn write(
        &mut self,
        plan: Plan,
        twiddles: &Twiddles,
        columns: &[Complex],
        first: usize,
        wanted: &Range<usize>,
    ) {
        let simd = Simd::new();
        simd.enter(
            #[inline(always)]
            || {
                let (mut carries, twiddles): ([Words; 2], _) = (simd.cast(self.carries), *twiddles);
                let mut words = [[simd.zeroed(); Plan::MAX_DIGIT_BITS + 1]; 2];
                for (tile, column) in columns.chunks(TILE).zip((first..).step_by(TILE)) {
                    let is_wanted = |stream: usize| wanted.contains(&(stream * plan.vectors() + column));
                    // The real parts hold the low half of the product, which a short product does not need.
                    match [0..4, 4..8].map(|mut streams| streams.any(is_wanted)) {
                        [true, true] => carry::<true, true>(plan, &twiddles, tile, &mut carries, &mut words),
                        [true, false] => {
                            carry::<true, false>(plan, &twiddles, tile, &mut carries, &mut words)
                        }
                        [false, true] => {
                            carry::<false, true>(plan, &twiddles, tile, &mut carries, &mut words)
                        }
                        [false, false] => continue,
                    }
                    for stream in (0..8).filter(|stream| is_wanted(*stream)) {
                        let out = self.outputs[stream].split_off_mut(..tile.len() / 8 * plan.digit_bits);
                        write_lane(&words[stream / 4], stream % 4, out.expect("room for every wanted tile"));
                    }
                }
                self.carries = bytemuck::cast([carries[0].lanes(), carries[1].lanes()]);
            },
        );
    }
}

/// Joins the lanes, and packs the digits of the real and imaginary parts into `words`, a stream to a lane.
#[inline(always)]
fn carry<const REAL: bool, const IMAGINARY: bool>(
    plan: Plan,
    twiddles: &Twiddles,
    tile: &[Complex],
    carried: &mut [Words; 2],
    words: &mut [[Words; Plan::MAX_DIGIT_BITS + 1]; 2],
) {
    let simd = twiddles[0].re.simd();
    let width = plan.digit_bits as u64;
    let parts = usize::from(!REAL)..1 + usize::from(IMAGINARY);
    // The scale undoes the growth in the inverse passes.
    let scale = simd.splat(0.25 / (1u64 << plan.layers) as f64);
    let rounder = simd.splat(ROUNDER);
    let shift = simd.splat_word(width);
    let mask = simd.splat_word((1 << width) - 1);
    // The bits of `ROUNDER` keep each sum positive, and are a multiple of the base, so they change no digit.
    let excess = rounder.to_bits() >> shift;
    let mut carries = [carried[0] + excess, carried[1] + excess];
    let mut word = [simd.zeroed::<Words>(); 2];
    let mut filled = 0;
    let mut done = 0;
    let mut coefficients = [[simd.zeroed::<Doubles>(); 8]; 2];
    for batch in tile.as_chunks::<8>().0 {
        for (index, four) in batch.as_chunks().0.iter().enumerate() {
            let [a, b, c, d] = join_four(Complex::transposed(*four), twiddles);
            for part in parts.clone() {
                let rows = if part == 0 { [a.re, b.re, c.re, d.re] } else { [a.im, b.im, c.im, d.im] };
                coefficients[part].as_chunks_mut().0[index] = Doubles::transposed(rows);
            }
        }
        for pair in 0..4 {
            let mut both = word;
            for part in parts.clone() {
                let mut digits = [mask; 2];
                for (digit, coefficient) in digits.iter_mut().zip(&coefficients[part][2 * pair..]) {
                    let sum = carries[part] + (coefficient.mul_add(scale, rounder).to_bits() - excess);
                    (*digit, carries[part]) = (sum & mask, sum >> shift);
                }
                both[part] = digits[0] | digits[1] << shift;
                word[part] = word[part] | both[part] << simd.splat_word(filled);
            }
            filled += 2 * width;
            if filled >= 64 {
                filled -= 64;
                for part in parts.clone() {
                    (words[part][done], word[part]) =
                        (word[part], both[part] >> simd.splat_word(2 * width - filled));
                }
                done += 1;
            }
        }
    }
    for part in parts {
        (words[part][done], carried[part]) = (word[part], carries[part] - excess);
    }
}

#[inline(always)]
fn write_lane(words: &[Words], lane: usize, out: &mut [u8]) {
    let words: &[[u64; 4]] = bytemuck::cast_slice(words);
    (0..2).for_each(|line| simd::prefetch(out.as_ptr().wrapping_add(out.len() + 64 * (line + 1))));
    let (whole, rest) = out.as_chunks_mut();
    for (out, word) in whole.iter_mut().zip(words) {
        *out = word[lane].to_le_bytes();
    }
    for (out, byte) in rest.iter_mut().zip(words[whole.len()][lane].to_le_bytes()) {
        *out = byte;
    }
}
