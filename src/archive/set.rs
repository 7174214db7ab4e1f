//! A set of `.ycd` files, and the check that a header belongs to it.

use std::path::PathBuf;

use super::reference::ReferenceDigits;
use super::{Cause, Span};
use crate::ycd::Header;

/// What the files of a set must agree on.
pub struct Set {
    pub block_digits: u64,
    pub last_position: u64,
    /// The length of the first file's header.
    pub header_bytes: u64,
    /// The name of the file that gave `block_digits`.
    pub first_file: PathBuf,
    /// The name of the file that gave `last_position`.
    pub last_file: PathBuf,
}

impl Set {
    /// Checks the header of the file that should hold `span`, and returns the header's length in bytes.
    pub fn check_header(&self, span: Span, head: &[u8], reference: &ReferenceDigits) -> Result<u64, Cause> {
        let header = parse_header(head)?;
        for (key, found, expected) in [
            ("Base", header.radix.into(), span.radix.base().into()),
            ("Blocksize", header.block_digits, self.block_digits),
        ] {
            if found != expected {
                return Err(Cause::UnlikeItsSet { key, found, expected, other: self.first_file.clone() });
            }
        }
        reference.check_claim(span.radix, header.first_digits.as_deref())?;
        let block = (span.first - 1) / self.block_digits;
        if header.block != block {
            return Err(Cause::WrongBlock { found: header.block, expected: block });
        }
        if header.last != span.last || header.total.is_some_and(|total| total < self.last_position) {
            let found = header.total.unwrap_or(0);
            return Err(Cause::WrongTotal { found, end: self.last_position, other: self.last_file.clone() });
        }
        Ok(header.bytes as u64)
    }
}

pub fn parse_header(head: &[u8]) -> Result<Header, Cause> {
    if is_blank(head) {
        return Err(Cause::BlankHead);
    }
    Header::parse(head).map_err(|error| Cause::Header(error.fault))
}

/// Whether a file that starts with `head` has had its space reserved, but its start is not yet written.
pub fn is_blank(head: &[u8]) -> bool {
    head.starts_with(&[0; 64])
}
