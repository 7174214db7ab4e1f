//! Vectors of four doubles or four words, so that one body of code serves AVX2 and NEON.
//!
//! Only a [`Simd`] makes a vector, so holding one proves that the processor has its operations.

#![expect(unsafe_code, reason = "it and its children use vector instructions")]

#[cfg_attr(target_arch = "x86_64", path = "avx2.rs")]
#[cfg_attr(target_arch = "aarch64", path = "neon.rs")]
#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), path = "unsupported.rs")]
mod arch;

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Shl, Shr, Sub};

use bytemuck::{NoUninit, Pod, cast};

pub use self::arch::{NAME, is_available, prefetch};

/// Doubles from here to twice this are exactly the integers.
pub const TWO_TO_52: f64 = (1u64 << 52) as f64;

/// Adding this to a number below 2⁵¹ in size rounds it to an integer, and leaves that in the low bits.
pub const ROUNDER: f64 = 1.5 * TWO_TO_52;

/// Proof that the processor has the vector instructions.
#[derive(Clone, Copy)]
pub struct Simd(());

/// Vectors, and what is made of them. They are not `Pod`, which would let anybody make one from bytes.
///
/// # Safety
/// Given the instructions, every pattern of bits must be a valid value, and there must be no padding.
pub unsafe trait Vectors: Copy + Send + Sync + 'static {}

// SAFETY: it is a plain register.
unsafe impl Vectors for Doubles {}
// SAFETY: it is a plain register.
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
        // SAFETY: `self` is the proof.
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
        // SAFETY: any bits are valid.
        unsafe { std::mem::zeroed() }
    }

    /// The vectors that have the bits of `plain`.
    #[inline(always)]
    pub fn cast<P: Pod, V: Vectors>(self, plain: P) -> V {
        const { assert!(size_of::<P>() == size_of::<V>()) };
        // SAFETY: the sizes agree, and any bits are valid.
        unsafe { std::mem::transmute_copy(&plain) }
    }

    /// `plain` as vectors. It must be aligned for them, and be a whole number of them.
    #[inline(always)]
    pub fn view<P: Pod, V: Vectors>(self, plain: &[P]) -> &[V] {
        // SAFETY: any bits are valid.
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

/// For plain loops that the compiler may vectorise.
#[inline(always)]
pub fn enter_if_available<R>(work: impl FnOnce() -> R) -> R {
    if is_available() { Simd(()).enter(work) } else { work() }
}

#[derive(Clone, Copy, NoUninit)]
#[repr(transparent)]
pub struct Doubles(arch::Doubles);

/// Sums wrap, and shifts are by less than 64.
#[derive(Clone, Copy, NoUninit)]
#[repr(transparent)]
pub struct Words(arch::Words);

macro_rules! operators {
    ($vector:ident: $($name:ident $method:ident $instruction:ident),*) => {$(
        impl $name for $vector {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: the operands are the proof.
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

// SAFETY: in every block here, the operands are the proof.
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

    /// `self·b − quotient·modulus` for integers. It is exact if it is below 2⁵² in size and `self·b`
    /// is below 2¹⁰⁴, since the fused product recovers what rounding `self·b` lost.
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
