//! Where a reply's digits come from. Proven ones come first.

use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;
use futures_util::{Stream, stream};

use super::Digits;
use crate::arith::Radix;
use crate::series;
use crate::service::{Base, Deadline, Error};

/// It can give the positions that it was found for.
#[derive(Clone)]
pub struct Source {
    digits: Arc<Digits>,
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
    /// These are counted in the stored radix.
    Archive {
        positions: Range<u64>,
    },
}

impl Digits {
    /// `has_start` is false for a request that counts from the point, and so needs the whole digit too.
    pub async fn source(
        self: &Arc<Self>,
        base: Base,
        positions: &Range<u64>,
        has_start: bool,
        deadline: Deadline,
    ) -> Result<Source, Error> {
        let is_stored =
            base.stored_position(positions.end.saturating_sub(1)) < self.prefix.digits(base.radix());
        // Boxed, or every cached read would carry its large future.
        let kind = if is_stored {
            Kind::Store
        } else {
            Box::pin(self.find(base, positions, has_start, deadline)).await?
        };
        Ok(Source { digits: Arc::clone(self), base, kind })
    }

    /// For positions that are known to be stored, or for none at all.
    pub fn stored_source(self: &Arc<Self>, base: Base) -> Source {
        Source { digits: Arc::clone(self), base, kind: Kind::Store }
    }

    /// A range that is stored, and short enough to hold in memory.
    pub async fn read(self: &Arc<Self>, radix: Radix, positions: Range<u64>) -> Result<Vec<u8>, Error> {
        let mut digits = Vec::new();
        self.stored_source(Base::Stored(radix)).read_into(positions, &mut digits).await?;
        Ok(digits)
    }

    /// The last position of the longest range from `start` that one source has, if any has `start`.
    /// It looks for newly stored digits only if that falls short of `wanted`.
    pub async fn reach(&self, radix: Radix, start: u64, wanted: u64) -> Result<Option<u64>, Error> {
        let archived = self.archived.archive.span_at(radix, start).map(|span| span.last);
        let proven = || Some(self.prefix.last_on_offer(radix)).filter(|last| start <= *last);
        if archived.max(proven()) < Some(wanted) {
            if archived > proven() {
                // The archive can answer while the database is down.
                self.prefix.refresh_if_due().await;
            } else {
                self.prefix.refresh().await?;
            }
        }
        Ok(archived.max(proven()))
    }

    async fn find(
        &self,
        base: Base,
        positions: &Range<u64>,
        has_start: bool,
        deadline: Deadline,
    ) -> Result<Kind, Error> {
        let (archive, radix, stored) =
            (&self.archived.archive, base.radix(), base.stored_positions(positions));
        if archive.holds(radix, &stored) && !(has_start && self.can_extract(base, positions)) {
            // Another process may have stored them.
            self.prefix.refresh_if_due().await;
            if stored.end > self.prefix.last_on_offer(radix) + 1 {
                let (count, reason) =
                    (positions.end - positions.start, " from the archive at once, by --max-digits");
                series::Error::at_most("digits", count, self.settings.max_digits, reason)?;
                self.archived.prepare(radix, &stored).await?;
                return Ok(Kind::Archive { positions: stored });
            }
        }
        Box::pin(self.prove(base, positions, has_start, deadline)).await.map_err(|mut error| {
            if let Error::Series(series::Error::TooLarge { reason, .. }) = &mut error {
                reason.extend(archive.nearest(radix, &stored).map(|nearest| format!("; {nearest}")));
            }
            error
        })
    }

    async fn prove(
        &self,
        base: Base,
        positions: &Range<u64>,
        has_start: bool,
        deadline: Deadline,
    ) -> Result<Kind, Error> {
        let name = if has_start { "the last position, start + digits - 1," } else { "digits" };
        if has_start && let Some(digits) = self.far(base, positions.clone(), name).await? {
            return Ok(Kind::Extracted { first: positions.start, digits: digits.into() });
        }
        self.ensure_in(base, positions.end.saturating_sub(1), name, deadline).await.map(|()| Kind::Store)
    }
}

impl Source {
    /// `None` for proven digits. For an archive's, a number that changes when its files do.
    pub fn archive_edition(&self) -> Option<u64> {
        let Kind::Archive { positions } = &self.kind else { return None };
        Some(self.digits.archived.archive.edition(self.base.radix(), positions))
    }

    pub async fn whole_digit(&self) -> Result<u8, Error> {
        match self.kind {
            Kind::Archive { .. } => Ok(self.digits.archived.archive.whole_digit(self.base.radix())),
            _ => self.digits.whole_digit(self.base.radix()).await,
        }
    }

    /// Appends a range that is short enough to hold in memory.
    pub async fn read_into(&self, mut positions: Range<u64>, out: &mut Vec<u8>) -> Result<(), Error> {
        while !positions.is_empty() {
            let piece = self.piece(positions.clone()).await?;
            positions.start += piece.len() as u64;
            out.extend_from_slice(&piece);
        }
        Ok(())
    }

    pub fn pieces(self, positions: Range<u64>) -> impl Stream<Item = Result<Bytes, Error>> + use<> {
        let edition = self.archive_edition();
        stream::try_unfold((self, positions), move |(source, positions)| async move {
            if positions.is_empty() {
                return Ok(None);
            }
            // A fast reader of cached blocks would otherwise keep the thread to itself.
            tokio::task::yield_now().await;
            let piece = source.piece(positions.clone()).await?;
            if source.archive_edition() != edition {
                return Err(Error::Busy("a file of the archive was replaced during the reply"));
            }
            let rest = positions.start + piece.len() as u64..positions.end;
            Ok(Some((piece, (source, rest))))
        })
    }

    /// At least one digit from the start of `positions`.
    async fn piece(&self, positions: Range<u64>) -> Result<Bytes, Error> {
        let base = self.base;
        match &self.kind {
            Kind::Store => self.digits.piece(base, positions).await,
            Kind::Extracted { first, digits } => {
                Ok(digits.slice((positions.start - first) as usize..(positions.end - first) as usize))
            }
            Kind::Archive { .. } => {
                let read = self.digits.archived.piece(base.radix(), base.stored_positions(&positions));
                let digits = Box::pin(read).await?;
                Ok(if base == Base::Binary { base.pick(&digits, &positions) } else { digits }.into())
            }
        }
    }
}
