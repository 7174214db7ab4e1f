//! The system's page sizes, and what they mean for our mappings.

#![expect(unsafe_code, reason = "it asks the system")]

use std::sync::LazyLock;

/// The largest huge page that we use, in bytes. Memory is committed a whole huge page at a time, so larger ones
/// would exceed all that a short run needs. ARM kernels with 16 or 64 KiB pages have huge pages of 32 or 512 MiB.
pub const MAX_USEFUL_PAGE: usize = 2 << 20;

/// The page size that the allocator works with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Paging {
    /// The bytes that are mapped, moved and released together.
    pub page: usize,
    /// Whether `page` is the system's huge page size.
    pub is_huge: bool,
}

pub static PAGING: LazyLock<Paging> = LazyLock::new(|| {
    // SAFETY: `sysconf` has no preconditions.
    let base = unsafe { libc::sysconf(libc::_SC_PAGESIZE) };
    let huge = std::fs::read_to_string("/sys/kernel/mm/transparent_hugepage/hpage_pmd_size").ok();
    Paging::new(base as usize, huge.and_then(|text| text.trim().parse().ok()))
});

impl Paging {
    fn new(base: usize, huge: Option<usize>) -> Self {
        // If /sys does not give the size, assume that a huge page is what one page of 8-byte table entries maps.
        match huge.unwrap_or(base / 8 * base) {
            page @ ..=MAX_USEFUL_PAGE => Self { page, is_huge: true },
            _ => Self { page: MAX_USEFUL_PAGE.next_multiple_of(base), is_huge: false },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sizes are those of Linux on x86-64, s390 and ARM.
    #[test]
    fn huge_pages_are_used_where_they_are_small_enough() {
        for (base, huge, page, is_huge) in [
            (4 << 10, Some(2 << 20), 2 << 20, true),
            (4 << 10, None, 2 << 20, true),
            (4 << 10, Some(1 << 20), 1 << 20, true),
            (16 << 10, Some(32 << 20), 2 << 20, false),
            (64 << 10, None, 2 << 20, false),
        ] {
            assert_eq!(Paging::new(base, huge), Paging { page, is_huge });
        }
    }
}
