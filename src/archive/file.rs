//! One file of an archive. It is checked before its first digit is read, and again if it is replaced.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use parking_lot::Mutex;

use super::mount::{Chunk, Mount};
use super::opening::{self, Opening};
use super::reader::Stamp;
use super::{Error, Fault, Span, plain_text};
use crate::text::digit_file::ycd::{self, Header};

/// Any header, and the opening in either format.
pub const HEAD_BYTES: u64 = ycd::LONGEST_HEADER as u64 + opening::DIGITS;

const MOST_SCANNED: u64 = 1_000_000_000;
const SCAN_STEP: u64 = 1 << 20;

/// What the `.ycd` files of a set must agree on.
pub struct Set {
    pub block_digits: u64,
    pub last_position: u64,
    /// The names of the files that those two came from.
    pub first_file: PathBuf,
    pub last_file: PathBuf,
}

pub struct File {
    pub path: PathBuf,
    pub span: Span,
    /// `None` for plain text.
    set: Option<Arc<Set>>,
    mount: Arc<Mount>,
    opening: Arc<Opening>,
    checked: Mutex<Option<Checked>>,
}

#[derive(Clone, Copy)]
struct Checked {
    stamp: Stamp,
    /// The byte at which the digits begin.
    offset: u64,
    /// The first position in plain text that was found to hold no digit. It shifts all that follow.
    stray: Option<u64>,
}

impl File {
    pub(super) fn new(
        path: PathBuf,
        span: Span,
        set: Option<Arc<Set>>,
        mount: &Arc<Mount>,
        opening: &Arc<Opening>,
    ) -> Self {
        let (mount, opening) = (Arc::clone(mount), Arc::clone(opening));
        Self { path, span, set, mount, opening, checked: Mutex::default() }
    }

    /// `None` unless the file has passed its check.
    pub(super) fn stamp(&self) -> Option<Stamp> {
        self.checked.lock().map(|checked| checked.stamp)
    }

    pub(super) async fn inspect(&self) -> Result<(), Error> {
        self.layout().await.map(drop)
    }

    /// Looks through plain text for a byte that is no digit, such as a line break.
    pub(super) async fn scan(&self) -> Result<(), Error> {
        let end = if self.set.is_some() { 0 } else { self.span.last.min(MOST_SCANNED) + 1 };
        for start in (1..end).step_by(SCAN_STEP as usize) {
            self.read(start..end.min(start + SCAN_STEP)).await?;
        }
        Ok(())
    }

    /// `positions` must lie within the file.
    pub async fn read(&self, positions: Range<u64>) -> Result<Vec<u8>, Error> {
        let bytes = self.bytes_for(&positions);
        for _ in 0..2 {
            let Checked { stamp, offset, stray } = self.layout().await?;
            let chunk = self.mount.read(&self.path, offset + bytes.start..offset + bytes.end).await?;
            if chunk.stamp == stamp {
                return match stray.filter(|stray| *stray < positions.end) {
                    Some(stray) => Err(self.no_digit_at(stray)),
                    None => self.decode(chunk.bytes, &positions),
                };
            }
            *self.checked.lock() = None;
        }
        Err(Fault::Unavailable.at(&self.path, "it keeps changing"))
    }

    /// Refuses the file unless `found` and `ours`, both from position `first`, agree as far as both go.
    pub fn compare(&self, first: u64, found: &[u8], ours: &[u8]) -> Result<(), Error> {
        let difference = found.iter().zip(ours).position(|(found, ours)| found != ours);
        difference.map_or(Ok(()), |index| {
            let (position, found, ours) = (first + index as u64, found[index] as char, ours[index] as char);
            let cause = format!("it differs from π at position {position}: it has {found}, and π has {ours}");
            Err(Fault::Wrong.at(&self.path, cause))
        })
    }

    async fn layout(&self) -> Result<Checked, Error> {
        if let Some(checked) = *self.checked.lock() {
            return Ok(checked);
        }
        let head = Box::pin(self.mount.read(&self.path, 0..HEAD_BYTES)).await?;
        let offset = self.check(&head)?;
        Ok(*self.checked.lock().insert(Checked { stamp: head.stamp, offset, stray: None }))
    }

    /// Returns the byte at which the digits begin.
    pub(super) fn check(&self, head: &Chunk) -> Result<u64, Error> {
        let (Span { radix, first, last }, wrong) = (self.span, |cause| Fault::Wrong.at(&self.path, cause));
        let offset = match &self.set {
            Some(set) => self.check_header(set, &head.bytes).map_err(wrong)?,
            None => plain_text::begins_like_pi(&head.bytes, |radix| self.opening.digits(radix))
                .and_then(|(found, offset)| (found == radix).then_some(offset))
                .ok_or_else(|| wrong("it no longer begins like π".into()))?,
        };
        let (length, needed) = (head.stamp.length, offset + self.bytes_for(&(first..last + 1)).end);
        if length < needed {
            let cause = format!("it is cut short: it has {length} bytes, and its digits need {needed}");
            return Err(Fault::Damaged.at(&self.path, cause));
        }
        let known = first..last.min(opening::DIGITS) + 1;
        if !known.is_empty() {
            let bytes = head.bytes.iter().skip(offset as usize).take(self.bytes_for(&known).end as usize);
            let digits = self.decode(bytes.copied().collect(), &known).map_err(|error| wrong(error.cause))?;
            self.compare(first, &digits, &self.opening.digits(radix)[first as usize..])?;
        }
        Ok(offset)
    }

    fn check_header(&self, set: &Set, head: &[u8]) -> Result<u64, String> {
        let Span { radix, first, last } = self.span;
        let header = parse_header(head)?;
        for (key, found, expected) in [
            ("Base", header.radix.into(), radix.base().into()),
            ("Blocksize", header.block_digits, set.block_digits),
        ] {
            if found != expected {
                let other = &set.first_file;
                return Err(format!("its header has {key} {found}, but that of {other:?} has {expected}"));
            }
        }
        self.opening.check_claim(radix, header.first_digits.as_deref())?;
        let block = (first - 1) / set.block_digits;
        if header.block != block {
            return Err(format!("its header has BlockID {}, but its name says {block}", header.block));
        }
        if header.last != last || header.total.is_some_and(|total| total < set.last_position) {
            let (total, other, end) = (header.total.unwrap_or(0), &set.last_file, set.last_position);
            return Err(format!(
                "its header has TotalDigits {total}, but the set ends at {end}, in {other:?}"
            ));
        }
        Ok(header.bytes as u64)
    }

    /// Counted from where the digits begin.
    fn bytes_for(&self, positions: &Range<u64>) -> Range<u64> {
        let indices = positions.start - self.span.first..positions.end - self.span.first;
        if self.set.is_some() { ycd::bytes_for(&indices, self.span.radix.base()) } else { indices }
    }

    fn decode(&self, bytes: Vec<u8>, positions: &Range<u64>) -> Result<Vec<u8>, Error> {
        let (radix, damaged) = (self.span.radix, |cause| Fault::Damaged.at(&self.path, cause));
        if self.set.is_none() {
            return plain_text::digits(bytes, radix).map_err(|index| {
                let position = positions.start + index;
                self.checked.lock().iter_mut().for_each(|checked| checked.stray = Some(position));
                self.no_digit_at(position)
            });
        }
        let per_word = ycd::digits_a_word(radix.base());
        let skipped = (positions.start - self.span.first) % per_word;
        let mut digits = ycd::unpack(&bytes, radix.base()).map_err(|word| {
            let position = positions.start - skipped + word * per_word;
            damaged(format!("its word at position {position} is impossible: it has more than 19 digits"))
        })?;
        digits.truncate((skipped + positions.end - positions.start) as usize);
        digits.drain(..skipped as usize);
        Ok(digits)
    }

    fn no_digit_at(&self, position: u64) -> Error {
        let cause = format!("it has no digit at position {position}; text must be bare digits on one line");
        Fault::Wrong.at(&self.path, cause)
    }
}

pub fn parse_header(head: &[u8]) -> Result<Header, String> {
    Header::parse(&head[..head.len().min(ycd::LONGEST_HEADER)]).map_err(|unreadable| unreadable.reason)
}
