//! Choosing where a reply's digits come from. Proven digits are preferred to an archive's.

use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;
use tokio::sync::OwnedSemaphorePermit;

use super::Digits;
use crate::archive::Archive;
use crate::arith::Radix;
use crate::base::Base;
use crate::limit::{Quantity, at_most};
use crate::service::{Bound, Deadline, Error, Outcome, ready};
use crate::store::BLOCK_DIGITS;

/// A longer range from an archive is a download, which queues apart from short ranges.
const MAX_SHORT_RANGE_DIGITS: u64 = 1 << 16;
/// The digits in one piece of a download from an archive. Pieces are large, since each costs a request to a bucket.
const ARCHIVE_PIECE_DIGITS: u64 = 1 << 18;

/// The place that a range of digits will be read from. It serves only the range that it was found for.
#[derive(Clone)]
pub struct Source {
    pub(super) digits: Arc<Digits>,
    pub base: Base,
    kind: Kind,
}

#[derive(Clone)]
enum Kind {
    Store,
    Extracted {
        first: u64,
        digits: Bytes,
    },
    Archive {
        archive: Arc<Archive>,
        /// The requested range, counted in the stored radix.
        positions: Range<u64>,
    },
}

impl Digits {
    /// Finds a source for `positions`, and has them computed if need be. `has_start` is false for a request that
    /// counts from the point, and so needs the digit before the point too.
    pub async fn source(
        self: &Arc<Self>,
        base: Base,
        positions: &Range<u64>,
        has_start: bool,
        deadline: Deadline,
    ) -> Result<Outcome<Source>, Error> {
        let is_stored =
            base.stored_position(positions.end.saturating_sub(1)) < self.prefix.digits(base.radix());
        // The slow path is boxed, or every cached read would carry its large future.
        let kind = if is_stored {
            Kind::Store
        } else {
            ready!(Box::pin(self.find(base, positions, has_start, deadline)).await?)
        };
        Ok(Outcome::Ready(Source { digits: Arc::clone(self), base, kind }))
    }

    /// A source that reads the store, for positions that are known to be stored or for an empty range.
    pub fn stored_source(self: &Arc<Self>, base: Base) -> Source {
        Source { digits: Arc::clone(self), base, kind: Kind::Store }
    }

    /// Reads a range that is stored and is short enough to hold in memory.
    pub async fn read(self: &Arc<Self>, radix: Radix, positions: Range<u64>) -> Result<Vec<u8>, Error> {
        let mut digits = Vec::new();
        self.stored_source(Base::Stored(radix)).read_into(positions, &mut digits).await?;
        Ok(digits)
    }

    /// The last position of the longest range from `start` that one source has, or `None` if none has `start`. The
    /// store is asked for newly stored digits only if the range falls short of `wanted`.
    pub async fn reach(&self, radix: Radix, start: u64, wanted: u64) -> Result<Option<u64>, Error> {
        let last_in = |archive: &Archive| archive.span_at(radix, start).map(|span| span.last);
        let proven = || Some(self.prefix.last_on_offer(radix)).filter(|last| start <= *last);
        let mut archive = self.archived.current();
        if archive.has_pending_paths() && last_in(&archive).max(proven()) < Some(wanted) {
            archive = Box::pin(self.archived.wait_until(|archive| last_in(archive) >= Some(wanted))).await?;
        }
        let archived = last_in(&archive);
        if archived.max(proven()) < Some(wanted) {
            if archived > proven() {
                // A failure to refresh is ignored here, since the archive can answer while the database is down.
                self.prefix.refresh_if_due().await;
            } else {
                self.prefix.refresh().await?;
            }
        }
        Ok(archived.max(proven()))
    }

    /// Chooses a source for positions that are not known to be stored.
    async fn find(
        &self,
        base: Base,
        positions: &Range<u64>,
        has_start: bool,
        deadline: Deadline,
    ) -> Result<Outcome<Kind>, Error> {
        let radix = base.radix();
        let stored = base.stored_positions(positions);
        let is_beyond_proof = || stored.end > self.prefix.last_on_offer(radix) + 1;
        let mut archive = self.archived.current();
        let may_hold = archive.has_pending_paths() || archive.holds(radix, &stored);
        if may_hold && !(has_start && self.can_extract(base, positions)) {
            // Another process may have stored these digits since the last look.
            self.prefix.refresh_if_due().await;
            if is_beyond_proof() && archive.has_pending_paths() {
                archive = Box::pin(self.archived.wait_until(|archive| archive.holds(radix, &stored))).await?;
            }
            if is_beyond_proof() && archive.holds(radix, &stored) {
                let count = positions.end - positions.start;
                at_most("digits", count, self.settings.max_digits, Bound::ArchiveRange)?;
                self.archived.with_timeout(archive.prepare(radix, &stored)).await?;
                return Ok(Outcome::Ready(Kind::Archive { archive, positions: stored }));
            }
        }
        Box::pin(self.prove(base, positions, has_start, deadline)).await.map_err(|mut error| {
            if let Error::TooLarge { nearest, .. } = &mut error {
                *nearest = archive.nearest(radix, &stored);
            }
            error
        })
    }

    /// Gets proven digits for `positions`, by extraction or by a job that stores them.
    async fn prove(
        &self,
        base: Base,
        positions: &Range<u64>,
        has_start: bool,
        deadline: Deadline,
    ) -> Result<Outcome<Kind>, Error> {
        if has_start && let Some(digits) = self.far(base, positions.clone()).await? {
            return Ok(Outcome::Ready(Kind::Extracted { first: positions.start, digits: digits.into() }));
        }
        let stored = self.ensure(base, positions.end.saturating_sub(1), deadline).await;
        let reword = |error: Error| if has_start { error.about(Quantity::LastPosition) } else { error };
        ready!(stored.map_err(reword)?);
        Ok(Outcome::Ready(Kind::Store))
    }
}

impl Source {
    /// A number that changes when the archive's files for this range do, or `None` for proven digits.
    pub fn archive_version(&self) -> Option<u64> {
        let Kind::Archive { archive, positions } = &self.kind else { return None };
        Some(archive.version(self.base.radix(), positions))
    }

    pub async fn whole_digit(&self) -> Result<u8, Error> {
        match &self.kind {
            Kind::Archive { archive, .. } => Ok(archive.whole_digit(self.base.radix())),
            _ => self.digits.whole_digit(self.base.radix()).await,
        }
    }

    /// Appends the digits at `positions` to `out`. The range must be short enough to hold in memory.
    pub async fn read_into(&self, mut positions: Range<u64>, out: &mut Vec<u8>) -> Result<(), Error> {
        while !positions.is_empty() {
            let piece = self.piece(positions.clone(), true).await?;
            positions.start += piece.len() as u64;
            out.extend_from_slice(&piece);
        }
        Ok(())
    }

    /// The most digits that one read should ask for.
    pub(super) fn piece_digits(&self) -> u64 {
        let is_archive = matches!(self.kind, Kind::Archive { .. });
        self.base.per_stored_digit() * if is_archive { ARCHIVE_PIECE_DIGITS } else { BLOCK_DIGITS }
    }

    /// Whether `position` is read from a URL, whose latency a download must hide.
    pub(super) fn is_remote(&self, position: u64) -> bool {
        let is_remote =
            |archive: &Archive| archive.is_remote(self.base.radix(), self.base.stored_position(position));
        matches!(&self.kind, Kind::Archive { archive, .. } if is_remote(archive))
    }

    /// Reads the start of `positions` from a URL. There is no limit on the whole time, since a download's pieces share
    /// the network, but a call that stalls fails by itself.
    pub(super) async fn remote_piece(&self, positions: Range<u64>) -> Result<Vec<u8>, Error> {
        let Kind::Archive { archive, .. } = &self.kind else { unreachable!("only an archive is remote") };
        let base = self.base;
        let _download_permit = self.download_permit(positions.start).await;
        let read = archive.piece(base.radix(), base.stored_positions(&positions));
        let digits = self.digits.archived.until_stopped(read).await??;
        Ok(if base == Base::Binary { base.pick(&digits, &positions) } else { digits })
    }

    /// The end of the archive's file that holds `position`.
    pub(super) fn file_end(&self, position: u64) -> u64 {
        let Kind::Archive { archive, .. } = &self.kind else { return u64::MAX };
        let last = archive.last_in_file(self.base.radix(), self.base.stored_position(position));
        last * self.base.per_stored_digit() + 1
    }

    /// Waits for the right to read at `position`, if this is a download from an archive.
    pub(super) async fn download_permit(&self, position: u64) -> Option<OwnedSemaphorePermit> {
        match &self.kind {
            Kind::Archive { archive, positions }
                if positions.end - positions.start > MAX_SHORT_RANGE_DIGITS =>
            {
                let permit = archive.download_permit(self.base.radix(), self.base.stored_position(position));
                // During a drain, the queue behind a stalled mount must not use up the time.
                self.digits.archived.stopping.run_until_cancelled(permit).await
            }
            _ => None,
        }
    }

    /// Reads one or more digits from the start of `positions`. With `needs_permit`, it first takes a download permit,
    /// and that wait counts towards the archive's timeout.
    pub(super) async fn piece(&self, positions: Range<u64>, needs_permit: bool) -> Result<Bytes, Error> {
        let base = self.base;
        match &self.kind {
            Kind::Store => self.digits.piece(base, positions).await,
            Kind::Extracted { first, digits } => {
                Ok(digits.slice((positions.start - first) as usize..(positions.end - first) as usize))
            }
            Kind::Archive { archive, .. } => {
                let read = async {
                    let _download_permit =
                        if needs_permit { self.download_permit(positions.start).await } else { None };
                    archive.piece(base.radix(), base.stored_positions(&positions)).await
                };
                let digits = Box::pin(self.digits.archived.with_timeout(read)).await?;
                Ok(if base == Base::Binary { base.pick(&digits, &positions) } else { digits }.into())
            }
        }
    }
}
