//! Sharing work among threads without multiplying its memory.

/// Above this many bits, one operation keeps every thread busy, so running two at once only costs memory.
const MAX_CONCURRENT_BITS: usize = 1 << 25;

/// Runs two tasks on numbers of about `bits` bits: concurrently if the numbers are short, and in turn if they are
/// long. For long numbers the peak memory is thus that of one task, whatever the number of threads.
pub fn both<A: Send, B: Send>(
    bits: usize,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if bits <= MAX_CONCURRENT_BITS { rayon::join(a, b) } else { (a(), b()) }
}
