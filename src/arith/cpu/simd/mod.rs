//! Vectors of four doubles or four words, so that one body of code serves AVX2 and NEON.
//!
//! Only a [`Simd`] token can make a vector, so holding a vector proves that the processor has the instructions.

#![expect(unsafe_code, reason = "it and its children use vector instructions")]

#[cfg_attr(target_arch = "x86_64", path = "avx2.rs")]
#[cfg_attr(target_arch = "aarch64", path = "neon.rs")]
#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), path = "unsupported.rs")]
mod arch;

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Shl, Shr, Sub};

use bytemuck::{NoUninit, Pod, cast};

pub use self::arch::{NAME, is_available, prefetch};

/// The doubles in [2⁵², 2⁵³] are exactly the integers of that range.
pub const TWO_TO_52: f64 = (1u64 << 52) as f64;

/// The magic number for rounding. Adding it to a double below 2⁵¹ in size rounds that double to an integer, which
/// then stands in the low bits of the sum.
pub const ROUNDER: f64 = 1.5 * TWO_TO_52;

/// Proof that the processor has the vector instructions.
#[derive(Clone, Copy)]
pub struct Simd(());

/// Vectors and aggregates of vectors. They are not `Pod`, since that would let code make one without a [`Simd`].
///
/// # Safety
/// On a processor with the instructions, every bit pattern must be a valid value. The type must have no padding.
pub unsafe trait Vectors: Copy + Send + Sync + 'static {}

// SAFETY: the type only wraps vector registers, which may hold any bits.
unsafe impl Vectors for Doubles {}
// SAFETY: the type only wraps vector registers, which may hold any bits.
unsafe impl Vectors for Words {}
// SAFETY: an array adds no padding.
unsafe impl<V: Vectors, const N: usize> Vectors for [V; N] {}

impl Simd {
    /// Panics on a processor without the instructions.
    #[inline(always)]
    pub fn new() -> Self {
        assert!(is_available());
        Self(())
    }

    /// Runs `work` with the instructions enabled. Only code inlined into it benefits.
    #[inline(always)]
    pub fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        // SAFETY: a `Simd` exists only where the instructions do.
        unsafe { arch::enabled(work) }
    }

    #[inline(always)]
    pub fn splat(self, value: f64) -> Doubles {
        self.cast([value; 4])
    }

    #[inline(always)]
    pub fn splat_word(self, value: u64) -> Words {
        self.cast([value; 4])
    }

    #[inline(always)]
    pub fn zeroed<V: Vectors>(self) -> V {
        // SAFETY: a `Vectors` type accepts any bits.
        unsafe { std::mem::zeroed() }
    }

    /// Reinterprets the bits of `plain` as vectors of the same total size.
    #[inline(always)]
    pub fn cast<P: Pod, V: Vectors>(self, plain: P) -> V {
        const { assert!(size_of::<P>() == size_of::<V>()) };
        // SAFETY: a `Vectors` type accepts any bits.
        unsafe { std::mem::transmute_copy(&plain) }
    }

    /// Reinterprets a slice as vectors. Panics unless it is aligned for them and holds a whole number of them.
    #[inline(always)]
    pub fn view<P: Pod, V: Vectors>(self, plain: &[P]) -> &[V] {
        // SAFETY: a `Vectors` type accepts any bits.
        let ([], vectors, []) = (unsafe { plain.align_to() }) else { panic!("{MISALIGNED}") };
        vectors
    }

    #[inline(always)]
    pub fn view_mut<P: Pod, V: Vectors>(self, plain: &mut [P]) -> &mut [V] {
        // SAFETY: any bits are valid for either type, and neither has padding.
        let ([], vectors, []) = (unsafe { plain.align_to_mut() }) else { panic!("{MISALIGNED}") };
        vectors
    }
}

const MISALIGNED: &str = "the memory does not fit the vectors";

/// Runs `work` with the vector instructions enabled if there are any, so that plain loops can be auto-vectorised.
#[inline(always)]
pub fn enter_if_available<R>(work: impl FnOnce() -> R) -> R {
    if is_available() { Simd(()).enter(work) } else { work() }
}

/// Four `f64` lanes.
#[derive(Clone, Copy, NoUninit)]
#[repr(transparent)]
pub struct Doubles(arch::Doubles);

/// Four `u64` lanes. Sums wrap, and shift counts must be below 64.
#[derive(Clone, Copy, NoUninit)]
#[repr(transparent)]
pub struct Words(arch::Words);

macro_rules! operators {
    ($vector:ident: $($name:ident $method:ident $instruction:ident),*) => {$(
        impl $name for $vector {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: a vector exists only where the instructions do.
                Self(unsafe { arch::$instruction(self.0, other.0) })
            }
        }
    )*};
}

operators!(Doubles: Add add add, Sub sub sub, Mul mul mul, Div div div);
operators!(Words: Add add add_words, Sub sub sub_words, Shl shl shift_left, Shr shr shift_right);
operators!(Words: BitAnd bitand and, BitOr bitor or, BitXor bitxor xor);

impl Neg for Doubles {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        (self.to_bits() ^ self.simd().splat_word(1 << 63)).as_doubles()
    }
}

impl Doubles {
    #[inline(always)]
    pub fn simd(self) -> Simd {
        Simd(())
    }

    #[inline(always)]
    pub fn lanes(&self) -> &[f64; 4] {
        bytemuck::cast_ref(self)
    }

    #[inline(always)]
    pub fn to_bits(self) -> Words {
        Words(cast(self))
    }

    /// `self·b + c`, rounded once.
    #[inline(always)]
    pub fn mul_add(self, b: Self, c: Self) -> Self {
        // SAFETY: a vector exists only where the instructions do.
        Self(unsafe { arch::mul_add(self.0, b.0, c.0) })
    }

    /// `self·b − c`, rounded once.
    #[inline(always)]
    pub fn mul_sub(self, b: Self, c: Self) -> Self {
        // SAFETY: a vector exists only where the instructions do.
        Self(unsafe { arch::mul_sub(self.0, b.0, c.0) })
    }

    /// `self − a·b`, rounded once.
    #[inline(always)]
    pub fn sub_product(self, a: Self, b: Self) -> Self {
        // SAFETY: a vector exists only where the instructions do.
        Self(unsafe { arch::sub_product(a.0, b.0, self.0) })
    }

    /// The integer nearest to `self·b`, which must be below 2⁵¹ in size.
    #[inline(always)]
    pub fn nearest_product(self, b: Self) -> Self {
        self.mul_add(b, self.simd().splat(ROUNDER)) - self.simd().splat(ROUNDER)
    }

    /// `self·b − quotient·modulus` for integers. The result is exact if it is below 2⁵² in size and `self·b` is
    /// below 2¹⁰⁴, since a fused multiply-add recovers the rounding error of `self·b`.
    #[inline(always)]
    pub fn remainder(self, b: Self, quotient: Self, modulus: Self) -> Self {
        let high = self * b;
        high.sub_product(quotient, modulus) + self.mul_sub(b, high)
    }

    /// `value` in the lanes that are below zero, and zero in the others.
    #[inline(always)]
    pub fn if_negative(self, value: Self) -> Self {
        // SAFETY: a vector exists only where the instructions do.
        (Words(unsafe { arch::is_negative(self.0) }) & value.to_bits()).as_doubles()
    }

    /// `self` moved up by 0 to 3 lanes, with the top lanes of `below` coming in.
    #[inline(always)]
    pub fn lane_shifts(self, below: Self) -> [Self; 4] {
        // SAFETY: a vector exists only where the instructions do.
        let [one, two, three] = unsafe { arch::lane_shifts(self.0, below.0) };
        [self, Self(one), Self(two), Self(three)]
    }

    /// Transposes a 4×4 matrix.
    #[inline(always)]
    pub fn transposed(rows: [Self; 4]) -> [Self; 4] {
        // SAFETY: a vector exists only where the instructions do.
        let [a, b, c, d] = unsafe { arch::transposed([rows[0].0, rows[1].0, rows[2].0, rows[3].0]) };
        [Self(a), Self(b), Self(c), Self(d)]
    }
}

impl Words {
    #[inline(always)]
    pub fn lanes(self) -> [u64; 4] {
        cast(self)
    }

    /// The doubles that have these bits.
    #[inline(always)]
    pub fn as_doubles(self) -> Doubles {
        Doubles(cast(self))
    }
}
