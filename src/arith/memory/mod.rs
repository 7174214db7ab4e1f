//! Memory allocation for long numbers and transforms.

pub mod buffer;
#[cfg(feature = "server")]
pub mod gmp_allocator;
pub mod page_size;
pub mod pages;
