//! Does the last passes, rounds the coefficients and carries them into an integer.
//!
//! Each stream of digits has its own lane and carry. The carries between streams are added
//! afterwards.

use std::ops::Range;
use std::sync::Mutex;

use rug::Integer;

use super::complex::{Complex, join_four, join_two};
use super::double_pass::Sink;
use super::plan::{Plan, TILE};
use super::roots::AcrossLanes;
use crate::arith::cpu::simd::{self, Doubles, MAX_LANES, ROUNDER, Simd, Width, Words};
use crate::arith::integer::limbs::{IntegerWriter, add_signed};
use crate::arith::integer::linear::shifted;

/// The error bound keeps every coefficient of an accepted product below two to this power. Those of a refused
/// product stay below twice that, so nothing overflows before it is discarded.
const COEFFICIENT_BITS: usize = 47;
/// Coefficients that lie this many bits below the window are left out.
const MARGIN_BITS: usize = 64;

/// The product from bit `bits.start` up to at least bit `bits.end`.
/// `produce` hands each stretch of the inverse transform to the sink, whole or in order.
pub fn unpack<W: Width>(
    plan: Plan,
    twiddles: &AcrossLanes<W>,
    bits: Range<usize>,
    produce: impl FnOnce(Sink<W>),
) -> Integer {
    const UNSHARED: &str = "one thread writes each stretch";
    let length = plan.vectors();
    let width = plan.digit_bits;
    let first = bits.start.saturating_sub(MARGIN_BITS) / width;
    let last = (bits.end / width).clamp(first, plan.digits() - 1);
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
    match bits.start - wanted.start * width {
        0 => product.finish(),
        unwanted => shifted(&product.finish(), -(unwanted as i64)),
    }
}

/// The output of one stretch of vectors: for each stream, the bytes still to be written and the carry so far.
#[derive(Default)]
struct Stretch<'a> {
    outputs: [&'a mut [u8]; 2 * MAX_LANES],
    carries: [i64; 2 * MAX_LANES],
}

impl Stretch<'_> {
    fn write<W: Width>(
        &mut self,
        plan: Plan,
        twiddles: &AcrossLanes<W>,
        columns: &[Complex<W>],
        first: usize,
        wanted: &Range<usize>,
    ) {
        let simd = Simd::<W>::new();
        simd.enter(
            #[inline(always)]
            || {
                let streams_of = |part: usize| part * W::LANES..(part + 1) * W::LANES;
                let mut carries =
                    [0, 1].map(|part| simd.words(|lane| self.carries[part * W::LANES + lane] as u64));
                let mut words = [[simd.zeroed(); WORDS]; 2];
                for (tile, column) in columns.chunks(TILE).zip((first..).step_by(TILE)) {
                    let is_wanted = |stream: &usize| wanted.contains(&(stream * plan.vectors() + column));
                    // The real parts hold the low half of the product, which a short product does not need.
                    match [0, 1].map(|part| streams_of(part).any(|stream| is_wanted(&stream))) {
                        [true, true] => {
                            carry::<W, true, true>(plan, twiddles, tile, &mut carries, &mut words)
                        }
                        [true, false] => {
                            carry::<W, true, false>(plan, twiddles, tile, &mut carries, &mut words)
                        }
                        [false, true] => {
                            carry::<W, false, true>(plan, twiddles, tile, &mut carries, &mut words)
                        }
                        [false, false] => continue,
                    }
                    for stream in (0..2 * W::LANES).filter(is_wanted) {
                        let out = self.outputs[stream].split_off_mut(..tile.len() / 8 * plan.digit_bits);
                        let out = out.expect("room for every wanted tile");
                        write_lane(&words[stream / W::LANES], stream % W::LANES, out);
                    }
                }
                self.carries[..2 * W::LANES].copy_from_slice(bytemuck::cast_slice(&carries));
            },
        );
    }
}

/// The most words that one stream's digits in a tile can touch.
const WORDS: usize = TILE * Plan::MAX_DIGIT_BITS / 64 + 1;

/// Joins the lanes, and packs the digits of the real and imaginary parts into `words`, a stream to a lane.
#[inline(always)]
fn carry<W: Width, const REAL: bool, const IMAGINARY: bool>(
    plan: Plan,
    twiddles: &AcrossLanes<W>,
    tile: &[Complex<W>],
    carried: &mut [Words<W>; 2],
    words: &mut [[Words<W>; WORDS]; 2],
) {
    let simd = tile[0].re.simd();
    let width = plan.digit_bits as u64;
    let parts = usize::from(!REAL)..1 + usize::from(IMAGINARY);
    // The scale undoes the growth in the inverse passes.
    let scale = simd.splat(1.0 / (W::LANES << plan.layers) as f64);
    let shift = simd.splat_word(width);
    let mask = simd.splat_word((1 << width) - 1);
    // The bits of this rounder are `excess·(base − 1)`. Added to a carry that is too large by `excess`, they keep the
    // sum positive, change no digit, and leave the next carry too large by `excess` again.
    let excess = ROUNDER.to_bits() / ((1 << width) - 1);
    let rounder = simd.splat_word((excess << width) - excess).as_doubles();
    let excess = simd.splat_word(excess);
    let mut carries = [carried[0] + excess, carried[1] + excess];
    let mut word = [simd.zeroed::<Words<W>>(); 2];
    let mut filled = 0;
    let mut done = 0;
    let mut coefficients = [[simd.zeroed::<Doubles<W>>(); 8]; 2];
    for batch in tile.as_chunks::<8>().0 {
        for (index, square) in batch.chunks_exact(W::LANES).enumerate() {
            let joined = join_lanes(square, twiddles);
            for part in parts.clone() {
                coefficients[part][index * W::LANES..][..W::LANES].copy_from_slice(&joined[part][..W::LANES]);
            }
        }
        for pair in 0..4 {
            let mut both = word;
            for part in parts.clone() {
                let mut digits = [mask; 2];
                for (digit, coefficient) in digits.iter_mut().zip(&coefficients[part][2 * pair..]) {
                    let sum = carries[part] + coefficient.mul_add(scale, rounder).to_bits();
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

/// Undoes the passes across the lanes, for as many vectors as there are lanes. Returns their real and their
/// imaginary coefficients, a stream to a lane.
#[inline(always)]
fn join_lanes<W: Width>(square: &[Complex<W>], twiddles: &AcrossLanes<W>) -> [[Doubles<W>; MAX_LANES]; 2] {
    let AcrossLanes { whole, halves } = twiddles;
    match *square {
        [a, b, c, d] => streams(join_four(Complex::transposed([a, b, c, d]), whole)),
        [a, b, c, d, e, f, g, h] => {
            let [a, b, c, d, e, f, g, h] = Complex::transposed([a, b, c, d, e, f, g, h]);
            let [a, b, c, d] = join_four([a, b, c, d], &halves[0]);
            let [e, f, g, h] = join_four([e, f, g, h], &halves[1]);
            let [[a, e], [b, f]] = [join_two([a, e], whole), join_two([b, f], whole)];
            let [[c, g], [d, h]] = [join_two([c, g], whole), join_two([d, h], whole)];
            streams([a, b, c, d, e, f, g, h])
        }
        _ => unreachable!("there is no other width"),
    }
}

#[inline(always)]
fn streams<W: Width, const N: usize>(parts: [Complex<W>; N]) -> [[Doubles<W>; MAX_LANES]; 2] {
    let [re, im] = Complex::transposed_parts(parts);
    let mut streams = [[re[0]; MAX_LANES]; 2];
    streams[0][..N].copy_from_slice(&re);
    streams[1][..N].copy_from_slice(&im);
    streams
}

#[inline(always)]
fn write_lane<W: Width>(words: &[Words<W>], lane: usize, out: &mut [u8]) {
    (0..2).for_each(|line| simd::prefetch(out.as_ptr().wrapping_add(out.len() + 64 * (line + 1))));
    let (whole, rest) = out.as_chunks_mut();
    for (out, word) in whole.iter_mut().zip(words) {
        *out = word.lanes()[lane].to_le_bytes();
    }
    for (out, byte) in rest.iter_mut().zip(words[whole.len()].lanes()[lane].to_le_bytes()) {
        *out = byte;
    }
}
