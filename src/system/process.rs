//! Signals, priorities and limits of this process.

#![expect(unsafe_code, reason = "it makes system calls")]

use std::ffi::CString;
use std::path::Path;
use std::sync::OnceLock;

use libc::c_int;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

const TERMINATION_SIGNALS: [c_int; 4] = [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM];

/// Makes termination signals end the process even when it is process 1 of a container, and ignores SIGXFSZ. This
/// suits commands that have nothing to clean up.
pub fn exit_on_signals() {
    extern "C" fn exit(signal: c_int) {
        // SAFETY: `_exit` may be called from a handler.
        unsafe { libc::_exit(128 + signal) }
    }
    // SAFETY: the handler touches no state.
    unsafe {
        // With SIGXFSZ ignored, exceeding the file size limit is a write error that can be reported.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        // The kernel delivers a signal to process 1 only if it has a handler.
        if std::process::id() == 1 {
            for signal in TERMINATION_SIGNALS {
                libc::signal(signal, exit as extern "C" fn(c_int) as libc::sighandler_t);
            }
        }
    }
}

/// Makes termination signals remove `path` before the process exits. Only the first call's path is used.
pub fn remove_if_interrupted(path: &Path) {
    static PATH: OnceLock<CString> = OnceLock::new();
    extern "C" fn remove_and_exit(signal: c_int) {
        // SAFETY: the path ends in a NUL and is never freed, and both calls may be made from a handler.
        unsafe {
            PATH.get().map(|path| libc::unlink(path.as_ptr()));
            libc::_exit(128 + signal)
        }
    }
    PATH.get_or_init(|| CString::new(path.as_os_str().as_encoded_bytes()).unwrap_or_default());
    for signal in TERMINATION_SIGNALS.into_iter().filter(|signal| !is_ignored(*signal)) {
        // SAFETY: the handler only reads what was set above.
        unsafe { libc::signal(signal, remove_and_exit as extern "C" fn(c_int) as libc::sighandler_t) };
    }
}

/// Whether `signal` is being ignored, as SIGHUP is under `nohup`.
pub fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only reads the present one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Adds `niceness` to the calling thread's nice value. Outside Linux it does nothing, since the value there belongs
/// to the whole process.
pub fn lower_thread_priority(niceness: i32) {
    if cfg!(target_os = "linux") {
        // SAFETY: `nice` has no preconditions, and a refusal does no harm.
        unsafe { libc::nice(niceness) };
    }
}

/// Raises the soft limit on open files to the hard limit. The usual 1,024 are too few for a busy server.
pub fn raise_open_file_limit() {
    let maximum = getrlimit(Resource::Nofile).maximum;
    // A refusal leaves the old limit, which still works.
    let _ = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });
}
