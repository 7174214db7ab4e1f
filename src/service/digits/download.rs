//! Streaming a long range, within the memory limit.
//!
//! A client that stops reading keeps its latest piece in memory. So a large piece needs a reservation, and
//! without one the download goes on in small pieces, one at a time. From a URL, it also fetches as many pieces ahead
//! as it can reserve.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;
use futures_util::{Stream, stream};
use tokio::sync::Semaphore;
use tokio_util::task::AbortOnDropHandle;

use super::Source;
use crate::service::memory::{Purpose, Reservation, with_guard};
use crate::service::{Busy, Error};

/// The size of a small piece, which fits in the memory that every connection has reserved.
pub const SMALL_PIECE_DIGITS: u64 = 4096;

/// The digits in a piece that is fetched ahead.
const PREFETCHED_DIGITS: u64 = 1 << 20;
/// The most pieces that are fetched ahead. At 50 ms of latency, they allow over a billion digits a second.
const WINDOW: usize = 64;

struct Download {
    source: Source,
    positions: Range<u64>,
    /// The archive's version when the download began, or `None` for proven digits.
    version: Option<u64>,
    /// Allows one small piece at a time. The permit travels with the piece, and returns once that has been sent.
    small_piece: Arc<Semaphore>,
    /// The tasks that fetch the next pieces, each with the position at which its piece ends.
    ahead: VecDeque<(u64, AbortOnDropHandle<Result<Bytes, Error>>)>,
}

impl Source {
    /// Reserves memory for `digits` digits and their compressed copy, if the budget has room to spare.
    pub fn reserve_piece(&self, digits: u64) -> Option<Reservation> {
        self.digits.memory.try_reserve(Purpose::ReadAhead, 2 * digits)
    }

    /// Streams the digits at `positions`. The stream fails if an archive's file is replaced meanwhile.
    pub fn pieces(self, positions: Range<u64>) -> impl Stream<Item = Result<Bytes, Error>> + use<> {
        let version = self.archive_version();
        let small_piece = Arc::new(Semaphore::new(1));
        let download = Download { source: self, positions, version, small_piece, ahead: VecDeque::new() };
        stream::try_unfold(download, async |mut download| {
            if download.positions.is_empty() {
                return Ok(None);
            }
            let piece = download.next_piece().await?;
            download.positions.start += piece.len() as u64;
            Ok(Some((piece, download)))
        })
    }
}

impl Download {
    async fn next_piece(&mut self) -> Result<Bytes, Error> {
        self.prefetch();
        let piece = match self.ahead.pop_front() {
            Some((_, task)) => task.await.map_err(|_| Error::Panicked)??,
            None => self.read_piece().await?,
        };
        if self.source.archive_version() != self.version {
            return Err(Error::Busy(Busy::ArchiveReplaced));
        }
        Ok(piece)
    }

    /// Starts to fetch pieces until the window is full, or the budget has no room for another.
    fn prefetch(&mut self) {
        while self.ahead.len() < WINDOW
            && let start = self.ahead.back().map_or(self.positions.start, |(end, _)| *end)
            && start < self.positions.end
            && self.source.is_remote(start)
            && let end = self.positions.end.min(self.source.file_end(start)).min(start + PREFETCHED_DIGITS)
            && let Some(reservation) =
                self.source.digits.memory.try_reserve(Purpose::Prefetch, 2 * (end - start))
        {
            let source = self.source.clone();
            let fetch = async move { Ok(with_guard(source.remote_piece(start..end).await?, reservation)) };
            self.ahead.push_back((end, AbortOnDropHandle::new(tokio::spawn(fetch))));
        }
    }

    async fn read_piece(&self) -> Result<Bytes, Error> {
        let Self { source, positions, .. } = self;
        let first = |digits: u64| positions.start..positions.end.min(positions.start + digits);
        // A fast reader of cached blocks would otherwise keep the thread to itself.
        tokio::task::yield_now().await;
        let permit = Arc::clone(&self.small_piece).acquire_owned().await.expect("it is never closed");
        // This wait has no timeout. The reply's headers have been sent, so a long queue must slow the download and
        // not end it.
        let _download_permit = source.download_permit(positions.start).await;
        Ok(match source.reserve_piece(source.piece_digits()) {
            Some(reservation) => {
                with_guard(source.piece(first(source.piece_digits()), false).await?, reservation)
            }
            // A small piece is copied, since a slice would keep its whole block alive.
            None => with_guard(source.piece(first(SMALL_PIECE_DIGITS), false).await?.to_vec(), permit),
        })
    }
}
