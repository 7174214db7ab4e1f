//! Hints to the operating system. They change speed and footprint, never results.

/// glibc keeps freed memory, which a container's limit would count against us.
pub fn trim_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it has no preconditions.
    unsafe {
        libc::malloc_trim(0)
    };
}

/// Linux keeps a priority for each thread. Elsewhere this would slow the whole process.
pub fn lower_thread_priority(niceness: i32) {
    if cfg!(target_os = "linux") {
        // SAFETY: it has no preconditions, and a refusal does no harm.
        unsafe { libc::nice(niceness) };
    }
}

/// The usual soft limit of 1,024 files is too few for a busy server.
pub fn raise_open_file_limit() {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the pointer is to a live value, and a refusal does no harm.
    unsafe {
        if libc::getrlimit(libc::RLIMIT_NOFILE, &mut limit) == 0 {
            limit.rlim_cur = limit.rlim_max;
            libc::setrlimit(libc::RLIMIT_NOFILE, &limit);
        }
    }
}
