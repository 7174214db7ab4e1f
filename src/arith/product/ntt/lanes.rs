//! What the transform needs from a vector unit.

use super::primes::Prime;
use super::table::{Cache, Twiddle};
use crate::arith::memory::buffer::Buffer;

/// How many bytes [`Lanes::chunk`] may read.
pub const CHUNK_READ_BYTES: usize = 128;

/// The bytes of a coefficient that one lane takes at a time.
pub const CHUNK_BYTES: usize = 6;

/// Coefficients are recombined in batches of this many.
pub const BATCH: usize = 64;

/// Up to five limbs for each coefficient of a batch, limb by limb.
pub type BatchLimbs = [[u64; BATCH]; 5];

/// Modular arithmetic on vectors of residues. A value of the type proves that the processor has the unit.
///
/// Residues are reduced lazily. Each implementation states the ranges that they stay in.
pub trait Lanes: Copy + Send + Sync {
    const WIDTH: usize;
    /// [`Lanes::product`] divides its result by two to this power.
    const PRODUCT_SHIFT: u64;
    type Vector: Copy + Send + Sync;
    /// A prime's constants, spread across the lanes.
    type Field: Copy;

    /// Runs `work` with the unit's instructions enabled. Only code inlined into it benefits.
    fn enter<R>(self, work: impl FnOnce() -> R) -> R;
    fn zero(self) -> Self::Vector;
    fn view(self, buffer: &Buffer) -> &[Self::Vector];
    fn view_mut(self, buffer: &mut Buffer) -> &mut [Self::Vector];
    fn cache() -> &'static Cache;
    fn twiddle(value: u64, prime: Prime) -> Twiddle;
    fn field(self, prime: Prime) -> Self::Field;

    /// Loads a chunk of each coefficient: lane `i` gets the `length` bytes from `i · stride` on.
    fn chunk(self, bytes: &[u8; CHUNK_READ_BYTES], stride: usize, length: usize) -> Self::Vector;
    /// The sum, not reduced.
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a·w` modulo the prime, partly reduced.
    fn scale(self, field: Self::Field, a: Self::Vector, w: &Twiddle) -> Self::Vector;
    /// Reduces the sum of a chunk and two scaled chunks to the range that [`Lanes::forward`] accepts.
    fn narrow(self, field: Self::Field, a: Self::Vector) -> Self::Vector;
    /// The residue in `[0, p)` of a sum of `terms` scaled vectors.
    fn canonical(self, field: Self::Field, a: Self::Vector, terms: usize) -> Self::Vector;

    /// The forward butterfly `(a + w·b, a − w·b)`. A unit that lets values grow reduces `a` first if `reduces`.
    fn forward(
        self,
        field: Self::Field,
        pair: [Self::Vector; 2],
        w: &Twiddle,
        reduces: bool,
    ) -> [Self::Vector; 2];
    /// The inverse butterfly `(a + b, w·(b − a))`. A unit that lets values grow reduces the sum if `reduces`.
    fn inverse(
        self,
        field: Self::Field,
        pair: [Self::Vector; 2],
        w: &Twiddle,
        reduces: bool,
    ) -> [Self::Vector; 2];
    /// Reduces a result of [`Lanes::forward`] to the range that [`Lanes::product`] accepts.
    fn reduce(self, field: Self::Field, a: Self::Vector) -> Self::Vector;
    /// `w·b`, or its negative: what wraps round in a product modulo `x^WIDTH ∓ w`.
    fn wrapped(self, field: Self::Field, b: Self::Vector, w: &Twiddle, negated: bool) -> Self::Vector;
    /// The product of two vectors as polynomials modulo `x^WIDTH ∓ w`, where `wrapped` is [`Lanes::wrapped`] of
    /// `b`.
    ///
    /// Stopping the transform here costs less than its last layers, which would shuffle lanes.
    fn product(
        self,
        field: Self::Field,
        a: &Self::Vector,
        b: Self::Vector,
        wrapped: Self::Vector,
    ) -> Self::Vector;

    /// Writes `d₀ + d₁p₀ + d₂p₀p₁ + …` for each lane into `limbs`, from column `column` on.
    fn mixed_radix<const PRIMES: usize>(
        self,
        digits: [Self::Vector; PRIMES],
        limbs: &mut BatchLimbs,
        column: usize,
    );
}
