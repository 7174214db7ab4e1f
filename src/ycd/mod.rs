//! y-cruncher's compressed digit files: a header in ASCII, then digits packed into 64-bit words.

mod header;
mod words;

use std::path::Path;

pub use self::header::{Header, HeaderFault, MAX_HEADER_BYTES, SIGNATURE};
pub use self::words::{Words, bytes_for, digits_per_word, find_hole, unpack};

pub fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ycd"))
}

/// Whether the name starts with a dot. Such files are no part of a set, like the `._NAME.ycd` that macOS adds to a
/// copy.
pub fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// Whether y-cruncher is still writing the file. It fills a file in any order, and calls it `NAME - 1
/// (incomplete).ycd` until it is whole.
pub fn is_incomplete(path: &Path) -> bool {
    path.file_stem()
        .is_some_and(|stem| stem.as_encoded_bytes().to_ascii_lowercase().ends_with(b"(incomplete)"))
}
