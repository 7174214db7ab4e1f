//! Large blocks of memory, assembled from recycled huge pages.
//!
//! The kernel clears every fresh page, which took a fifth of a long run. Freed pages are therefore
//! kept and remapped into the next block. They fit a block of any size, so nothing fragments and
//! the process never holds more than it once used at the same time.

use std::alloc::{Layout, handle_alloc_error};
use std::ffi::c_void;
use std::sync::{Mutex, MutexGuard, PoisonError};

use gmp_mpfr_sys::gmp;

pub const HUGE_PAGE: usize = 2 << 20;

/// Integers below this size would waste too much of their last page.
const LARGE_INTEGER: usize = 4 * HUGE_PAGE;

/// The addresses of the pages that are mapped and unused.
static SPARES: Mutex<Vec<usize>> = Mutex::new(Vec::new());

fn spares() -> MutexGuard<'static, Vec<usize>> {
    SPARES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// At least `bytes` bytes, aligned to a huge page. They hold zeros or earlier contents.
pub fn take(bytes: usize) -> *mut u8 {
    let length = bytes.next_multiple_of(HUGE_PAGE);
    let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: only the new mapping and spare pages are touched, and nobody else refers to either.
    unsafe {
        let mapped = libc::mmap(std::ptr::null_mut(), length + HUGE_PAGE, access, kind, -1, 0);
        if mapped == libc::MAP_FAILED {
            out_of_memory(length);
        }
        let skipped = mapped.align_offset(HUGE_PAGE);
        let start = mapped.add(skipped);
        if skipped > 0 {
            libc::munmap(mapped, skipped);
        }
        libc::munmap(start.add(length), HUGE_PAGE - skipped);

        #[cfg(target_os = "linux")]
        {
            libc::madvise(start, length, libc::MADV_HUGEPAGE);
            let recycled = std::iter::from_fn(|| spares().pop());
            for (offset, spare) in (0..length).step_by(HUGE_PAGE).zip(recycled) {
                let (from, to) = (spare as *mut c_void, start.add(offset));
                if libc::mremap(from, HUGE_PAGE, HUGE_PAGE, libc::MREMAP_MAYMOVE | libc::MREMAP_FIXED, to)
                    != to
                {
                    out_of_memory(length);
                }
            }
        }
        start.cast()
    }
}

/// # Safety
/// `start` must come from [`take`] with as many pages, and must not be used again.
pub unsafe fn give_back(start: *mut u8, bytes: usize) {
    spares().extend((0..bytes).step_by(HUGE_PAGE).map(|offset| start as usize + offset));
    if !cfg!(target_os = "linux") {
        release_spares();
    }
}

pub fn release_spares() {
    let released = std::mem::take(&mut *spares());
    for page in released {
        // SAFETY: nobody refers to a spare page.
        unsafe { libc::munmap(page as *mut c_void, HUGE_PAGE) };
    }
}

/// glibc keeps freed memory, which a container's limit would count against us.
pub fn trim_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it has no preconditions.
    unsafe {
        libc::malloc_trim(0)
    };
}

fn out_of_memory(bytes: usize) -> ! {
    handle_alloc_error(Layout::from_size_align(bytes, 1).expect("a size that was asked for"))
}

/// Makes GMP keep its large integers in these pages.
///
/// # Safety
/// No integer of `LARGE_INTEGER` bytes may exist yet, and no other thread may be using GMP.
pub unsafe fn serve_gmp() {
    // SAFETY: smaller integers stay with malloc, which is where any existing ones came from.
    unsafe { gmp::set_memory_functions(Some(allocate), Some(reallocate), Some(free)) };
}

extern "C" fn allocate(bytes: usize) -> *mut c_void {
    // SAFETY: malloc has no preconditions.
    let block = if bytes >= LARGE_INTEGER { take(bytes).cast() } else { unsafe { libc::malloc(bytes) } };
    if block.is_null() { out_of_memory(bytes) } else { block }
}

/// GMP always passes the size that it asked for, which tells where a block came from.
unsafe extern "C" fn free(block: *mut c_void, bytes: usize) {
    // SAFETY: the block came from `allocate` with this size.
    unsafe { if bytes >= LARGE_INTEGER { give_back(block.cast(), bytes) } else { libc::free(block) } }
}

unsafe extern "C" fn reallocate(block: *mut c_void, old: usize, new: usize) -> *mut c_void {
    if old.min(new) >= LARGE_INTEGER && old.div_ceil(HUGE_PAGE) == new.div_ceil(HUGE_PAGE) {
        return block;
    }
    let moved = allocate(new);
    // SAFETY: the blocks are distinct, and both hold the bytes that are copied.
    unsafe {
        std::ptr::copy_nonoverlapping(block, moved, old.min(new));
        free(block, old);
    }
    moved
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_keep_their_contents_through_any_resizing() {
        let mut random = fastrand::Rng::with_seed(13260);
        let mut blocks = [(); 4].map(|()| (allocate(1), 0));
        for _ in 0..60 {
            let index = random.usize(..blocks.len());
            let (block, old) = blocks[index];
            let new = random.usize(1..3 * LARGE_INTEGER);
            unsafe {
                let moved = reallocate(block, old, new);
                let bytes = std::slice::from_raw_parts_mut(moved.cast::<u8>(), new);
                assert!(bytes[..old.min(new)] == vec![index as u8 + 1; old.min(new)]);
                bytes.fill(index as u8 + 1);
                blocks[index] = (moved, new);
            }
        }
        blocks.into_iter().for_each(|(block, bytes)| unsafe { free(block, bytes) });
    }
}
