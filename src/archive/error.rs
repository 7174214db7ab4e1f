//! What is wrong with an archive.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::text::quoted;
use crate::ycd::HeaderFault;

/// The classes of error that callers treat differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The file cannot be read now, but may be readable later.
    Unavailable,
    /// The file is not π, or not the part of π that its name says.
    Wrong,
    /// The file lacks some of its digits, which casts no doubt on the other files of its set.
    Damaged,
}

/// A problem with one file or folder of an archive.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{path:?}: {cause}")]
pub struct Error {
    pub fault: Fault,
    pub path: PathBuf,
    pub cause: Cause,
}

/// The exact problem with a path. In the messages, "it" is that path.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Cause {
    /// The operating system's own message.
    #[error("{0}")]
    System(String),
    #[error("it gave no answer in {} s", .0.as_secs())]
    NoAnswer(Duration),
    #[error("the process that reads it failed: {0}")]
    ReaderFailed(ReaderError),
    #[error("it keeps changing")]
    KeepsChanging,
    #[error(
        "there is no .ycd file in this folder or in the folders in it; if it is a mount point, is it mounted? \
         A text file must be named itself"
    )]
    NoFiles,

    #[error("it is a folder, not a file")]
    IsFolder,
    #[error(transparent)]
    Header(HeaderFault),
    #[error("it is block {block}, and so is {other:?}")]
    RepeatedBlock { block: u64, other: PathBuf },
    #[error("it would end past position {limit}")]
    TooDeep { limit: u64 },
    #[error("it is no .ycd file, and does not begin with π's digits in radix 10 or 16")]
    NotPi,
    #[error("it no longer begins like π")]
    NoLongerPi,
    #[error("its header lacks FirstDigits, so nothing shows that it holds π")]
    NoFirstDigits,
    #[error("it holds another constant: its FirstDigits are {}, which is not π in radix {radix}", quoted(.claim))]
    OtherConstant { claim: String, radix: u32 },
    #[error("its header has {key} {found}, but that of {other:?} has {expected}")]
    UnlikeItsSet { key: &'static str, found: u64, expected: u64, other: PathBuf },
    #[error("its header has BlockID {found}, but its name says {expected}")]
    WrongBlock { found: u64, expected: u64 },
    #[error("its header has TotalDigits {found}, but the set ends at {end}, in {other:?}")]
    WrongTotal { found: u64, end: u64, other: PathBuf },
    #[error("it differs from π at position {position}: it has {found}, and π has {expected}")]
    WrongDigit { position: u64, found: char, expected: char },
    #[error("it has no digit at position {position}; text must be bare digits on one line")]
    StrayByte { position: u64 },

    #[error("it is cut short: it has {length} bytes, and its digits need {needed}")]
    Truncated { length: u64, needed: u64 },
    #[error("its word at position {position} is impossible: it has more than 19 digits")]
    ImpossibleWord { position: u64 },
    #[error("it has only zeros at position {position}, like an unfinished copy")]
    Hole { position: u64 },
    #[error("it begins with zeros, like an unfinished copy")]
    BlankHead,
    #[error("its name says that y-cruncher has not finished writing it")]
    Incomplete,
}

/// Why a reader process gave no reply to a request.
#[derive(Clone, Debug, thiserror::Error)]
pub enum ReaderError {
    /// The task that carried the request ended before the reply came.
    #[error("it was interrupted")]
    Interrupted,
    /// The operating system's message about starting the process or talking to it.
    #[error("{0}")]
    System(String),
}

impl Cause {
    /// Makes the error for this cause at `path`, with the class that the cause belongs to.
    pub fn at(self, path: &Path) -> Error {
        use Cause::*;
        let fault = match self {
            System(_) | NoAnswer(_) | ReaderFailed(_) | KeepsChanging | NoFiles => Fault::Unavailable,
            Truncated { .. } | ImpossibleWord { .. } | Hole { .. } | BlankHead | Incomplete => Fault::Damaged,
            _ => Fault::Wrong,
        };
        Error { fault, path: path.into(), cause: self }
    }
}
