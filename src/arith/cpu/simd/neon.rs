//! The vectors on aarch64: two NEON registers each.

use std::arch::aarch64::*;

pub type Doubles = [float64x2_t; 2];
pub type Words = [uint64x2_t; 2];

pub const NAME: &str = "neon";

#[inline]
pub fn is_available() -> bool {
    cfg!(target_feature = "neon")
}

#[target_feature(enable = "neon")]
pub fn enabled<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Starts fetching a cache line. A single core needs prefetching to reach the full memory bandwidth.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    // SAFETY: a prefetch reads nothing and never faults, whatever the address.
    unsafe {
        std::arch::asm!("prfm pldl2keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags))
    };
}

/// Defines functions on four lanes, each from an expression on one two-lane register.
macro_rules! by_halves {
    ($($name:ident($($operand:ident),*: $from:ty) -> $to:ty = $half:expr;)*) => {$(
        #[inline(always)]
        pub unsafe fn $name($($operand: $from),*) -> $to {
            // SAFETY: every ARM64 processor has NEON.
            let half = |$($operand),*| unsafe { $half };
            [half($($operand[0]),*), half($($operand[1]),*)]
        }
    )*};
}

by_halves! {
    add(a, b: Doubles) -> Doubles = vaddq_f64(a, b);
    sub(a, b: Doubles) -> Doubles = vsubq_f64(a, b);
    mul(a, b: Doubles) -> Doubles = vmulq_f64(a, b);
    div(a, b: Doubles) -> Doubles = vdivq_f64(a, b);
    mul_add(a, b, c: Doubles) -> Doubles = vfmaq_f64(c, a, b);
    mul_sub(a, b, c: Doubles) -> Doubles = vfmaq_f64(vnegq_f64(c), a, b);
    sub_product(a, b, c: Doubles) -> Doubles = vfmsq_f64(c, a, b);
    is_negative(a: Doubles) -> Words = vcltzq_f64(a);
    add_words(a, b: Words) -> Words = vaddq_u64(a, b);
    sub_words(a, b: Words) -> Words = vsubq_u64(a, b);
    and(a, b: Words) -> Words = vandq_u64(a, b);
    or(a, b: Words) -> Words = vorrq_u64(a, b);
    xor(a, b: Words) -> Words = veorq_u64(a, b);
    shift_left(a, b: Words) -> Words = vshlq_u64(a, vreinterpretq_s64_u64(b));
    shift_right(a, b: Words) -> Words = vshlq_u64(a, vnegq_s64(vreinterpretq_s64_u64(b)));
}

#[inline(always)]
pub unsafe fn lane_shifts(a: Doubles, below: Doubles) -> [Doubles; 3] {
    // SAFETY: every ARM64 processor has NEON.
    let across = |low, high| unsafe { vextq_f64::<1>(low, high) };
    let middle = across(below[1], a[0]);
    [[middle, across(a[0], a[1])], [below[1], a[0]], [across(below[0], below[1]), middle]]
}

#[inline(always)]
pub unsafe fn splat(value: f64) -> Doubles {
    bytemuck::cast([value; 4])
}

#[inline(always)]
pub unsafe fn pick_bytes(bytes: &[u8; 32], indices: Words) -> Words {
    let first: uint8x16_t = bytemuck::pod_read_unaligned(&bytes[..16]);
    // SAFETY: every ARM64 processor has NEON.
    let half = |indices| unsafe { vreinterpretq_u64_u8(vqtbl1q_u8(first, vreinterpretq_u8_u64(indices))) };
    [half(indices[0]), half(indices[1])]
}

#[inline(always)]
pub unsafe fn transpose(rows: &mut [Doubles]) {
    let [a, b, c, d] = *rows else { unreachable!("the matrix is square") };
    // SAFETY: every ARM64 processor has NEON.
    let evens = |half: usize| unsafe { [vzip1q_f64(a[half], b[half]), vzip1q_f64(c[half], d[half])] };
    // SAFETY: every ARM64 processor has NEON.
    let odds = |half: usize| unsafe { [vzip2q_f64(a[half], b[half]), vzip2q_f64(c[half], d[half])] };
    rows.copy_from_slice(&[evens(0), odds(0), evens(1), odds(1)]);
}
