//! The allocator that the binary installs in GMP. The choice affects the whole process, so the library never makes
//! it.

#![expect(unsafe_code, reason = "GMP calls these functions with raw pointers")]

use std::ffi::c_void;

use gmp_mpfr_sys::gmp;

use super::pages::{self, ALIGNMENT, MIN_BLOCK_BYTES, deallocate, out_of_memory};

/// Makes GMP allocate its large integers from [`pages`].
///
/// # Safety
/// No integer of `MIN_BLOCK_BYTES` bytes may exist yet, and no other thread may be using GMP.
pub unsafe fn install_gmp_allocator() {
    // SAFETY: smaller integers stay with malloc, which is where any existing ones came from.
    unsafe { gmp::set_memory_functions(Some(allocate), Some(reallocate), Some(free)) };
}

extern "C" fn allocate(bytes: usize) -> *mut c_void {
    let block = if bytes >= MIN_BLOCK_BYTES {
        pages::allocate(bytes).cast()
    } else {
        // SAFETY: malloc has no preconditions.
        unsafe { libc::malloc(bytes) }
    };
    if block.is_null() { out_of_memory(bytes) } else { block }
}

/// Frees a block. GMP passes the size that it allocated, which tells whether the block came from malloc.
unsafe extern "C" fn free(block: *mut c_void, bytes: usize) {
    // SAFETY: the block came from `allocate` with this size.
    unsafe { if bytes >= MIN_BLOCK_BYTES { deallocate(block.cast(), bytes) } else { libc::free(block) } }
}

unsafe extern "C" fn reallocate(block: *mut c_void, old: usize, new: usize) -> *mut c_void {
    let [room, needed] = [old, new].map(|bytes| bytes.next_multiple_of(ALIGNMENT));
    if old.min(new) >= MIN_BLOCK_BYTES && needed <= room {
        // SAFETY: GMP has no more use for the block's end.
        unsafe { deallocate(block.cast::<u8>().add(needed), room - needed) };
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
    use crate::arith::memory::page_size::PAGING;

    #[test]
    fn blocks_keep_their_contents_through_any_resizing() {
        let mut random = fastrand::Rng::with_seed(13260);
        let mut blocks = [(); 4].map(|()| (allocate(1), 0));
        for _ in 0..300 {
            let index = random.usize(..blocks.len());
            let (block, old) = blocks[index];
            let new = 1 + (random.usize(..4 * PAGING.page) >> random.u8(..10));
            // SAFETY: each block is passed with the size that it was last given.
            unsafe {
                let moved = reallocate(block, old, new);
                let bytes = std::slice::from_raw_parts_mut(moved.cast::<u8>(), new);
                assert!(bytes[..old.min(new)] == vec![index as u8 + 1; old.min(new)]);
                bytes.fill(index as u8 + 1);
                blocks[index] = (moved, new);
            }
        }
        // SAFETY: each block is passed with the size that it was last given.
        blocks.into_iter().for_each(|(block, bytes)| unsafe { free(block, bytes) });
    }
}
