//! Memory allocation for long numbers and transforms.

pub mod buffer;
#[cfg(any(feature = "server", work_span))]
pub mod gmp_allocator;
pub mod page_size;
pub mod pages;
