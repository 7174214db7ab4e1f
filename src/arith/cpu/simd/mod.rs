//! Vectors of doubles or words, so that one body of code serves AVX2, NEON and AVX-512.
//!
//! Only a [`Simd`] token can make a vector, so holding a vector proves that the processor has the instructions.

#![expect(unsafe_code, reason = "it and its children use vector instructions")]

#[cfg_attr(target_arch = "x86_64", path = "avx2.rs")]
#[cfg_attr(target_arch = "aarch64", path = "neon.rs")]
#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), path = "unsupported.rs")]
mod arch;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod vectors;
mod width;

use std::marker::PhantomData;

use bytemuck::Pod;

pub use self::arch::{NAME, is_available, prefetch};
pub use self::vectors::{Doubles, Words};
pub use self::width::{MAX_LANES, Narrow, Wide, Width};

/// The doubles in [2⁵², 2⁵³] are exactly the integers of that range.
pub const TWO_TO_52: f64 = (1u64 << 52) as f64;

/// The magic number for rounding. Adding it to a double below 2⁵¹ in size rounds that double to an integer, which
/// then stands in the low bits of the sum.
pub const ROUNDER: f64 = 1.5 * TWO_TO_52;

/// Proof that the processor has the vector instructions of one width.
#[derive(Clone, Copy)]
pub struct Simd<W = Narrow>(PhantomData<W>);

/// Vectors and aggregates of vectors. They are not `Pod`, since that would let code make one without a [`Simd`].
///
/// # Safety
/// On a processor with the instructions, every bit pattern must be a valid value. The type must have no padding.
pub unsafe trait Vectors<W>: Copy + Send + Sync + 'static {}

// SAFETY: an array adds no padding.
unsafe impl<W, V: Vectors<W>, const N: usize> Vectors<W> for [V; N] {}

impl<W: Width> Simd<W> {
    /// Panics on a processor without the instructions.
    #[inline(always)]
    pub fn new() -> Self {
        assert!(W::is_available());
        Self(PhantomData)
    }

    /// Runs `work` with the instructions enabled. Only code inlined into it benefits. The compiler does not always
    /// inline `array::map`, so inner loops avoid it.
    #[inline(always)]
    pub fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        // SAFETY: a `Simd` exists only where the instructions do.
        unsafe { W::enabled(work) }
    }

    #[inline(always)]
    pub fn zeroed<V: Vectors<W>>(self) -> V {
        // SAFETY: a `Vectors` type accepts any bits.
        unsafe { std::mem::zeroed() }
    }

    /// Reinterprets the bits of `plain` as vectors of the same total size.
    #[inline(always)]
    pub fn cast<P: Pod, V: Vectors<W>>(self, plain: P) -> V {
        const { assert!(size_of::<P>() == size_of::<V>()) };
        // SAFETY: a `Vectors` type accepts any bits.
        unsafe { std::mem::transmute_copy(&plain) }
    }

    /// Reinterprets a slice as vectors. Panics unless it is aligned for them and holds a whole number of them.
    #[inline(always)]
    pub fn view<P: Pod, V: Vectors<W>>(self, plain: &[P]) -> &[V] {
        // SAFETY: a `Vectors` type accepts any bits.
        let ([], vectors, []) = (unsafe { plain.align_to() }) else { panic!("{MISALIGNED}") };
        vectors
    }

    #[inline(always)]
    pub fn view_mut<P: Pod, V: Vectors<W>>(self, plain: &mut [P]) -> &mut [V] {
        // SAFETY: any bits are valid for either type, and neither has padding.
        let ([], vectors, []) = (unsafe { plain.align_to_mut() }) else { panic!("{MISALIGNED}") };
        vectors
    }
}

/// As [`prefetch`], for every cache line of a value.
#[inline(always)]
pub fn prefetch_all<T>(address: *const T) {
    for line in 0..size_of::<T>().div_ceil(64) {
        prefetch(address.wrapping_byte_add(64 * line));
    }
}

const MISALIGNED: &str = "the memory does not fit the vectors";

/// Runs `work` with the vector instructions enabled if there are any, so that plain loops can be auto-vectorised.
#[inline(always)]
pub fn enter_if_available<R>(work: impl FnOnce() -> R) -> R {
    if is_available() { Simd::<Narrow>(PhantomData).enter(work) } else { work() }
}
