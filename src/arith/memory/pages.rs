//! Blocks of memory for long numbers, cut from recycled huge pages.
//!
//! The kernel clears every fresh page and takes a fault for each small one, which came to a fifth
//! of a run. Freed blocks are therefore kept. When none is long enough, their whole pages are
//! remapped side by side, so the process holds little more than it once used at the same time.

#![expect(unsafe_code, reason = "it maps memory itself")]

use std::alloc::{Layout, handle_alloc_error};
use std::collections::BTreeMap;
use std::ffi::c_void;
use std::ptr::NonNull;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::page_size::PAGING;

const MIN_MAPPED: usize = 32 << 20;

/// Blocks start at multiples of this, and are multiples of it long.
pub const ALIGNMENT: usize = 1 << 10;

/// Below this many bytes malloc serves better, since it takes no lock.
pub const MIN_BLOCK_BYTES: usize = 32 << 10;

/// The start and length of each stretch that is mapped and unused. No two touch.
struct FreeList(BTreeMap<usize, usize>);

fn free_list() -> MutexGuard<'static, FreeList> {
    static FREE_LIST: Mutex<FreeList> = Mutex::new(FreeList(BTreeMap::new()));
    FREE_LIST.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A few short blocks that a thread has just freed, oldest first. Taking one again waits for no other
/// thread, and finds it in this core's cache.
#[repr(align(128))]
struct ThreadCache(Mutex<Vec<(usize, usize)>>);

static THREAD_CACHES: [ThreadCache; 64] = [const { ThreadCache(Mutex::new(Vec::new())) }; 64];

impl ThreadCache {
    const BLOCKS: usize = 6;
    const MAX_BLOCK_BYTES: usize = 128 << 10;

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

    /// Returns the block that there is no room for.
    fn put(&self, block: (usize, usize)) -> Option<(usize, usize)> {
        if !(MIN_BLOCK_BYTES..=Self::MAX_BLOCK_BYTES).contains(&block.1) {
            return Some(block);
        }
        let mut blocks = self.blocks();
        blocks.push(block);
        (blocks.len() > Self::BLOCKS).then(|| blocks.remove(0))
    }

    /// Shelved blocks would otherwise break up long stretches, and keep pages from being moved or released.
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

    /// Takes `length` bytes from `start` on out of the stretch at `stretch`.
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

    fn take_page(&mut self) -> Option<usize> {
        let holds_a_page = |&(start, length): &(&usize, &usize)| {
            start.next_multiple_of(PAGING.page) + PAGING.page <= start + length
        };
        let (&start, _) = self.0.iter().find(holds_a_page)?;
        Some(self.cut(start, start.next_multiple_of(PAGING.page), PAGING.page))
    }
}

/// Bytes from these pages, which go back when it is dropped. They start out arbitrary.
pub struct Block(NonNull<[u8]>);

// SAFETY: it owns its bytes, as a box would.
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
        // SAFETY: as above.
        unsafe { self.0.as_mut() }
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        // SAFETY: only `new` makes a block, and no borrow of it is left.
        unsafe { deallocate(self.0.as_ptr().cast(), self.0.len()) };
    }
}

/// `bytes` bytes, aligned for any vector. They hold zeros or earlier contents.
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
    // Room for more of the same leaves less of each page stranded, and costs nothing until it is touched.
    let mapped = (length * (MIN_MAPPED / length).clamp(1, 16)).next_multiple_of(PAGING.page);
    let start = map(mapped);
    free_list().add(start as usize + length, mapped - length);
    start
}

/// `length` bytes of whole pages, of which as many as possible are spare ones.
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
/// The bytes must be a block from [`allocate`], or its end from a grain on, and must not be used again.
pub unsafe fn deallocate(start: *mut u8, bytes: usize) {
    if let Some((start, length)) = ThreadCache::own().put((start as usize, bytes.next_multiple_of(ALIGNMENT)))
    {
        free_list().add(start, length);
    }
}

/// Returns spare pages to the system until they come to `bytes`, as before a large allocation elsewhere.
pub fn release_free_pages(bytes: usize) {
    THREAD_CACHES.iter().for_each(ThreadCache::clear);
    for page in std::iter::from_fn(|| free_list().take_page()).take(bytes / PAGING.page) {
        // SAFETY: nobody refers to a spare page.
        unsafe { libc::munmap(page as *mut c_void, PAGING.page) };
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

pub fn out_of_memory(bytes: usize) -> ! {
    handle_alloc_error(Layout::from_size_align(bytes, 1).expect("a size that was asked for"))
}
