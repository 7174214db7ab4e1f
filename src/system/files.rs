//! Descriptors, attributes and space.

#![expect(unsafe_code, reason = "it makes system calls")]

use std::fs::File;
use std::io::{Error, Result, Write};
use std::os::fd::{FromRawFd, RawFd};
use std::path::Path;

/// A copy that shares the descriptor's position and its mode of appending.
pub fn duplicate_for_writing(descriptor: RawFd) -> Result<File> {
    // SAFETY: any number may be asked about.
    let copy = unsafe { libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 0) };
    if copy < 0 {
        return Err(Error::last_os_error());
    }
    // SAFETY: the copy is open, and ours alone.
    let mut file = unsafe { File::from_raw_fd(copy) };
    // Writing nothing fails where writing something would.
    file.write(&[]).map(|_| file)
}

/// Access control lists are among them.
#[cfg(target_os = "linux")]
pub fn has_extended_attributes(path: &Path) -> bool {
    let Ok(path) = std::ffi::CString::new(path.as_os_str().as_encoded_bytes()) else {
        return false;
    };
    // SAFETY: the path ends in a NUL, and with no room given, only the list's size is returned.
    unsafe { libc::listxattr(path.as_ptr(), std::ptr::null_mut(), 0) > 0 }
}

#[cfg(not(target_os = "linux"))]
pub fn has_extended_attributes(_: &Path) -> bool {
    true
}

/// Fails if the file cannot grow to `length` bytes. Where that cannot be told, it succeeds.
pub fn reserve_space(file: &File, length: u64) -> Result<()> {
    #[cfg(target_os = "linux")]
    // SAFETY: the file is open.
    if unsafe { libc::fallocate(std::os::fd::AsRawFd::as_raw_fd(file), 0, 0, length as _) } != 0 {
        let error = Error::last_os_error();
        if matches!(error.raw_os_error(), Some(libc::ENOSPC | libc::EDQUOT | libc::EFBIG)) {
            return Err(error);
        }
    }
    Ok(())
}
