//! What is wrong with an archive.

use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It cannot be read just now.
    Unavailable,
    /// It is not π, or not the part of π that its place says.
    Wrong,
    /// It has lost some of its digits.
    Damaged,
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("{path:?}: {cause}")]
pub struct Error {
    pub fault: Fault,
    pub path: PathBuf,
    pub cause: String,
}

impl Fault {
    pub fn at(self, path: &Path, cause: impl Into<String>) -> Error {
        Error { fault: self, path: path.into(), cause: cause.into() }
    }
}
