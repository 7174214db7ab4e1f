//! Cuts an integer into coefficients and reduces them modulo one prime.

use rug::Integer;

use super::lanes::{CHUNK_BYTES, CHUNK_READ_BYTES, Lanes};
use super::plan::{Plan, coefficient_bytes};
use super::table::Twiddle;
use crate::arith::cpu::simd::prefetch;

/// The bytes that one vector of coefficients may be read from.
const READ_BYTES: usize = 2 * CHUNK_BYTES + CHUNK_READ_BYTES;

/// The bytes of an operand's absolute value. Those past the plan's span are never read: no window depends on them.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    bytes: &'a [u8],
    primes: usize,
}

impl<'a> Source<'a> {
    pub fn new(value: &'a Integer, plan: Plan) -> Self {
        Self { bytes: bytemuck::cast_slice(value.as_limbs()), primes: plan.primes }
    }

    /// Whether the operand is zero from coefficient number `first` on.
    pub fn ends_before(self, first: usize) -> bool {
        self.bytes.len() <= first * coefficient_bytes(self.primes)
    }

    /// Fills `out` with the vectors from number `first` on.
    #[inline(always)]
    pub fn pack<L: Lanes>(
        self,
        lanes: L,
        field: L::Field,
        weights: &[Twiddle; 2],
        first: usize,
        out: &mut [L::Vector],
    ) {
        match self.primes {
            3 => self.pack_with::<L, 3>(lanes, field, weights, first, out),
            4 => self.pack_with::<L, 4>(lanes, field, weights, first, out),
            5 => self.pack_with::<L, 5>(lanes, field, weights, first, out),
            _ => self.pack_with::<L, 6>(lanes, field, weights, first, out),
        }
    }

    #[inline(always)]
    fn pack_with<L: Lanes, const PRIMES: usize>(
        self,
        lanes: L,
        field: L::Field,
        weights: &[Twiddle; 2],
        first: usize,
        out: &mut [L::Vector],
    ) {
        let step = L::WIDTH * coefficient_bytes(PRIMES);
        let mut rest = self.bytes.get(first * step..).unwrap_or_default();
        let mut out = out.iter_mut();
        while let Some(bytes) = rest.first_chunk() {
            let Some(vector) = out.next() else { return };
            (0..step.div_ceil(64)).for_each(|line| prefetch(rest.as_ptr().wrapping_add(2048 + 64 * line)));
            *vector = residues::<L, PRIMES>(lanes, field, weights, bytes);
            rest = &rest[step..];
        }
        for (start, vector) in (0..rest.len()).step_by(step).zip(&mut out) {
            let mut padded = [0; READ_BYTES];
            padded[..rest.len() - start].copy_from_slice(&rest[start..]);
            *vector = residues::<L, PRIMES>(lanes, field, weights, &padded);
        }
        out.into_slice().fill(lanes.zero());
    }
}

/// One vector of coefficients from `bytes`, reduced modulo the prime.
#[inline(always)]
fn residues<L: Lanes, const PRIMES: usize>(
    lanes: L,
    field: L::Field,
    weights: &[Twiddle; 2],
    bytes: &[u8; READ_BYTES],
) -> L::Vector {
    let size = coefficient_bytes(PRIMES);
    let mut sum = lanes.zero();
    for index in 0..size.div_ceil(CHUNK_BYTES) {
        let start = index * CHUNK_BYTES;
        let window = bytes[start..].first_chunk().expect("READ_BYTES covers three chunks");
        let chunk = lanes.chunk(window, size, CHUNK_BYTES.min(size - start));
        sum = match index {
            0 => chunk,
            1 => lanes.add(sum, lanes.scale(field, chunk, &weights[0])),
            _ => lanes.narrow(field, lanes.add(sum, lanes.scale(field, chunk, &weights[1]))),
        };
    }
    sum
}
