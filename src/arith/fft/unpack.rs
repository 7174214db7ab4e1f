//! Does the last pass, rounds the coefficients and carries them into an integer.
//!
//! Each of the eight streams has a lane and a carry of its own. Their ends are joined afterwards.

use std::ops::Range;
use std::sync::Mutex;

use rug::Integer;

use super::complex::{Complex, Twiddles, join_four};
use super::plan::{Plan, TILE};
use super::transform::Sink;
use crate::arith::limbs::{Draft, add_signed};
use crate::arith::simd::{self, Doubles, ROUNDER, Simd, Words};

/// The error bound keeps every coefficient below two to this power.
const COEFFICIENT_BITS: usize = 47;
/// Coefficients that lie this many bits below the window are left out.
const MARGIN_BITS: usize = 64;

/// The product from bit `bits.start` up to at least bit `bits.end`.
/// `produce` hands each stretch of the inverse transform to the sink.
pub fn unpack(plan: Plan, twiddles: &Twiddles, bits: Range<usize>, produce: impl FnOnce(Sink)) -> Integer {
    const UNSHARED: &str = "each stretch is locked once";
    let (length, width) = (plan.vectors(), plan.digit_bits);
    let first = bits.start.saturating_sub(MARGIN_BITS) / width;
    let last = (bits.end / width).clamp(first, 8 * length - 1);
    let tile_start = |digit: usize| digit - digit % length % TILE;
    let wanted = tile_start(first)..(tile_start(last) + TILE).min(last - last % length + length);

    // Each stream's part of each stretch, from the lowest digits up, with its number of bytes.
    let count = length / plan.stretch();
    let pieces = (wanted.start / plan.stretch()..wanted.end.div_ceil(plan.stretch())).map(|piece| {
        let digits = wanted.start.max(piece * plan.stretch())..wanted.end.min((piece + 1) * plan.stretch());
        (piece / count, piece % count, digits.len() / 8 * width)
    });

    let mut product = Draft::new(wanted.len() / 8 * width);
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

    // What was left out may be negative, and so may a stale carry from skipped tiles. Taking their bounds
    // away keeps a short product from being too large.
    let mut carry = if wanted.start > 0 { -2 << (COEFFICIENT_BITS + 1 - width) } else { 0 };
    let mut rest = product.bytes();
    for (stream, index, size) in pieces {
        carry =
            add_signed(rest.split_off_mut(..size).expect("the sizes add up"), carry) + carries[index][stream];
    }
    product.finish() >> (bits.start - wanted.start * width)
}

/// For some columns, where each stream's bytes go and what it carries on.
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
                let mut carriers = [Carrier::new(simd, plan); 2];
                let mut coefficients = [simd.zeroed::<Doubles>(); TILE];
                let mut words = [simd.zeroed::<Words>(); Plan::WIDEST_DIGIT + 1];
                for (tile, column) in columns.chunks(TILE).zip((first..).step_by(TILE)) {
                    let is_wanted = |stream: usize| wanted.contains(&(stream * plan.vectors() + column));
                    for part in (0..2).filter(|part| (4 * part..4 * part + 4).any(is_wanted)) {
                        // A short product has no use for the real parts, so each part has a loop of its own.
                        if part == 0 {
                            last_pass(tile, twiddles, &mut coefficients, |value| value.re);
                        } else {
                            last_pass(tile, twiddles, &mut coefficients, |value| value.im);
                        }
                        carriers[part].carry(&coefficients[..tile.len()], &mut words);
                        for lane in (0..4).filter(|lane| is_wanted(4 * part + lane)) {
                            let out = self.outputs[4 * part + lane]
                                .split_off_mut(..tile.len() / 8 * plan.digit_bits);
                            write_lane(&words, lane, out.expect("room for every wanted tile"));
                        }
                    }
                }
                self.carries = bytemuck::cast(carriers.map(|carrier| carrier.carries.lanes()));
            },
        );
    }
}

/// Joins the lanes, and leaves one part of each stream's coefficients in a lane of its own.
#[inline(always)]
fn last_pass(
    tile: &[Complex],
    twiddles: &Twiddles,
    out: &mut [Doubles; TILE],
    part: impl Fn(Complex) -> Doubles,
) {
    for (four, out) in tile.as_chunks().0.iter().zip(out.as_chunks_mut().0) {
        let [a, b, c, d] = join_four(Complex::transposed(*four), twiddles);
        *out = Doubles::transposed([part(a), part(b), part(c), part(d)]);
    }
}

#[derive(Clone, Copy)]
struct Carrier {
    digit_bits: u64,
    /// Undoes the growth in the inverse passes.
    scale: Doubles,
    carries: Words,
}

impl Carrier {
    #[inline(always)]
    fn new(simd: Simd, plan: Plan) -> Self {
        let scale = simd.splat(0.25 / (1u64 << plan.layers) as f64);
        Self { digit_bits: plan.digit_bits as u64, scale, carries: simd.zeroed::<Words>() }
    }

    /// Packs the digits of `coefficients` into `words`, lane by lane.
    #[inline(always)]
    fn carry(&mut self, coefficients: &[Doubles], words: &mut [Words]) {
        let simd = self.scale.simd();
        let (width, rounder) = (self.digit_bits, simd.splat(ROUNDER));
        let (shift, mask) = (simd.splat_word(width), simd.splat_word((1 << width) - 1));
        // The rounder's own bits keep each sum positive, and are a multiple of the base.
        let excess = rounder.to_bits() >> shift;
        let mut carries = self.carries + excess;
        let (mut word, mut filled, mut done) = (simd.zeroed::<Words>(), 0, 0);
        for pair in coefficients.as_chunks::<2>().0 {
            let mut digits = [simd.zeroed::<Words>(); 2];
            for (digit, coefficient) in digits.iter_mut().zip(pair) {
                let sum = carries + (coefficient.mul_add(self.scale, rounder).to_bits() - excess);
                (*digit, carries) = (sum & mask, sum >> shift);
            }
            let both = digits[0] | digits[1] << shift;
            word = word | both << simd.splat_word(filled);
            filled += 2 * width;
            if filled >= 64 {
                (words[done], done, filled) = (word, done + 1, filled - 64);
                word = both >> simd.splat_word(2 * width - filled);
            }
        }
        words[done] = word;
        self.carries = carries - excess;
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
