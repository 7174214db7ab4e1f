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
    #[error(transparent)]
    Remote(RemoteError),
    #[error("it keeps changing")]
    KeepsChanging,
    #[error(
        "there is no .ycd file in this folder or in the folders in it; if it is a mount point, is it mounted? \
         A text file must be named itself"
    )]
    NoFiles,
    #[error("no .ycd file begins with this prefix, or with those directly under it")]
    NoObjects,
    #[error("it was replaced while it was being read")]
    Replaced,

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

/// Why a call to a URL failed. No message holds a credential, or any part of the URL.
#[derive(Clone, Debug, thiserror::Error)]
pub enum RemoteError {
    /// `code` is S3's name for the refusal.
    #[error("the server answered {}", describe_status(*.status, .code.as_deref()))]
    Status { status: u16, code: Option<String> },
    #[error("the server has stalled")]
    Stalled,
    #[error("the connection to the server failed: {0}")]
    Connection(String),
    #[error("the server's certificate is not trusted ({0}); SSL_CERT_FILE names the authorities to trust")]
    Certificate(String),
    #[error("TLS with the server failed: {0}")]
    Tls(String),
    #[error("the server ignores Range, and would send the whole file")]
    IgnoresRange,
    #[error("the server redirects too often, away from TLS, or to an address that is not allowed")]
    BadRedirect,
    #[error("the bucket is in another region; set AWS_REGION={0}")]
    OtherRegion(String),
    #[error("the server's reply is malformed, or is not what was asked for")]
    Malformed,
    #[error("{0} must be a URL that begins with https:// or http://")]
    BadEndpoint(String),
    #[error("{0} has a character that it cannot hold")]
    BadCharacter(String),
    #[error("the AWS_* variables cannot be used: {0}")]
    Settings(String),
    #[error("the GOOGLE_* variables give no readable credentials of a service account or a user")]
    GoogleCredentials,
}

impl RemoteError {
    /// The cause without advice for the operator, and without any host's name.
    pub fn summary(&self) -> String {
        match self {
            Self::Status { status, .. } => format!("its server answered {status}"),
            Self::Stalled => "its server has stalled".into(),
            Self::Certificate(_) => "its server's certificate is not trusted".into(),
            Self::IgnoresRange => "its server ignores Range".into(),
            _ => "the call to its server failed".into(),
        }
    }

    /// Whether the same call may succeed if it is made again.
    pub fn is_transient(&self) -> bool {
        matches!(self, Self::Stalled | Self::Connection(_) | Self::Status { status: 408 | 429 | 500.., .. })
    }

    /// Whether the object may simply not exist. A bucket that hides its listing answers 403 for one that does not.
    pub fn may_mean_absent(&self) -> bool {
        matches!(self, Self::Status { status: 403 | 404 | 410, .. })
    }
}

fn describe_status(status: u16, code: Option<&str>) -> String {
    let reason = hyper::StatusCode::from_u16(status).ok().and_then(|status| status.canonical_reason());
    let code = code.map_or(String::new(), |code| format!(" ({code})"));
    let advice = if matches!(status, 401 | 403) {
        "; the credentials are missing or wrong, or do not allow this"
    } else {
        ""
    };
    format!("{status} {}{code}{advice}", reason.unwrap_or_default())
}

impl Cause {
    /// Makes the error for this cause at `path`, with the class that the cause belongs to.
    pub fn at(self, path: &Path) -> Error {
        use Cause::*;
        let fault = match self {
            System(_) | NoAnswer(_) | ReaderFailed(_) | Remote(_) | KeepsChanging | NoFiles | NoObjects
            | Replaced => Fault::Unavailable,
            Truncated { .. } | ImpossibleWord { .. } | Hole { .. } | BlankHead | Incomplete => Fault::Damaged,
            _ => Fault::Wrong,
        };
        Error { fault, path: path.into(), cause: self }
    }
}
