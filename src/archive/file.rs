//! One file of an archive. It is checked before its first digit is read, and again if it is replaced.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

use super::place::reader::Stamp;
use super::place::{Chunk, Place};
use super::reference::{self, ReferenceDigits};
use super::set::Set;
use super::{Cause, Error, Fault, Span, plain_text};
use crate::scan::Piece;
use crate::ycd;

/// The bytes that are read to check a file. They cover any header and the reference digits, in either format.
pub const HEAD_BYTES: u64 = ycd::MAX_HEADER_BYTES as u64 + reference::DIGITS;

/// The digits of a text file that are scanned for stray bytes before any request needs them.
const EAGER_SCAN_DIGITS: u64 = 1_000_000_000;
/// The same for a URL, where the traffic may be paid for.
const EAGER_REMOTE_SCAN_DIGITS: u64 = 1 << 20;
/// The digits that one step of a scan reads.
const SCAN_STEP: u64 = 1 << 20;

/// A zero word at the end of a file counts as a hole only if it holds at least this many digits. Fewer digits could
/// all be zero by chance.
const MIN_HOLE_DIGITS: u64 = 10;

/// A `.ycd` file or a text file, and the positions that it holds.
pub struct File {
    pub path: PathBuf,
    pub span: Span,
    pub(super) place: Arc<Place>,
    /// The set that a `.ycd` file belongs to, or `None` for plain text.
    set: Option<Arc<Set>>,
    reference: Arc<ReferenceDigits>,
    version: Mutex<Option<Version>>,
    /// This lock is held while the header is read and checked.
    checking: tokio::sync::Mutex<()>,
    /// This lock is held for each step of a scan, so that concurrent reads share the scan and do not repeat it.
    scan_step: tokio::sync::Mutex<()>,
    has_background_scan: AtomicBool,
}

/// What is known about the version of the file that last passed its check.
#[derive(Clone, Copy)]
struct Version {
    stamp: Stamp,
    /// The byte at which the digits begin.
    offset: u64,
    /// Every position before this one is known to hold a digit. A text file must be scanned to know that, since one
    /// stray byte would shift all later digits.
    scanned: u64,
}

impl File {
    pub(super) fn new(
        path: PathBuf,
        span: Span,
        set: Option<Arc<Set>>,
        place: &Arc<Place>,
        reference: &Arc<ReferenceDigits>,
    ) -> Self {
        Self {
            path,
            span,
            place: Arc::clone(place),
            set,
            reference: Arc::clone(reference),
            version: Mutex::default(),
            checking: tokio::sync::Mutex::default(),
            scan_step: tokio::sync::Mutex::default(),
            has_background_scan: AtomicBool::new(false),
        }
    }

    /// The stamp of the version that passed its check, or `None` if none has.
    pub(super) fn stamp(&self) -> Option<Stamp> {
        self.version.lock().map(|version| version.stamp)
    }

    /// Checks the header, the length and the first digits, unless the file has passed already.
    pub(super) async fn inspect(&self) -> Result<(), Error> {
        self.version().await.map(drop)
    }

    /// Scans the start of a text file, so that a fault is reported before any request meets it.
    pub(super) async fn scan(&self) -> Result<(), Error> {
        if self.set.is_some() {
            return Ok(());
        }
        let eager = if self.place.is_remote() { EAGER_REMOTE_SCAN_DIGITS } else { EAGER_SCAN_DIGITS };
        self.scan_until(self.span.last.min(eager) + 1).await.map(drop)
    }

    /// Whether a listing gave the file too few bytes for its digits, after a header as long as its set's first.
    pub(super) fn seems_cut_short(&self) -> bool {
        let needed =
            |set: &Set| set.header_bytes + self.bytes_to_read(&(self.span.first..self.span.last + 1)).end;
        self.place
            .listed_length(&self.path)
            .zip(self.set.as_deref())
            .is_some_and(|(length, set)| length < needed(set))
    }

    /// Reads the digits at `positions`, which must lie within the file.
    pub async fn read(self: &Arc<Self>, positions: Range<u64>) -> Result<Vec<u8>, Error> {
        Ok(self.read_piece(positions.clone()).await?.0.into_digits(positions))
    }

    /// Reads `positions` without unpacking them, and gives the stamp of the version that was read. In a text file, the
    /// read waits until every earlier byte has been scanned.
    pub(super) async fn read_piece(self: &Arc<Self>, positions: Range<u64>) -> Result<(Piece, Stamp), Error> {
        for _ in 0..2 {
            let mut version = self.version().await?;
            if version.scanned < positions.start {
                self.scan_in_background(positions.start);
                version = Box::pin(self.scan_until(positions.start)).await?;
            }
            if let Some(piece) = self.read_version(version, &positions).await? {
                return Ok((piece, version.stamp));
            }
        }
        Err(Cause::KeepsChanging.at(&self.path))
    }

    pub fn is_remote(&self) -> bool {
        self.place.is_remote()
    }

    /// Fails at the first digit where `found` differs from `ours`. Both start at position `first`, and the shorter
    /// one ends the comparison.
    pub fn compare(&self, first: u64, found: &[u8], ours: &[u8]) -> Result<(), Error> {
        let Some(index) = found.iter().zip(ours).position(|(found, ours)| found != ours) else {
            return Ok(());
        };
        let position = first + index as u64;
        Err(Cause::WrongDigit { position, found: found[index].into(), expected: ours[index].into() }
            .at(&self.path))
    }

    /// Scans up to `end` on a separate task. A long scan outlasts the request that needs it, and must go on so that
    /// the client's next try succeeds.
    fn scan_in_background(self: &Arc<Self>, end: u64) {
        if !self.has_background_scan.swap(true, Ordering::Relaxed) {
            let file = Arc::clone(self);
            tokio::spawn(async move {
                file.scan_until(end).await.ok();
                file.has_background_scan.store(false, Ordering::Relaxed);
            });
        }
    }

    /// Scans until every position before `end` is known to hold a digit, starting where the last scan stopped.
    async fn scan_until(&self, end: u64) -> Result<Version, Error> {
        let mut has_changed = false;
        loop {
            let _step = self.scan_step.lock().await;
            let version = self.version().await?;
            if version.scanned >= end {
                return Ok(version);
            }
            let step = version.scanned..end.min(version.scanned + SCAN_STEP);
            if self.read_version(version, &step).await?.is_none() && std::mem::replace(&mut has_changed, true)
            {
                return Err(Cause::KeepsChanging.at(&self.path));
            }
        }
    }

    /// Reads `positions`, or returns `None` if the file no longer matches `version`. The range must start at or
    /// before `version.scanned`.
    async fn read_version(&self, version: Version, positions: &Range<u64>) -> Result<Option<Piece>, Error> {
        let bytes = self.bytes_to_read(positions);
        let chunk =
            self.place.read(&self.path, version.offset + bytes.start..version.offset + bytes.end).await?;
        if chunk.stamp != version.stamp {
            self.version.lock().take_if(|known| known.stamp == version.stamp);
            return Ok(None);
        }
        if self.set.is_some() {
            return self.words(chunk.bytes, positions).map(Some);
        }
        let digits = plain_text::digits(chunk.bytes, self.span.radix);
        let scanned = digits.as_ref().map_or_else(|stray| positions.start + stray.index, |_| positions.end);
        if let Some(known) = self.version.lock().as_mut().filter(|known| known.stamp == version.stamp) {
            known.scanned = known.scanned.max(scanned);
        }
        let digits = digits.map_err(|stray| stray.cause(positions.start).at(&self.path))?;
        Ok(Some(Piece::Text { first: positions.start, digits }))
    }

    /// The version that passed its check. The file is checked first if there is none.
    async fn version(&self) -> Result<Version, Error> {
        if let Some(version) = *self.version.lock() {
            return Ok(version);
        }
        // Requests that come together share one read of the header.
        let _checking = self.checking.lock().await;
        if let Some(version) = *self.version.lock() {
            return Ok(version);
        }
        self.admit(&Box::pin(self.place.read(&self.path, 0..HEAD_BYTES)).await?)
    }

    /// Checks the file by its first bytes, as [`Self::inspect`] does once it has read them.
    pub(super) fn inspect_head(&self, head: &Chunk) -> Result<(), Error> {
        self.admit(head).map(drop)
    }

    /// Makes the version that has this `head` the one to read, if it passes its check.
    fn admit(&self, head: &Chunk) -> Result<Version, Error> {
        let offset = self.check(head)?;
        let scanned = if self.set.is_some() { u64::MAX } else { self.span.first };
        Ok(*self.version.lock().insert(Version { stamp: head.stamp, offset, scanned }))
    }

    /// Checks the file by its first bytes, and returns the byte at which the digits begin.
    fn check(&self, head: &Chunk) -> Result<u64, Error> {
        let Span { radix, first, last } = self.span;
        let offset = match &self.set {
            Some(set) => set.check_header(self.span, &head.bytes, &self.reference),
            None => plain_text::begins_like_pi(&head.bytes, |radix| self.reference.digits(radix))
                .and_then(|(found, offset)| (found == radix).then_some(offset))
                .ok_or(Cause::NoLongerPi),
        };
        let offset = offset.map_err(|cause| cause.at(&self.path))?;
        let needed = offset + self.bytes_to_read(&(first..last + 1)).end;
        if head.stamp.length < needed {
            return Err(Cause::Truncated { length: head.stamp.length, needed }.at(&self.path));
        }
        let known = first..last.min(reference::DIGITS) + 1;
        if known.is_empty() {
            return Ok(offset);
        }
        let bytes = head.bytes.get(offset as usize..).unwrap_or_default();
        let bytes = &bytes[..bytes.len().min(self.bytes_to_read(&known).end as usize)];
        let digits = match self.set {
            Some(_) => self.words(bytes.into(), &known).map(|piece| piece.into_digits(known.clone())),
            None => {
                plain_text::digits(bytes.into(), radix).map_err(|stray| stray.cause(first).at(&self.path))
            }
        };
        // A file whose first digits cannot be decoded is no copy of π, unless a hole shows that it is unfinished.
        let digits = digits.map_err(|error| match error.cause {
            Cause::Hole { .. } => error,
            _ => Error { fault: Fault::Wrong, ..error },
        })?;
        self.compare(first, &digits, &self.reference.digits(radix)[first as usize..]).map(|()| offset)
    }

    /// The bytes to read for `positions`, counted from where the digits begin. In a `.ycd` file they include one more
    /// word on each side, so that the edge of a hole can be seen.
    fn bytes_to_read(&self, positions: &Range<u64>) -> Range<u64> {
        let Span { radix, first, last } = self.span;
        let indices = positions.start - first..positions.end - first;
        if self.set.is_none() {
            return indices;
        }
        let margin = ycd::digits_per_word(radix.base());
        let widened = indices.start.saturating_sub(margin)..(indices.end + margin).min(last + 1 - first);
        ycd::bytes_for(&widened, radix.base())
    }

    /// Checks the words that hold `positions`, among the `.ycd` bytes that [`Self::bytes_to_read`] gives for them.
    fn words(&self, bytes: Vec<u8>, positions: &Range<u64>) -> Result<Piece, Error> {
        let Span { radix, first, last } = self.span;
        let per_word = ycd::digits_per_word(radix.base());
        let first_word = self.bytes_to_read(positions).start / 8;
        let position_of = |word: usize| first + (first_word + word as u64) * per_word;
        let word_of = |position: u64| ((position - first) / per_word - first_word) as usize;
        let wanted = word_of(positions.start)..word_of(positions.end - 1) + 1;

        let words = bytes.as_chunks::<8>().0;
        let significant = match words {
            // Zeros that begin in the word before are a hole, however few digits the last word holds.
            [.., [.., 0], [0, 0, 0, 0, 0, 0, 0, 0]] => words,
            [rest @ .., [0, 0, 0, 0, 0, 0, 0, 0]] if last + 1 - position_of(rest.len()) < MIN_HOLE_DIGITS => {
                rest
            }
            _ => words,
        };
        if let Some(word) = ycd::find_hole(significant, wanted.clone()) {
            return Err(Cause::Hole { position: position_of(word) }.at(&self.path));
        }
        let words = ycd::Words::new(bytes, wanted.clone(), radix.base())
            .map_err(|word| Cause::ImpossibleWord { position: position_of(word) }.at(&self.path))?;
        Ok(Piece::Packed { first: position_of(wanted.start), words })
    }
}
