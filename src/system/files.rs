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
    // With an empty buffer, the call only returns the size of the list.
    rustix::fs::listxattr(path, &mut [0u8; 0]).is_ok_and(|size| size > 0)
}

#[cfg(not(target_os = "linux"))]
pub fn has_extended_attributes(_: &Path) -> bool {
    true
}

/// Fails if the file cannot grow to `length` bytes. Where that cannot be told, it succeeds.
pub fn reserve_space(file: &File, length: u64) -> Result<()> {
    #[cfg(target_os = "linux")]
    if let Err(error) = rustix::fs::fallocate(file, rustix::fs::FallocateFlags::empty(), 0, length)
        && matches!(error.raw_os_error(), libc::ENOSPC | libc::EDQUOT | libc::EFBIG)
    {
        return Err(error.into());
    }
    Ok(())
}
