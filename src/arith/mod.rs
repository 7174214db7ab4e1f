//! Big-number arithmetic with error bounds. Nothing here knows about π.
//!
//! `docs/error-analysis.md` proves the bounds that these files state.

#[cfg(not(all(target_endian = "little", target_pointer_width = "64")))]
compile_error!("piserve reads limbs as bytes, which needs a 64-bit little-endian target");

mod control;
mod cpu;
pub(crate) mod integer;
mod memory;
mod product;
pub(crate) mod real;
#[cfg(test)]
pub(crate) mod testing;

pub use control::{Cancelled, Control};
#[cfg(feature = "server")]
pub(crate) use cpu::kernel::Kernel;
pub(crate) use cpu::simd::enter_if_available;
pub(crate) use cpu::threads::{self, both};
#[cfg(work_span)]
#[doc(hidden)]
pub use cpu::work_span::Strands;
pub(crate) use integer::limbs::{bit_length, keep_signed_low_bits, low_bits};
pub(crate) use integer::linear::{Shifted, sum};
#[cfg(all(feature = "server", not(work_span)))]
pub(crate) use memory::gmp_allocator::install_gmp_allocator;
#[cfg(work_span)]
#[doc(hidden)]
pub use memory::gmp_allocator::install_gmp_allocator;
pub(crate) use product::Factor;
pub use product::mul;
pub(crate) use real::ball::{Ball, Multiplier};
pub(crate) use real::fixed::{Checksummed, Fixed};
pub(crate) use real::magnitude::Magnitude;
pub(crate) use real::radix::DigitChecksum;
pub use real::radix::Radix;

/// Hands the buffers and tables that [`mul`] keeps for its next call back to the system.
///
/// It is safe at any time, even while other threads compute.
pub fn release_memory() {
    product::fft::release_tables();
    product::ntt::release_tables();
    memory::pages::release_free_pages(usize::MAX);
    memory::pages::trim_heap();
}
