//! Digits that somebody else computed, read from y-cruncher's files or from plain text.
//!
//! Nothing here proves a digit. It only refuses files that are plainly not what they claim to be.

mod discovery;
mod error;
mod file;
mod location;
pub mod objects;
mod place;
pub mod plain_text;
mod reading;
mod reference;
mod set;
mod startup;
mod unlisted;

use std::cmp::Reverse;
use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use futures_util::stream::BoxStream;
use futures_util::{StreamExt, TryStreamExt, stream};
use tokio::sync::OwnedSemaphorePermit;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use self::discovery::Found;
pub use self::error::{Cause, Error, Fault};
pub use self::file::File;
pub use self::location::{Location, LocationError};
use self::place::Place;
pub use self::place::{Access, Traffic, reader};
pub use self::reading::Reading;
use self::reference::ReferenceDigits;
pub use self::startup::open_in_background;
use crate::arith::Radix;

/// How long startup waits to learn whether an archive is wrong.
const SURVEY_TIME: Duration = Duration::from_secs(2);
/// The headers that are checked concurrently. They take a third of a mount's readers, and leave the rest to requests.
const HEADERS_AT_ONCE: usize = place::READERS / 3;
/// The most headers in a bucket that are read at the start, because their files seem to be cut short.
const MAX_SURVEYED_OBJECTS: usize = 4;

/// A range of positions that an archive holds, with both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub radix: Radix,
    pub first: u64,
    pub last: u64,
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "positions {} to {} in radix {}", self.first, self.last, self.radix.base())
    }
}

/// The files that have been found under the `--archive` paths, and the positions that they hold.
pub struct Archive {
    reference: Arc<ReferenceDigits>,
    /// The files found under each path, or `None` while that path has not answered.
    found: Vec<Option<Found>>,
    /// All the files, sorted by radix and then by first position.
    files: Vec<Arc<File>>,
    /// The files that reach further than any before them in `files`. Reads use only these.
    covering: Vec<Arc<File>>,
    spans: Vec<Span>,
}

impl Archive {
    /// Opens the archive, and waits for every path. It reads only the headers that it needs to find the spans.
    pub async fn open(locations: &[Location], access: &Access) -> Result<Self, Error> {
        let reference = Arc::default();
        let mut found = Vec::new();
        for location in locations {
            found.push(Some(
                discovery::find(&location.path, &Place::new(location, access)?, &reference).await?,
            ));
        }
        Ok(Self::new(reference, found))
    }

    fn new(reference: Arc<ReferenceDigits>, found: Vec<Option<Found>>) -> Self {
        let mut files: Vec<_> = found.iter().flatten().flat_map(|found| found.files.clone()).collect();
        files.sort_by_key(|file| (file.span.radix.base(), file.span.first, Reverse(file.span.last)));
        let mut covering = Vec::new();
        let mut spans = Vec::<Span>::new();
        for file in &files {
            match spans.last_mut().filter(|span| span.radix == file.span.radix) {
                Some(span) if file.span.last <= span.last => continue,
                Some(span) if file.span.first <= span.last + 1 => span.last = file.span.last,
                _ => spans.push(file.span),
            }
            covering.push(Arc::clone(file));
        }
        Self { reference, found, files, covering, spans }
    }

    /// Whether some path has not answered yet, so that the archive may still gain digits.
    pub fn has_pending_paths(&self) -> bool {
        self.found.iter().any(Option::is_none)
    }

    /// The unfinished files that were skipped, each with the reason.
    pub fn skipped(&self) -> impl Iterator<Item = &Error> {
        self.found.iter().flatten().flat_map(|found| &found.skipped)
    }

    /// Checks headers and text files for up to [`SURVEY_TIME`], and returns the first error. A damaged file is let
    /// through, since reading its damaged part gives an error anyway.
    pub async fn survey(&self) -> Result<(), Error> {
        let mut errors =
            survey(self.files.clone()).filter(|error| std::future::ready(error.fault != Fault::Damaged));
        tokio::time::timeout(SURVEY_TIME, errors.next()).await.ok().flatten().map_or(Ok(()), Err)
    }

    /// Checks each file's header, length and first digits.
    pub fn inspect_all(&self) -> BoxStream<'static, (Arc<File>, Result<(), Error>)> {
        inspect(self.files.clone())
    }

    pub fn files(&self) -> &[Arc<File>] {
        &self.files
    }

    pub fn has_urls(&self) -> bool {
        self.files.iter().any(|file| file.place.is_remote())
    }

    /// Whether the local `path` is one of the archive's files.
    pub fn has_file(&self, path: &Path) -> bool {
        let Ok(path) = path.canonicalize() else { return false };
        self.files.iter().any(|file| file.path.canonicalize().is_ok_and(|ours| ours == path))
    }

    /// The ranges that the files hold, with adjacent and overlapping ones merged.
    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    /// The span that holds `position`. A span that starts at 1 also holds position 0, the digit before the point.
    pub fn span_at(&self, radix: Radix, position: u64) -> Option<Span> {
        let holds = |span: &Span| span.radix == radix && (span.first..=span.last).contains(&position.max(1));
        self.spans.iter().copied().find(holds)
    }

    /// Whether one span holds all of `positions`. An empty range stands for the position before it, as it does for
    /// proven digits.
    pub fn holds(&self, radix: Radix, positions: &Range<u64>) -> bool {
        let last = positions.end.saturating_sub(1);
        self.span_at(radix, positions.start.min(last)).is_some_and(|span| last <= span.last)
    }

    /// The span that comes closest to `positions`. Spans in the same radix are preferred.
    pub fn nearest(&self, radix: Radix, positions: &Range<u64>) -> Option<Span> {
        let distance = |span: &&Span| {
            let gap = span.first.saturating_sub(positions.end).max(positions.start.saturating_sub(span.last));
            (span.radix != radix, gap)
        };
        self.spans.iter().min_by_key(distance).copied()
    }

    /// Checks those of the files that hold `positions` which have not passed yet.
    pub async fn prepare(&self, radix: Radix, positions: &Range<u64>) -> Result<(), Error> {
        let unseen = self.files_for(radix, positions).iter().filter(|file| file.stamp().is_none());
        match unseen.cloned().collect::<Vec<_>>() {
            unseen if unseen.is_empty() => Ok(()),
            unseen => inspect(unseen).map(|(_, outcome)| outcome).try_collect().await,
        }
    }

    /// A number that changes when a file that holds `positions` is seen to have been replaced.
    pub fn version(&self, radix: Radix, positions: &Range<u64>) -> u64 {
        let stamps = self.files_for(radix, positions).iter().filter_map(|file| file.stamp());
        stamps.fold(0, |hash, stamp| xxh3_64_with_seed(bytemuck::bytes_of(&stamp.shared_by_copies()), hash))
    }

    /// Reads `positions`, which the archive must hold, but stops early at the end of a file. Position 0 is a piece of
    /// its own.
    pub async fn piece(&self, radix: Radix, positions: Range<u64>) -> Result<Vec<u8>, Error> {
        if positions.start == 0 {
            return Ok(vec![self.whole_digit(radix)]);
        }
        let file = &self.files_for(radix, &positions)[0];
        file.read(positions.start..positions.end.min(file.span.last + 1)).await
    }

    /// Waits until a download may read `position`, which the archive must hold. The permit is for one read.
    pub async fn download_permit(&self, radix: Radix, position: u64) -> OwnedSemaphorePermit {
        self.files_for(radix, &(position..position + 1))[0].place.download_permit().await
    }

    /// The last position of the file from which `position` is read.
    pub fn last_in_file(&self, radix: Radix, position: u64) -> u64 {
        self.files_for(radix, &(position..position + 1))[0].span.last
    }

    /// Whether `position`, which the archive must hold, is read from a URL.
    pub fn is_remote(&self, radix: Radix, position: u64) -> bool {
        self.files_for(radix, &(position..position + 1))[0].is_remote()
    }

    /// The digit before the point. Files do not count it among their digits, so it comes from the reference digits.
    pub fn whole_digit(&self, radix: Radix) -> u8 {
        self.reference.digits(radix)[0]
    }

    /// The files that are read for `positions`, which the archive must hold.
    fn files_for(&self, radix: Radix, positions: &Range<u64>) -> &[Arc<File>] {
        if positions.is_empty() {
            return &[];
        }
        let holder_of = |position: u64| {
            self.covering
                .partition_point(|file| (file.span.radix.base(), file.span.last) < (radix.base(), position))
        };
        &self.covering[holder_of(positions.start)..=holder_of(positions.end - 1)]
    }
}

fn inspect(files: Vec<Arc<File>>) -> BoxStream<'static, (Arc<File>, Result<(), Error>)> {
    let inspect = |file: Arc<File>| async move { (Arc::clone(&file), file.inspect().await) };
    stream::iter(files).map(inspect).buffered(HEADERS_AT_ONCE).boxed()
}

/// The errors from checking the headers, and then from scanning the start of each text file. A header behind a URL
/// costs a call, so it waits until its file is needed, unless the file seems to be cut short.
fn survey(files: Vec<Arc<File>>) -> BoxStream<'static, Error> {
    let (remote, local): (Vec<_>, Vec<_>) = files.iter().cloned().partition(|file| file.place.is_remote());
    let suspects = remote.into_iter().filter(|file| file.seems_cut_short()).take(MAX_SURVEYED_OBJECTS);
    let headers = inspect(local.into_iter().chain(suspects).collect()).map(|(_, outcome)| outcome);
    let scans = stream::iter(files).then(|file| async move { file.scan().await });
    headers.chain(scans).filter_map(|outcome| std::future::ready(outcome.err())).boxed()
}
