//! Sharing work among threads without multiplying its memory.

/// Longer numbers keep every thread busy inside each operation.
const MAX_CONCURRENT_BITS: usize = 1 << 25;

/// Runs two tasks on numbers of about `bits` bits: side by side, or in turn where they are long.
/// The peak of memory is then that of one task, whatever the number of threads.
pub fn both<A: Send, B: Send>(
    bits: usize,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if bits <= MAX_CONCURRENT_BITS { rayon::join(a, b) } else { (a(), b()) }
}
