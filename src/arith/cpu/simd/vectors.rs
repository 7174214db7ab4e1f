//! The two types of vector, and their arithmetic.

use std::marker::PhantomData;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Shl, Shr, Sub};

use bytemuck::{NoUninit, cast};

use super::{MAX_LANES, Narrow, ROUNDER, Simd, Vectors, Width, arch};

/// A vector of `f64` lanes.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Doubles<W: Width = Narrow>(W::Doubles);

/// A vector of `u64` lanes. Sums wrap, and shift counts must be below 64.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Words<W: Width = Narrow>(W::Words);

// SAFETY: the type only wraps vector registers, which may hold any bits.
unsafe impl<W: Width> Vectors<W> for Doubles<W> {}
// SAFETY: the type only wraps vector registers, which may hold any bits.
unsafe impl<W: Width> Vectors<W> for Words<W> {}
// SAFETY: the type only wraps a `Pod`.
unsafe impl<W: Width> NoUninit for Doubles<W> {}
// SAFETY: the type only wraps a `Pod`.
unsafe impl<W: Width> NoUninit for Words<W> {}

impl<W: Width> Simd<W> {
    #[inline(always)]
    pub fn splat(self, value: f64) -> Doubles<W> {
        // SAFETY: a `Simd` exists only where the instructions do.
        Doubles(unsafe { W::splat(value) })
    }

    #[inline(always)]
    pub fn splat_word(self, value: u64) -> Words<W> {
        self.splat(f64::from_bits(value)).to_bits()
    }

    /// The vector whose lanes are `value(0)`, `value(1)` and so on.
    #[inline(always)]
    pub fn doubles(self, value: impl Fn(usize) -> f64) -> Doubles<W> {
        self.words(|lane| value(lane).to_bits()).as_doubles()
    }

    /// As [`Simd::doubles`], for words.
    #[inline(always)]
    pub fn words(self, value: impl Fn(usize) -> u64) -> Words<W> {
        let mut lanes = [0; MAX_LANES];
        for (index, lane) in lanes[..W::LANES].iter_mut().enumerate() {
            *lane = value(index);
        }
        Words(bytemuck::pod_read_unaligned(bytemuck::cast_slice(&lanes[..W::LANES])))
    }
}

macro_rules! operators {
    ($vector:ident: $($name:ident $method:ident $instruction:ident),*) => {$(
        impl<W: Width> $name for $vector<W> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: a vector exists only where the instructions do.
                Self(unsafe { W::$instruction(self.0, other.0) })
            }
        }
    )*};
}

operators!(Doubles: Add add add, Sub sub sub, Mul mul mul, Div div div);
operators!(Words: Add add add_words, Sub sub sub_words, Shl shl shift_left, Shr shr shift_right);
operators!(Words: BitAnd bitand and, BitOr bitor or, BitXor bitxor xor);

impl<W: Width> Neg for Doubles<W> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        (self.to_bits() ^ self.simd().splat_word(1 << 63)).as_doubles()
    }
}

impl<W: Width> Doubles<W> {
    #[inline(always)]
    pub fn simd(self) -> Simd<W> {
        Simd(PhantomData)
    }

    #[inline(always)]
    pub fn lanes(&self) -> &[f64] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }

    #[inline(always)]
    pub fn to_bits(self) -> Words<W> {
        Words(cast(self))
    }

    /// `self·b + c`, rounded once.
    #[inline(always)]
    pub fn mul_add(self, b: Self, c: Self) -> Self {
        // SAFETY: a vector exists only where the instructions do.
        Self(unsafe { W::mul_add(self.0, b.0, c.0) })
    }

    /// `self·b − c`, rounded once.
    #[inline(always)]
    pub fn mul_sub(self, b: Self, c: Self) -> Self {
        // SAFETY: a vector exists only where the instructions do.
        Self(unsafe { W::mul_sub(self.0, b.0, c.0) })
    }

    /// `self − a·b`, rounded once.
    #[inline(always)]
    pub fn sub_product(self, a: Self, b: Self) -> Self {
        // SAFETY: a vector exists only where the instructions do.
        Self(unsafe { W::sub_product(a.0, b.0, self.0) })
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

    /// Transposes a square matrix, so `N` must be the number of lanes.
    #[inline(always)]
    pub fn transposed<const N: usize>(mut rows: [Self; N]) -> [Self; N] {
        let mut registers = [rows[0].0; N];
        for (register, row) in registers.iter_mut().zip(&rows) {
            *register = row.0;
        }
        // SAFETY: a vector exists only where the instructions do.
        unsafe { W::transpose(&mut registers) };
        for (row, register) in rows.iter_mut().zip(&registers) {
            row.0 = *register;
        }
        rows
    }
}

impl Doubles<Narrow> {
    /// `value` in the lanes that are below zero, and zero in the others.
    #[inline(always)]
    pub fn if_negative(self, value: Self) -> Self {
        // SAFETY: a vector exists only where the instructions do.
        (Words::<Narrow>(unsafe { arch::is_negative(self.0) }) & value.to_bits()).as_doubles()
    }

    /// `self` moved up by 0 to 3 lanes, with the top lanes of `below` coming in.
    #[inline(always)]
    pub fn lane_shifts(self, below: Self) -> [Self; 4] {
        // SAFETY: a vector exists only where the instructions do.
        let [one, two, three] = unsafe { arch::lane_shifts(self.0, below.0) };
        [self, Self(one), Self(two), Self(three)]
    }
}

impl<W: Width> Words<W> {
    #[inline(always)]
    pub fn lanes(&self) -> &[u64] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }

    /// The doubles that have these bits.
    #[inline(always)]
    pub fn as_doubles(self) -> Doubles<W> {
        Doubles(cast(self))
    }

    /// Replaces each byte with the one that it indexes in `bytes`. An index must be below four times the lanes.
    #[inline(always)]
    pub fn pick_bytes(self, bytes: &[u8; 4 * MAX_LANES]) -> Self {
        // SAFETY: a vector exists only where the instructions do.
        Self(unsafe { W::pick_bytes(bytes, self.0) })
    }
}
