//! Stubs that let the vector code compile on other architectures, where GMP and scalar code do the work.

pub type Doubles = [f64; 4];
pub type Words = [u64; 4];

pub const NAME: &str = "vectors";

pub fn is_available() -> bool {
    false
}

pub fn prefetch<T>(_: *const T) {}

pub unsafe fn enabled<R>(work: impl FnOnce() -> R) -> R {
    work()
}

macro_rules! unsupported {
    ($($($name:ident)*: $operands:tt -> $result:ty;)*) => {$($(
        pub unsafe fn $name $operands -> $result {
            unreachable!("`Simd::new` refuses this processor")
        }
    )*)*};
}

unsupported! {
    add sub mul div: (_: Doubles, _: Doubles) -> Doubles;
    mul_add mul_sub sub_product: (_: Doubles, _: Doubles, _: Doubles) -> Doubles;
    add_words sub_words and or xor shift_left shift_right: (_: Words, _: Words) -> Words;
    is_negative: (_: Doubles) -> Words;
    lane_shifts: (_: Doubles, _: Doubles) -> [Doubles; 3];
    splat: (_: f64) -> Doubles;
    pick_bytes: (_: &[u8; 32], _: Words) -> Words;
    transpose: (_: &mut [Doubles]) -> ();
}
