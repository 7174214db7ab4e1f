//! Big-number arithmetic with error bounds. Nothing here knows about π.
//!
//! `docs/error-analysis.md` proves the bounds that these files state.

#![allow(unsafe_code)]

#[cfg(not(all(target_endian = "little", target_pointer_width = "64")))]
compile_error!("piserve reads limbs as bytes, which needs a 64-bit little-endian target");

mod ball;
mod buffer;
mod columns;
mod control;
pub(crate) mod extraction;
mod fft;
mod fixed;
#[cfg(feature = "server")]
mod gmp_memory;
pub(crate) mod horner;
mod kernel;
mod limbs;
mod linear;
mod magnitude;
mod newton;
mod ntt;
mod pages;
mod paging;
mod pieces;
mod product;
pub(crate) mod radix;
mod residue;
mod simd;
#[cfg(test)]
pub(crate) mod testing;
mod threads;
mod transform;

pub(crate) use ball::{Ball, Multiplier};
pub use control::{Cancelled, Control};
pub(crate) use fixed::{Checksummed, Fixed};
#[cfg(feature = "server")]
pub(crate) use gmp_memory::serve_gmp;
#[cfg(feature = "server")]
pub(crate) use kernel::Kernel;
pub(crate) use limbs::{bit_length, keep_signed_low_bits, low_bits};
pub(crate) use linear::{Shifted, sum};
pub(crate) use magnitude::Magnitude;
pub(crate) use product::Factor;
pub use product::mul;
pub use radix::Radix;
pub(crate) use threads::both;

/// Hands the buffers and tables that [`mul`] keeps for its next call back to the system.
///
/// It is safe at any time, even while other threads compute.
pub fn release_memory() {
    fft::release_tables();
    ntt::release_tables();
    pages::release_spares(usize::MAX);
    pages::trim_heap();
}
