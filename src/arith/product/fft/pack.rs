//! Cuts an integer into signed digits, and does the first pass on them.
//!
//! The digits form eight equal streams: four real parts, then four imaginary ones. A digit borrows
//! from the next when its top bit is set, as in Booth's recoding, so none depends on a carry.

use rug::Integer;

use super::complex::{Complex, Twiddles, four_point};
use super::plan::{Plan, TILE};
use crate::arith::cpu::simd::{self, Doubles, Simd, TWO_TO_52, Words};

/// The bytes that reading a group of eight digits may touch. A group fills whole bytes, but is read in words, from
/// one byte before its start.
const GROUP_READ_BYTES: usize = Plan::MAX_DIGIT_BITS + 8;

/// The bytes from which one stream's digits in a tile are read.
type Window = [u8; READ_BYTES];
const READ_BYTES: usize = TILE / 8 * Plan::MAX_DIGIT_BITS + GROUP_READ_BYTES;

/// Fills `out` with the vectors from number `first` on.
/// Bits of `value` past the plan's period are never read: no window depends on them.
pub fn pack(plan: Plan, twiddles: &Twiddles, value: &Integer, first: usize, out: &mut [Complex]) {
    let simd = Simd::new();
    let bytes = bytemuck::cast_slice(value.as_limbs());
    simd.enter(
        #[inline(always)]
        move || {
            let recoder = BoothRecoder::new(simd, plan.digit_bits);
            let twiddles = *twiddles;
            let mut padded = [None; 8];
            for (out, column) in out.chunks_mut(TILE).zip((first..).step_by(TILE)) {
                let start = |stream: usize| (stream * plan.vectors() + column) / 8 * plan.digit_bits;
                let mut windows = [&[0; READ_BYTES]; 8];
                for (stream, padded) in padded.iter_mut().enumerate() {
                    windows[stream] = window(bytes, start(stream), padded);
                }
                // An operand of a whole product seldom reaches the imaginary parts.
                if start(4) > bytes.len() {
                    first_pass(
                        out,
                        #[inline(always)]
                        |q, place| match (q, recoder.cut(windows[q], place)) {
                            (0, re) => Complex { re, im: simd.zeroed() },
                            (_, re) => Complex { re: re * twiddles[q - 1].re, im: re * twiddles[q - 1].im },
                        },
                    );
                } else {
                    first_pass(
                        out,
                        #[inline(always)]
                        |q, place| {
                            let value = Complex {
                                re: recoder.cut(windows[q], place),
                                im: recoder.cut(windows[q + 4], place),
                            };
                            if q == 0 { value } else { value * twiddles[q - 1] }
                        },
                    );
                }
            }
        },
    );
}

/// The bytes from one before `start` on, with zeros beyond both ends of the number.
#[inline(always)]
fn window<'a>(bytes: &'a [u8], start: usize, padded: &'a mut Option<Window>) -> &'a Window {
    if start > bytes.len() {
        return &[0; READ_BYTES];
    }
    (0..2).for_each(|line| simd::prefetch(bytes.as_ptr().wrapping_add(start + 256 + 64 * line)));
    bytes.get(start.wrapping_sub(1)..).and_then(<[u8]>::first_chunk).unwrap_or_else(|| {
        let padded = padded.insert([0; READ_BYTES]);
        let known = &bytes[start.saturating_sub(1)..bytes.len().min(start + READ_BYTES - 1)];
        padded[usize::from(start == 0)..][..known.len()].copy_from_slice(known);
        padded
    })
}

/// The index of a group of eight digits in a tile, and the index of one of the group's halves.
type Place = (usize, usize);

/// Does the first radix-4 pass, which splits the operand's four quarters into the four lanes. `twisted(q, place)`
/// is a vector of quarter q, times its twiddle.
#[inline(always)]
fn first_pass(out: &mut [Complex], twisted: impl Fn(usize, Place) -> Complex) {
    for (group, out) in (0..TILE / 8).zip(out.as_chunks_mut::<8>().0) {
        for (half, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
            let at = (group, half);
            *out = Complex::transposed(four_point([
                twisted(0, at),
                twisted(1, at),
                twisted(2, at),
                twisted(3, at),
            ]));
        }
    }
}

/// The constants for cutting bytes into signed digits, four at a time.
struct BoothRecoder {
    digit_bits: usize,
    /// The byte from which each pair of a group's digits is read.
    offsets: [usize; 4],
    /// For each half of the group, the shifts that bring down a digit and the bit below it.
    shifts: [Words; 2],
    mask: Words,
    flip: Words,
    bias: Doubles,
}

impl BoothRecoder {
    #[inline(always)]
    fn new(simd: Simd, digit_bits: usize) -> Self {
        // This assertion lets the compiler drop the bounds checks in `cut`.
        assert!(digit_bits <= Plan::MAX_DIGIT_BITS);
        let offsets = std::array::from_fn(|pair| (2 * pair * digit_bits).div_ceil(8));
        let shifts: [u64; 8] =
            std::array::from_fn(|digit| (7 + digit * digit_bits - 8 * offsets[digit / 2]) as u64);
        let base = 1 << digit_bits;
        Self {
            digit_bits,
            offsets,
            shifts: simd.cast(shifts),
            mask: simd.splat_word(2 * base - 1),
            flip: simd.splat_word(TWO_TO_52.to_bits() << 1 | base),
            bias: simd.splat(TWO_TO_52 + (base / 2) as f64),
        }
    }

    /// The four signed digits at one place in a stream's window.
    #[inline(always)]
    fn cut(&self, window: &Window, (group, half): Place) -> Doubles {
        let simd = self.bias.simd();
        let group = &window[group * self.digit_bits..][..GROUP_READ_BYTES];
        let word = |pair: usize| -> u64 {
            bytemuck::pod_read_unaligned(&group[self.offsets[pair].min(GROUP_READ_BYTES - 8)..][..8])
        };
        let low = word(2 * half);
        let high = word(2 * half + 1);
        let one = simd.splat_word(1);
        let fields = simd.cast::<_, Words>([low, low, high, high]) >> self.shifts[half] & self.mask;
        // The field becomes the digit plus half the base, in the mantissa of a double.
        (((fields ^ self.flip) + one) >> one).as_doubles() - self.bias
    }
}
