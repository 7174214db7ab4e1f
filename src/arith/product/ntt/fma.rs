//! Four lanes of doubles that hold whole numbers exactly, on AVX2 or NEON.
//!
//! Residues are signed. Scaling takes `|a| ≤ 4p` to at most `5p/8`, and reducing gives about `p/2`.
//!
//! Every result of a forward pass is its first input plus three scaled values. Reducing that one input keeps the
//! results below `2.4p`, and the values that are scaled on the way below `3.7p`. An inverse pass takes values up to
//! `p`. It reduces each sum that may have reached `4p`, and the sums of its last layer, except the first of a
//! radix-8 pass.

use super::lanes::{BatchLimbs, CHUNK_READ_BYTES, Lanes};
use super::primes::{self, Prime};
use super::table::{Cache, Twiddle};
use crate::arith::cpu::simd::{Doubles, Simd, TWO_TO_52, Words};
use crate::arith::memory::buffer::Buffer;

/// Adding this to a number below 2¹⁰¹ in size rounds that number to a multiple of 2⁵⁰.
const SPLITTER: f64 = 1.5 * (1u128 << 102) as f64;

#[derive(Clone, Copy)]
pub struct Fma(pub Simd);

#[derive(Clone, Copy)]
pub struct Field {
    p: Doubles,
    reciprocal: Doubles,
}

impl Field {
    #[inline(always)]
    fn reduce(self, a: Doubles) -> Doubles {
        a.sub_product(a.nearest_product(self.reciprocal), self.p)
    }
}

impl Lanes for Fma {
    const WIDTH: usize = 4;
    const PRODUCT_SHIFT: u64 = 0;
    type Vector = Doubles;
    type Field = Field;

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.enter(work)
    }

    #[inline(always)]
    fn zero(self) -> Doubles {
        self.0.zeroed()
    }

    fn view(self, buffer: &Buffer) -> &[Doubles] {
        self.0.view(buffer.words())
    }

    fn view_mut(self, buffer: &mut Buffer) -> &mut [Doubles] {
        self.0.view_mut(buffer.words_mut())
    }

    fn cache() -> &'static Cache {
        static CACHE: Cache = [const { std::sync::RwLock::new(None) }; 6];
        &CACHE
    }

    fn twiddle(value: u64, prime: Prime) -> Twiddle {
        let p = prime.value as f64;
        let centred = value as f64 - if 2 * value > prime.value { p } else { 0.0 };
        [centred.to_bits(), (centred / p).to_bits()]
    }

    #[inline(always)]
    fn field(self, prime: Prime) -> Field {
        let p = prime.value as f64;
        Field { p: self.0.splat(p), reciprocal: self.0.splat(1.0 / p) }
    }

    #[inline(always)]
    fn chunk(self, bytes: &[u8; CHUNK_READ_BYTES], stride: usize, length: usize) -> Doubles {
        let words: [u64; 4] =
            std::array::from_fn(|lane| bytemuck::pod_read_unaligned(&bytes[lane * stride..][..8]));
        let shift = self.0.splat(TWO_TO_52);
        (self.0.cast::<_, Words>(words) & self.0.splat_word((1 << (8 * length)) - 1) | shift.to_bits())
            .as_doubles()
            - shift
    }

    #[inline(always)]
    fn add(self, a: Doubles, b: Doubles) -> Doubles {
        a + b
    }

    #[inline(always)]
    fn scale(self, field: Field, a: Doubles, w: &Twiddle) -> Doubles {
        let quotient = a.nearest_product(self.0.splat(f64::from_bits(w[1])));
        a.remainder(self.0.splat(f64::from_bits(w[0])), quotient, field.p)
    }

    #[inline(always)]
    fn narrow(self, _: Field, a: Doubles) -> Doubles {
        a
    }

    #[inline(always)]
    fn canonical(self, field: Field, a: Doubles, terms: usize) -> Doubles {
        let a = if terms > 1 { field.reduce(a) } else { a };
        a + a.if_negative(field.p)
    }

    #[inline(always)]
    fn forward(self, field: Field, [a, b]: [Doubles; 2], w: &Twiddle, reduces: bool) -> [Doubles; 2] {
        let a = if reduces { field.reduce(a) } else { a };
        let b = self.scale(field, b, w);
        [a + b, a - b]
    }

    #[inline(always)]
    fn inverse(self, field: Field, [a, b]: [Doubles; 2], w: &Twiddle, reduces: bool) -> [Doubles; 2] {
        let sum = if reduces { field.reduce(a + b) } else { a + b };
        [sum, self.scale(field, b - a, w)]
    }

    #[inline(always)]
    fn reduce(self, field: Field, a: Doubles) -> Doubles {
        field.reduce(a)
    }

    #[inline(always)]
    fn wrapped(self, field: Field, b: Doubles, w: &Twiddle, negated: bool) -> Doubles {
        let wrapped = self.scale(field, b, w);
        if negated { -wrapped } else { wrapped }
    }

    /// The four products come to less than `1.3p²`. Each is split exactly into a multiple of 2⁵⁰ and a rest of at
    /// most 2⁴⁹, so that one quotient serves them all. The result is below `0.83p` in size.
    #[inline(always)]
    fn product(self, field: Field, a: &Doubles, b: Doubles, wrapped: Doubles) -> Doubles {
        let a = a.lanes();
        let lane_shifts = b.lane_shifts(wrapped);
        let mut high = self.0.splat(SPLITTER);
        let mut rests = lane_shifts;
        for i in 0..4 {
            let factor = self.0.splat(a[i]);
            let before = high;
            high = factor.mul_add(lane_shifts[i], before);
            rests[i] = factor.mul_add(lane_shifts[i], before - high);
        }
        let high = high - self.0.splat(SPLITTER);
        let rest = (rests[0] + rests[1]) + (rests[2] + rests[3]);
        high.sub_product((high + rest).nearest_product(field.reciprocal), field.p) + rest
    }

    #[inline(always)]
    fn mixed_radix<const PRIMES: usize>(
        self,
        digits: [Doubles; PRIMES],
        limbs: &mut BatchLimbs,
        column: usize,
    ) {
        let shift = self.0.splat(TWO_TO_52);
        let mut words = [[0u64; 4]; PRIMES];
        for i in 0..PRIMES {
            words[i] = bytemuck::cast((digits[i] + shift).to_bits() ^ shift.to_bits());
        }
        for lane in 0..4 {
            let mut value = [words[PRIMES - 1][lane], 0, 0, 0, 0, 0];
            for taken in 1..PRIMES {
                let i = PRIMES - 1 - taken;
                let used = (50 * taken).div_ceil(64);
                let mut carry = words[i][lane];
                for limb in &mut value[..used] {
                    (*limb, carry) = limb.carrying_mul(primes::PRIMES[i].value, carry);
                }
                value[used] = carry;
            }
            for i in 0..(50 * PRIMES).div_ceil(64) {
                limbs[i][column + lane] = value[i];
            }
        }
    }
}
