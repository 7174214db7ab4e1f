//! The widths of vector, and the instructions that each must supply.

use bytemuck::Pod;

use super::arch;
#[cfg(target_arch = "x86_64")]
use super::avx512;

/// The lanes of the widest vector.
pub const MAX_LANES: usize = 8;

/// Four lanes, on AVX2 or NEON.
#[derive(Clone, Copy)]
pub struct Narrow;

/// Eight lanes, on AVX-512.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub struct Wide;

/// No other architecture has a second width.
#[cfg(not(target_arch = "x86_64"))]
pub type Wide = Narrow;

/// Declares [`Width`] with these instructions, and implements it from each width's module.
macro_rules! widths {
    ($($name:ident($($operand:ident: $type:ty),*) -> $result:ty;)*) => {
        /// A set of vector instructions. Its unsafe functions may run only where `is_available` is true.
        pub trait Width: Copy + Send + Sync + 'static {
            const LANES: usize;
            type Doubles: Pod + Send + Sync;
            type Words: Pod + Send + Sync;

            fn is_available() -> bool;
            unsafe fn enabled<R>(work: impl FnOnce() -> R) -> R;
            $(unsafe fn $name($($operand: $type),*) -> $result;)*
        }

        widths!(@implement Narrow, arch, $($name($($operand: $type),*) -> $result;)*);
        #[cfg(target_arch = "x86_64")]
        widths!(@implement Wide, avx512, $($name($($operand: $type),*) -> $result;)*);
    };
    (@implement $width:ident, $module:ident, $($name:ident($($operand:ident: $type:ty),*) -> $result:ty;)*) => {
        impl Width for $width {
            const LANES: usize = size_of::<$module::Doubles>() / size_of::<f64>();
            type Doubles = $module::Doubles;
            type Words = $module::Words;

            #[inline(always)]
            fn is_available() -> bool {
                $module::is_available()
            }

            #[inline(always)]
            unsafe fn enabled<R>(work: impl FnOnce() -> R) -> R {
                // SAFETY: the caller vouches for the instructions.
                unsafe { $module::enabled(work) }
            }

            $(
                #[inline(always)]
                unsafe fn $name($($operand: $type),*) -> $result {
                    // SAFETY: the caller vouches for the instructions.
                    unsafe { $module::$name($($operand),*) }
                }
            )*
        }
    };
}

widths! {
    splat(value: f64) -> Self::Doubles;
    add(a: Self::Doubles, b: Self::Doubles) -> Self::Doubles;
    sub(a: Self::Doubles, b: Self::Doubles) -> Self::Doubles;
    mul(a: Self::Doubles, b: Self::Doubles) -> Self::Doubles;
    div(a: Self::Doubles, b: Self::Doubles) -> Self::Doubles;
    mul_add(a: Self::Doubles, b: Self::Doubles, c: Self::Doubles) -> Self::Doubles;
    mul_sub(a: Self::Doubles, b: Self::Doubles, c: Self::Doubles) -> Self::Doubles;
    sub_product(a: Self::Doubles, b: Self::Doubles, c: Self::Doubles) -> Self::Doubles;
    add_words(a: Self::Words, b: Self::Words) -> Self::Words;
    sub_words(a: Self::Words, b: Self::Words) -> Self::Words;
    and(a: Self::Words, b: Self::Words) -> Self::Words;
    or(a: Self::Words, b: Self::Words) -> Self::Words;
    xor(a: Self::Words, b: Self::Words) -> Self::Words;
    shift_left(a: Self::Words, b: Self::Words) -> Self::Words;
    shift_right(a: Self::Words, b: Self::Words) -> Self::Words;
    pick_bytes(bytes: &[u8; 4 * MAX_LANES], indices: Self::Words) -> Self::Words;
    transpose(rows: &mut [Self::Doubles]) -> ();
}
