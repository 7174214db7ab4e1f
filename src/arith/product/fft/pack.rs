//! Cuts an integer into signed digits, and does the first passes on them.
//!
//! The digits form equal streams: a real part for each lane, then an imaginary one for each. A digit borrows from the
//! next when its top bit is set, as in Booth's recoding, so none depends on a carry.

use rug::Integer;

use super::complex::{Complex, four_point, split_in_four};
use super::plan::{Plan, TILE};
use super::roots::AcrossLanes;
use crate::arith::cpu::simd::{self, Doubles, MAX_LANES, ROUNDER, Simd, Width, Words};

/// The bytes from which one stream's digits in a tile are read. They start one byte before the first digit.
type Window = [u8; WINDOW_BYTES];
const WINDOW_BYTES: usize = TILE / 8 * Plan::MAX_DIGIT_BITS + 4 * MAX_LANES;

/// An operand, ready to be packed a stretch at a time.
pub struct Packer<'a, W: Width> {
    simd: Simd<W>,
    plan: Plan,
    twiddles: &'a AcrossLanes<W>,
    bytes: &'a [u8],
    /// Every other vector of four digits may start in the middle of a byte, and has its own recoder.
    recoders: [BoothRecoder<W>; 2],
}

impl<'a, W: Width> Packer<'a, W> {
    pub fn new(simd: Simd<W>, plan: Plan, twiddles: &'a AcrossLanes<W>, value: &'a Integer) -> Self {
        let recoder = |first: usize| BoothRecoder::new(simd, plan.digit_bits, first);
        let even = recoder(0);
        let recoders = [even, if W::LANES < 8 { recoder(W::LANES) } else { even }];
        Self { simd, plan, twiddles, bytes: bytemuck::cast_slice(value.as_limbs()), recoders }
    }

    /// Fills `out` with the vectors from number `first` on, and returns the sum of the squares of their digits.
    /// Bits of the value past the plan's period are never read: no window depends on them.
    pub fn pack(&self, first: usize, out: &mut [Complex<W>]) -> f64 {
        let Self { plan, bytes, .. } = *self;
        self.simd.enter(
            #[inline(always)]
            move || {
                let mut squares = self.simd.zeroed::<Doubles<W>>();
                let mut padded = [None; 2 * MAX_LANES];
                for (out, column) in out.chunks_mut(TILE).zip((first..).step_by(TILE)) {
                    let start = |stream: usize| (stream * plan.vectors() + column) / 8 * plan.digit_bits;
                    // An operand of a whole product seldom reaches the imaginary parts.
                    let is_real = start(W::LANES) > bytes.len();
                    let streams = if is_real { W::LANES } else { 2 * W::LANES };
                    let mut windows = [&[0; WINDOW_BYTES]; 2 * MAX_LANES];
                    for (stream, padded) in padded[..streams].iter_mut().enumerate() {
                        windows[stream] = window(bytes, start(stream), padded);
                    }
                    squares = squares
                        + if is_real {
                            self.tile::<true>(&windows, out)
                        } else {
                            self.tile::<false>(&windows, out)
                        };
                }
                squares.lanes().iter().sum()
            },
        )
    }

    #[inline(always)]
    fn tile<const REAL: bool>(
        &self,
        windows: &[&Window; 2 * MAX_LANES],
        out: &mut [Complex<W>],
    ) -> Doubles<W> {
        let mut squares = self.simd.zeroed::<Doubles<W>>();
        for (index, out) in (0..TILE / W::LANES).zip(out.chunks_exact_mut(W::LANES)) {
            let mut parts = Parts::<W, REAL> {
                squares: self.simd.zeroed(),
                windows,
                // The limit is never reached, but lets the compiler drop the bounds checks in `cut`.
                start: (index * W::LANES * self.plan.digit_bits / 8).min(WINDOW_BYTES - 4 * MAX_LANES),
                recoder: &self.recoders[index % (8 / W::LANES)],
            };
            if const { W::LANES == 4 } {
                out.copy_from_slice(&Complex::transposed(parts.four_lanes(self.twiddles)));
            } else {
                out.copy_from_slice(&Complex::transposed(parts.eight_lanes(self.twiddles)));
            }
            squares = squares + parts.squares;
        }
        squares
    }
}

/// The bytes from one before `start` on, with zeros beyond both ends of the number.
#[inline(always)]
fn window<'a>(bytes: &'a [u8], start: usize, padded: &'a mut Option<Window>) -> &'a Window {
    if start > bytes.len() {
        return &[0; WINDOW_BYTES];
    }
    (0..2).for_each(|line| simd::prefetch(bytes.as_ptr().wrapping_add(start + 256 + 64 * line)));
    bytes.get(start.wrapping_sub(1)..).and_then(<[u8]>::first_chunk).unwrap_or_else(|| {
        let padded = padded.insert([0; WINDOW_BYTES]);
        let known = &bytes[start.saturating_sub(1)..bytes.len().min(start + WINDOW_BYTES - 1)];
        padded[usize::from(start == 0)..][..known.len()].copy_from_slice(known);
        padded
    })
}

/// A vector of consecutive coefficients from each of the polynomial's parts, of which there are as many as lanes.
/// With `REAL`, their imaginary streams are zero.
struct Parts<'a, W: Width, const REAL: bool> {
    windows: &'a [&'a Window; 2 * MAX_LANES],
    start: usize,
    recoder: &'a BoothRecoder<W>,
    /// The sum of the squares of the digits that have been read.
    squares: Doubles<W>,
}

impl<W: Width, const REAL: bool> Parts<'_, W, REAL> {
    #[inline(always)]
    fn digits(&mut self, stream: usize) -> Doubles<W> {
        let digits = self.recoder.cut(self.windows[stream], self.start);
        self.squares = digits.mul_add(digits, self.squares);
        digits
    }

    #[inline(always)]
    fn plain(&mut self, part: usize) -> Complex<W> {
        let re = self.digits(part);
        let im = if REAL { re.simd().zeroed() } else { self.digits(part + W::LANES) };
        Complex { re, im }
    }

    #[inline(always)]
    fn times(&mut self, part: usize, w: Complex<W>) -> Complex<W> {
        let value = self.plain(part);
        if REAL { Complex { re: value.re * w.re, im: value.re * w.im } } else { value * w }
    }

    #[inline(always)]
    fn four_lanes(&mut self, AcrossLanes { whole: w, .. }: &AcrossLanes<W>) -> [Complex<W>; 4] {
        four_point([self.plain(0), self.times(1, w[0]), self.times(2, w[1]), self.times(3, w[2])])
    }

    #[inline(always)]
    fn eight_lanes(&mut self, AcrossLanes { whole, halves }: &AcrossLanes<W>) -> [Complex<W>; 8] {
        let w = whole[1];
        let [a, b, c, d] = [self.plain(0), self.plain(1), self.plain(2), self.plain(3)];
        let [e, f, g, h] = [self.times(4, w), self.times(5, w), self.times(6, w), self.times(7, w)];
        let low = split_in_four([a + e, b + f, c + g, d + h], &halves[0]);
        let high = split_in_four([a - e, b - f, c - g, d - h], &halves[1]);
        [low[0], low[1], low[2], low[3], high[0], high[1], high[2], high[3]]
    }
}

/// The constants for cutting bytes into a vector of signed digits.
///
/// A digit and the bit below it are masked where they lie in the mantissa of a double, whose exponent makes that
/// bit worth a half. A quarter is added too, so that rounding to an integer adds the bit to the digit.
#[derive(Clone, Copy)]
struct BoothRecoder<W: Width> {
    /// Each lane picks the four bytes that hold its field, and puts them above a spare byte.
    indices: Words<W>,
    mask: Words<W>,
    /// Sets the exponent and the quarter, and flips the digit's top bit, which adds half the base to the digit.
    flip: Words<W>,
    /// [`ROUNDER`], less what the exponent and the flipped bit have added.
    bias: Doubles<W>,
}

impl<W: Width> BoothRecoder<W> {
    /// The recoder for the vector that starts with digit number `first`.
    fn new(simd: Simd<W>, digit_bits: usize, first: usize) -> Self {
        let field_start = |lane: usize| 7 + first * digit_bits % 8 + lane * digit_bits;
        // The place in the mantissa of the bit below the digit.
        let half = |lane: usize| 8 + field_start(lane) % 8;
        let leading_one = |lane: usize| (1u64 << (51 - half(lane))) as f64;
        Self {
            indices: simd.words(|lane| (0x0302_0100 + 0x0101_0101 * (field_start(lane) / 8) as u64) << 8),
            mask: simd.words(|lane| ((2 << digit_bits) - 1) << half(lane)),
            flip: simd.words(|lane| leading_one(lane).to_bits() | (2 << digit_bits | 1) << (half(lane) - 1)),
            bias: simd.doubles(|lane| ROUNDER - leading_one(lane) - (1u64 << (digit_bits - 1)) as f64),
        }
    }

    /// The signed digits whose bytes are at `start` in a stream's window.
    #[inline(always)]
    fn cut(&self, window: &Window, start: usize) -> Doubles<W> {
        let bytes = window[start..].first_chunk().expect("a window has room to spare");
        let fields = self.indices.pick_bytes(bytes) & self.mask ^ self.flip;
        fields.as_doubles() + self.bias - self.bias.simd().splat(ROUNDER)
    }
}
