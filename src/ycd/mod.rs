//! y-cruncher's compressed digit files: a header in ASCII, then digits packed into 64-bit words.

mod header;
mod words;

use std::path::Path;

pub use self::header::{Header, HeaderFault, MAX_HEADER_BYTES, SIGNATURE};
pub use self::words::{bytes_for, digits_a_word, find_hole, unpack};

pub fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ycd"))
}

/// Such files beside a set are other programs' business, as is the `._NAME.ycd` that macOS adds to a copy.
pub fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// y-cruncher calls a file `NAME - 1 (incomplete).ycd` until it is whole, and fills it in any order.
pub fn is_incomplete(path: &Path) -> bool {
    path.file_stem()
        .is_some_and(|stem| stem.as_encoded_bytes().to_ascii_lowercase().ends_with(b"(incomplete)"))
}
