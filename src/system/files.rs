//! File descriptors, extended attributes and disk space.

#![expect(unsafe_code, reason = "it makes system calls")]

use std::fs::File;
use std::io::{Error, Result, Write};
use std::os::fd::{FromRawFd, RawFd};
use std::path::Path;

/// Duplicates `descriptor`, and fails unless it is open for writing. The copy shares its offset and append mode.
pub fn duplicate_for_writing(descriptor: RawFd) -> Result<File> {
    // SAFETY: `fcntl` returns an error for a number that is not an open descriptor.
    let copy = unsafe { libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 0) };
    if copy < 0 {
        return Err(Error::last_os_error());
    }
    // SAFETY: the copy is open, and ours alone.
    let mut file = unsafe { File::from_raw_fd(copy) };
    // An empty write fails if the descriptor is not writable.
    file.write(&[]).map(|_| file)
}

/// Whether the file has extended attributes, which include access control lists.
#[cfg(target_os = "linux")]
pub fn has_extended_attributes(path: &Path) -> bool {
    // With an empty buffer, the call only returns the size of the list.
    rustix::fs::listxattr(path, &mut [0u8; 0]).is_ok_and(|size| size > 0)
}

/// Outside Linux, every file is assumed to have extended attributes.
#[cfg(not(target_os = "linux"))]
pub fn has_extended_attributes(_: &Path) -> bool {
    true
}

/// Reserves disk space for `length` bytes, and fails if there is not enough. Where the system cannot reserve space,
/// the call succeeds.
pub fn reserve_space(file: &File, length: u64) -> Result<()> {
    #[cfg(target_os = "linux")]
    if let Err(error) = rustix::fs::fallocate(file, rustix::fs::FallocateFlags::empty(), 0, length)
        && matches!(error.raw_os_error(), libc::ENOSPC | libc::EDQUOT | libc::EFBIG)
    {
        return Err(error.into());
    }
    Ok(())
}
