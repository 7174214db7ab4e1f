//! Sharing work among threads. The arithmetic forks only through this module, so that a benchmark can measure it.

/// Above this many bits, one operation keeps every thread busy, so running two at once only costs memory.
const MAX_CONCURRENT_BITS: usize = 1 << 25;

/// The number of threads to plan for.
pub fn count() -> usize {
    #[cfg(any(test, work_span))]
    if let Some(threads) = super::work_span::assumed_threads() {
        return threads;
    }
    rayon::current_num_threads()
}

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
pub fn join<A: Send, B: Send>(a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    let mut a = Some(a);
    let mut b = Some(b);
    let mut a_output = None;
    let mut b_output = None;
    join_erased(&mut || a_output = a.take().map(|a| a()), &mut || b_output = b.take().map(|b| b()));
    a_output.zip(b_output).expect("both tasks have run")
}

fn join_erased(a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
    #[cfg(any(test, work_span))]
    if super::work_span::assumed_threads().is_some() {
        return super::work_span::join(a, b);
    }
    rayon::join(a, b);
}

/// Runs `task` on each item, concurrently, and returns the results in order. Each item should be worth a fork.
pub fn map<T: Send, R: Send>(items: impl IntoIterator<Item = T>, task: impl Fn(T) -> R + Sync) -> Vec<R> {
    fn fill<T: Send, R: Send>(slots: &mut [(Option<T>, Option<R>)], task: &(impl Fn(T) -> R + Sync)) {
        match slots {
            [] => {}
            [(item, result)] => *result = item.take().map(task),
            _ => {
                let (front, back) = slots.split_at_mut(slots.len() / 2);
                join_erased(&mut || fill(front, task), &mut || fill(back, task));
            }
        }
    }
    let mut slots: Vec<_> = items.into_iter().map(|item| (Some(item), None)).collect();
    fill(&mut slots, &task);
    slots.into_iter().map(|(_, result)| result.expect("every task has run")).collect()
}

/// As [`map`], without results.
pub fn for_each<T: Send>(items: impl IntoIterator<Item = T>, task: impl Fn(T) + Sync) {
    map(items, task);
}
