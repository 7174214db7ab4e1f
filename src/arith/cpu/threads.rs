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
    if bits <= MAX_CONCURRENT_BITS { join(a, b) } else { (a(), b()) }
}

/// As `rayon::join`, which is long, and is compiled only once this way.
fn join<A: Send, B: Send>(a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    let mut a = Some(a);
    let mut b = Some(b);
    let mut a_output = None;
    let mut b_output = None;
    join_erased(&mut || a_output = a.take().map(|a| a()), &mut || b_output = b.take().map(|b| b()));
    a_output.zip(b_output).expect("both tasks have run")
}

fn join_erased(a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
    rayon::join(a, b);
}
