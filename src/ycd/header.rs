//! The header of a `.ycd` file.

use crate::text::quoted;

pub const SIGNATURE: &[u8] = b"#Compressed Digit File";
pub const MAX_HEADER_BYTES: usize = 4096;

/// What a header says about the digits after it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    pub radix: u32,
    /// The positions in the constant of the file's first and last digit.
    pub first: u64,
    pub last: u64,
    /// How many digits a full file of this set holds.
    pub block_digits: u64,
    /// The file's number in its set, from 0.
    pub block: u64,
    /// The number of digits in the whole set. Only a short last file has to state it.
    pub total: Option<u64>,
    /// How the constant begins, with its point.
    pub first_digits: Option<String>,
    /// The header's length in bytes, including its closing NUL.
    pub bytes: usize,
    /// The number of line breaks in the header.
    pub lines: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HeaderError {
    pub line: u64,
    pub fault: HeaderFault,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum HeaderFault {
    #[error("this has no whole .ycd header")]
    Unterminated,
    #[error("the .ycd header lacks {0}")]
    MissingField(&'static str),
    #[error("{name} cannot be {}", quoted(value))]
    BadField { name: &'static str, value: String },
    #[error("only version 1 of .ycd is known, and this is {}", quoted(.0))]
    UnknownVersion(String),
    #[error("block {0} lies past the end of its digits")]
    BlockPastEnd(u64),
}

impl Header {
    /// Parses a header. `start` is at least the file's first [`MAX_HEADER_BYTES`] bytes, or the whole file.
    pub fn parse(start: &[u8]) -> Result<Self, HeaderError> {
        let start = &start[..start.len().min(MAX_HEADER_BYTES)];
        let refuse = |line, fault| HeaderError { line, fault };
        let end = memchr::memchr(0, start).filter(|_| start.starts_with(SIGNATURE));
        let end = end.ok_or(refuse(1, HeaderFault::Unterminated))?;
        let text = String::from_utf8_lossy(&start[..end]);
        let field = |name: &'static str| {
            let value = |line: &'_ str| Some(line.strip_prefix(name)?.strip_prefix(':')?.trim().to_owned());
            let found = text.lines().zip(1..).find_map(|(text, line)| Some((value(text)?, line)));
            found.ok_or(refuse(1, HeaderFault::MissingField(name)))
        };
        let number = |name: &'static str, is_valid: fn(&u64) -> bool| {
            let (value, line) = field(name)?;
            value.parse().ok().filter(is_valid).ok_or(refuse(line, HeaderFault::BadField { name, value }))
        };

        let (version, line) = field("FileVersion")?;
        if !version.starts_with("1.") {
            return Err(refuse(line, HeaderFault::UnknownVersion(version)));
        }
        let radix = number("Base", |base| matches!(base, 10 | 16))? as u32;
        let size = number("Blocksize", |size| *size > 0)?;
        let block = number("BlockID", |_| true)?;
        let total = if field("TotalDigits").is_ok() { number("TotalDigits", |_| true)? } else { 0 };
        let earlier =
            block.checked_mul(size).filter(|earlier| *earlier < 1 << 62 && (total == 0 || total > *earlier));
        let earlier = earlier.ok_or(refuse(1, HeaderFault::BlockPastEnd(block)))?;
        let last = earlier.saturating_add(size).min(if total == 0 { u64::MAX - 1 } else { total });
        Ok(Self {
            radix,
            first: earlier + 1,
            last,
            block_digits: size,
            block,
            total: (total > 0).then_some(total),
            first_digits: field("FirstDigits").ok().map(|(digits, _)| digits),
            bytes: end + 1,
            lines: text.matches('\n').count() as u64,
        })
    }
}
