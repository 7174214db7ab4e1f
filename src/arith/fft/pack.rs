//! Cuts an integer into signed digits, and does the first pass on them.
//!
//! The digits form eight equal streams: four real parts, then four imaginary ones. A digit borrows
//! from the next when its top bit is set, as in Booth's recoding, so none depends on a carry.

use rug::Integer;

use super::complex::{Complex, Twiddles, four_point};
use super::plan::{Plan, TILE};
use crate::arith::simd::{self, Doubles, Simd, TWO_TO_52, Words};

/// Eight digits fill whole bytes. Reading them starts one byte earlier, and takes words.
const GROUP_REACH: usize = Plan::WIDEST_DIGIT + 8;

/// Fills `out` with the vectors from number `first` on.
/// Bits of `value` past the plan's period are never read: no window depends on them.
pub fn pack(plan: Plan, twiddles: &Twiddles, value: &Integer, first: usize, out: &mut [Complex]) {
    let (simd, bytes) = (Simd::new(), bytemuck::cast_slice(value.as_limbs()));
    simd.enter(
        #[inline(always)]
        || {
            let cutter = Cutter::new(simd, plan.digit_bits);
            let mut streams = [[simd.zeroed::<Doubles>(); TILE / 4]; 8];
            for (out, column) in out.chunks_mut(TILE).zip((first..).step_by(TILE)) {
                let start = |stream: usize| (stream * plan.vectors() + column) / 8 * plan.digit_bits;
                // An operand of a whole product seldom reaches the imaginary parts.
                let is_real = start(4) > bytes.len();
                for (stream, digits) in streams.iter_mut().enumerate().take(if is_real { 4 } else { 8 }) {
                    cutter.cut(bytes, start(stream), &mut digits[..out.len() / 4]);
                }
                if is_real {
                    first_pass(
                        out,
                        #[inline(always)]
                        |q, i| match (q, streams[q][i]) {
                            (0, re) => Complex { re, im: simd.zeroed::<Doubles>() },
                            (_, re) => Complex { re: re * twiddles[q - 1].re, im: re * twiddles[q - 1].im },
                        },
                    );
                } else {
                    first_pass(
                        out,
                        #[inline(always)]
                        |q, i| {
                            let value = Complex { re: streams[q][i], im: streams[q + 4][i] };
                            if q == 0 { value } else { value * twiddles[q - 1] }
                        },
                    );
                }
            }
        },
    );
}

/// Splits the four quarters into the four lanes. `twisted(q, i)` is vector i of quarter q, times its twiddle.
#[inline(always)]
fn first_pass(out: &mut [Complex], twisted: impl Fn(usize, usize) -> Complex) {
    for (i, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
        (0..4).for_each(|line| simd::prefetch(out.as_ptr().wrapping_add(TILE + line)));
        *out = Complex::transposed(four_point([twisted(0, i), twisted(1, i), twisted(2, i), twisted(3, i)]));
    }
}

struct Cutter {
    simd: Simd,
    digit_bits: usize,
    /// The byte from which each pair of a group's digits is read.
    offsets: [usize; 4],
    /// For each half of the group, the shifts that bring down a digit and the bit below it.
    shifts: [Words; 2],
}

impl Cutter {
    #[inline(always)]
    fn new(simd: Simd, digit_bits: usize) -> Self {
        let offsets = std::array::from_fn(|pair| (2 * pair * digit_bits).div_ceil(8));
        let shifts: [u64; 8] =
            std::array::from_fn(|digit| (7 + digit * digit_bits - 8 * offsets[digit / 2]) as u64);
        Self { simd, digit_bits, offsets, shifts: simd.cast(shifts) }
    }

    /// Fills `out` with the digits from byte `start` on.
    #[inline(always)]
    fn cut(&self, bytes: &[u8], start: usize, out: &mut [Doubles]) {
        const REACH: usize = TILE / 8 * Plan::WIDEST_DIGIT + GROUP_REACH;
        let simd = self.simd;
        if start > bytes.len() {
            return out.fill(simd.zeroed::<Doubles>());
        }
        let mut padded;
        let window = match bytes.get(start.wrapping_sub(1)..).and_then(<[u8]>::first_chunk::<REACH>) {
            Some(window) => window,
            None => {
                padded = [0; REACH];
                let known = &bytes[start.saturating_sub(1)..bytes.len().min(start + REACH - 1)];
                padded[usize::from(start == 0)..][..known.len()].copy_from_slice(known);
                &padded
            }
        };
        (0..3).for_each(|line| simd::prefetch(bytes.as_ptr().wrapping_add(start + 256 + 64 * line)));

        // The field becomes the digit plus half the base, in the mantissa of a double.
        let (base, one) = (1 << self.digit_bits, simd.splat_word(1));
        let (mask, flip) = (simd.splat_word(2 * base - 1), simd.splat_word(TWO_TO_52.to_bits() << 1 | base));
        let bias = simd.splat(TWO_TO_52 + (base / 2) as f64);
        for (group, out) in out.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            let group = &window[group * self.digit_bits..][..GROUP_REACH];
            for (half, out) in out.iter_mut().enumerate() {
                let word = |pair: usize| {
                    bytemuck::pod_read_unaligned(&group[self.offsets[pair].min(GROUP_REACH - 8)..][..8])
                };
                let (low, high): (u64, u64) = (word(2 * half), word(2 * half + 1));
                let fields = simd.cast::<_, Words>([low, low, high, high]) >> self.shifts[half] & mask;
                *out = (((fields ^ flip) + one) >> one).as_doubles() - bias;
            }
        }
    }
}
