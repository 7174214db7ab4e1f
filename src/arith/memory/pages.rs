//! Blocks of memory for long numbers, cut from recycled huge pages.
//!
//! The operating system clears every fresh page and takes a fault for each small one, which can cost a fifth of a
//! run. Freed blocks are therefore kept. When none is long enough, their whole pages are remapped side by side, so
//! the process holds little more than its peak use.

#![expect(unsafe_code, reason = "it maps memory itself")]

use std::alloc::{Layout, handle_alloc_error};
use std::collections::BTreeMap;
use std::ffi::c_void;
use std::ptr::NonNull;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::page_size::PAGING;

/// A new mapping has room for up to 16 blocks of the requested size, as far as they fit in this many bytes.
const MIN_MAPPED: usize = 32 << 20;

/// The address and the length of every block are multiples of this many bytes.
pub const ALIGNMENT: usize = 1 << 10;

/// Below this many bytes malloc serves better, since it takes no lock.
pub const MIN_BLOCK_BYTES: usize = 32 << 10;

/// The start and length of each range that is mapped and unused. Adjacent ranges are always merged.
struct FreeList(BTreeMap<usize, usize>);

fn free_list() -> MutexGuard<'static, FreeList> {
    static FREE_LIST: Mutex<FreeList> = Mutex::new(FreeList(BTreeMap::new()));
    FREE_LIST.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The start and length of a few short blocks that a thread has just freed, oldest first. Reusing one avoids the
/// free list's lock, and its memory is likely to be in this core's cache.
#[repr(align(128))]
struct ThreadCache(Mutex<Vec<(usize, usize)>>);

static THREAD_CACHES: [ThreadCache; 64] = [const { ThreadCache(Mutex::new(Vec::new())) }; 64];

impl ThreadCache {
    const BLOCKS: usize = 6;
    /// This is enough for the scratch buffer of a transform with eight lanes, which takes 133 kB.
    const MAX_BLOCK_BYTES: usize = 144 << 10;

    /// The calling thread's cache. Threads with the same rayon index share one.
    fn own() -> &'static Self {
        &THREAD_CACHES[rayon::current_thread_index().unwrap_or(0) % THREAD_CACHES.len()]
    }

    fn blocks(&self) -> MutexGuard<'_, Vec<(usize, usize)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self, length: usize) -> Option<usize> {
        let mut blocks = self.blocks();
        let index = blocks.iter().rposition(|block| block.1 == length)?;
        Some(blocks.remove(index).0)
    }

    /// Caches `block` if its size is suitable. Returns `block` if not, or else the oldest block if that was
    /// evicted.
    fn put(&self, block: (usize, usize)) -> Option<(usize, usize)> {
        if !(MIN_BLOCK_BYTES..=Self::MAX_BLOCK_BYTES).contains(&block.1) {
            return Some(block);
        }
        let mut blocks = self.blocks();
        blocks.push(block);
        (blocks.len() > Self::BLOCKS).then(|| blocks.remove(0))
    }

    /// Moves the cached blocks to the free list. Left here, they would fragment it and keep their pages from being
    /// remapped or released.
    fn clear(&self) {
        for (start, length) in self.blocks().drain(..) {
            free_list().add(start, length);
        }
    }
}

impl FreeList {
    fn add(&mut self, mut start: usize, mut length: usize) {
        if length == 0 {
            return;
        }
        length += self.0.remove(&(start + length)).unwrap_or(0);
        if let Some((&before, &its_length)) = self.0.range(..start).next_back()
            && before + its_length == start
        {
            (start, length) = (before, its_length + length);
        }
        self.0.insert(start, length);
    }

    /// Removes `start..start + length` from the free range that begins at `stretch`, and returns `start`.
    fn cut(&mut self, stretch: usize, start: usize, length: usize) -> usize {
        let end = stretch + self.0.remove(&stretch).expect("it was just found");
        self.add(stretch, start - stretch);
        self.add(start + length, end - start - length);
        start
    }

    fn take_best_fit(&mut self, length: usize) -> Option<usize> {
        let fitting = self.0.iter().filter(|(_, spare)| **spare >= length);
        let (&start, _) = fitting.min_by_key(|(_, spare)| **spare)?;
        Some(self.cut(start, start, length))
    }

    /// Removes one whole aligned page, and returns its address.
    fn take_page(&mut self) -> Option<usize> {
        let holds_a_page = |&(start, length): &(&usize, &usize)| {
            start.next_multiple_of(PAGING.page) + PAGING.page <= start + length
        };
        let (&start, _) = self.0.iter().find(holds_a_page)?;
        Some(self.cut(start, start.next_multiple_of(PAGING.page), PAGING.page))
    }
}

/// An owned allocation, which is freed on drop. Its initial contents are arbitrary.
pub struct Block(NonNull<[u8]>);

// SAFETY: a block owns its bytes, as a box would.
unsafe impl Send for Block {}
// SAFETY: a shared block is only read.
unsafe impl Sync for Block {}

impl Block {
    pub fn new(bytes: usize) -> Self {
        assert!(bytes > 0);
        let start = NonNull::new(allocate(bytes)).expect("nothing is mapped at zero");
        Self(NonNull::slice_from_raw_parts(start, bytes))
    }

    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the bytes are initialised, and ours alone until `drop` gives them back.
        unsafe { self.0.as_ref() }
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        // SAFETY: the bytes are initialised, and `&mut self` makes the borrow exclusive.
        unsafe { self.0.as_mut() }
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        // SAFETY: only `new` makes a block, and no borrow of it is left.
        unsafe { deallocate(self.0.as_ptr().cast(), self.0.len()) };
    }
}

/// Allocates `bytes` bytes, aligned for any vector. They hold zeros or earlier contents.
pub fn allocate(bytes: usize) -> *mut u8 {
    assert!(isize::try_from(bytes).is_ok(), "no allocation can be that long");
    let length = bytes.next_multiple_of(ALIGNMENT);
    if length > ThreadCache::MAX_BLOCK_BYTES {
        ThreadCache::own().clear();
    }
    if let Some(start) = ThreadCache::own().take(length).or_else(|| free_list().take_best_fit(length)) {
        return start as *mut u8;
    }
    THREAD_CACHES.iter().for_each(ThreadCache::clear);
    // Mapping room for several such blocks wastes less of each page, and costs nothing until it is touched.
    let mapped = (length * (MIN_MAPPED / length).clamp(1, 16)).next_multiple_of(PAGING.page);
    let start = map(mapped);
    free_list().add(start as usize + length, mapped - length);
    start
}

/// Maps `length` bytes of whole pages. On Linux, as many as possible are moved there from the free list.
fn map(length: usize) -> *mut u8 {
    let access = libc::PROT_READ | libc::PROT_WRITE;
    let kind = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: only the new mapping and spare pages are touched, and nobody else refers to either.
    unsafe {
        let mapped = libc::mmap(std::ptr::null_mut(), length + PAGING.page, access, kind, -1, 0);
        if mapped == libc::MAP_FAILED {
            out_of_memory(length);
        }
        let skipped = mapped.align_offset(PAGING.page);
        let start = mapped.add(skipped);
        if skipped > 0 {
            libc::munmap(mapped, skipped);
        }
        libc::munmap(start.add(length), PAGING.page - skipped);

        #[cfg(target_os = "linux")]
        {
            let advice = if PAGING.is_huge { libc::MADV_HUGEPAGE } else { libc::MADV_NOHUGEPAGE };
            libc::madvise(start, length, advice);
            let recycled = std::iter::from_fn(|| free_list().take_page());
            for (offset, spare) in (0..length).step_by(PAGING.page).zip(recycled) {
                let flags = libc::MREMAP_MAYMOVE | libc::MREMAP_FIXED;
                let to = start.add(offset);
                if libc::mremap(spare as *mut c_void, PAGING.page, PAGING.page, flags, to) != to {
                    out_of_memory(length);
                }
            }
        }
        #[cfg(not(target_os = "linux"))]
        release_free_pages(length);
        start.cast()
    }
}

/// # Safety
/// The bytes must be a block from [`allocate`], or the tail of one from a multiple of [`ALIGNMENT`] on. They must
/// not be used again.
pub unsafe fn deallocate(start: *mut u8, bytes: usize) {
    if let Some((start, length)) = ThreadCache::own().put((start as usize, bytes.next_multiple_of(ALIGNMENT)))
    {
        free_list().add(start, length);
    }
}

/// Returns up to `bytes` bytes of free pages to the system, for example before a large allocation from malloc.
pub fn release_free_pages(bytes: usize) {
    THREAD_CACHES.iter().for_each(ThreadCache::clear);
    for page in std::iter::from_fn(|| free_list().take_page()).take(bytes / PAGING.page) {
        // SAFETY: nobody refers to a spare page.
        unsafe { libc::munmap(page as *mut c_void, PAGING.page) };
    }
}

/// Makes glibc return freed memory to the system, since it would count against a container's limit.
pub fn trim_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `malloc_trim` has no preconditions.
    unsafe {
        libc::malloc_trim(0)
    };
}

pub fn out_of_memory(bytes: usize) -> ! {
    handle_alloc_error(Layout::from_size_align(bytes, 1).expect("a size that was asked for"))
}
