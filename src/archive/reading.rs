//! One long pass over an archive, which must never join two versions of a file.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;

use super::place::reader::Stamp;
use super::{Archive, Cause, Error, File, Span};
use crate::arith::Radix;
use crate::scan::Piece;

/// Positions that were asked for, and that the archive lacks.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("the archive lacks {0}")]
pub struct Gap(Span);

pub struct Reading {
    pub archive: Arc<Archive>,
    pub radix: Radix,
    /// The version of each file that has been read, by its first position.
    stamps: Mutex<HashMap<u64, Stamp>>,
}

impl Archive {
    /// The positions from the archive's first in `radix` to its last, gaps included.
    pub fn extent(&self, radix: Radix) -> Option<Range<u64>> {
        let mut spans = self.spans().iter().filter(|span| span.radix == radix);
        let first = spans.next()?;
        Some(first.first..spans.next_back().unwrap_or(first).last + 1)
    }

    /// The first position after `position` at which a span begins.
    pub fn next_span(&self, radix: Radix, position: u64) -> Option<u64> {
        self.spans().iter().find(|span| span.radix == radix && span.first > position).map(|span| span.first)
    }

    /// Refuses `positions` with the first gap in them. Otherwise returns the first position that their span holds.
    pub fn check_holds(&self, radix: Radix, positions: &Range<u64>) -> Result<u64, Gap> {
        let first = match self.span_at(radix, positions.start) {
            Some(span) if positions.end <= span.last + 1 => {
                return Ok(if span.first == 1 { 0 } else { span.first });
            }
            Some(span) => span.last + 1,
            None => positions.start,
        };
        let end = self.next_span(radix, first).unwrap_or(positions.end.max(first.saturating_add(1)));
        Err(Gap(Span { radix, first, last: end - 1 }))
    }
}

impl Reading {
    pub fn new(archive: Arc<Archive>, radix: Radix) -> Arc<Self> {
        Arc::new(Self { archive, radix, stamps: Mutex::default() })
    }

    /// Reads `positions`, which the archive must hold. They stay packed if one `.ycd` file has them all.
    pub async fn read(&self, positions: Range<u64>) -> Result<Piece, Error> {
        let files = self.archive.files_for(self.radix, &positions);
        if let ([file], 1..) = (files, positions.start) {
            return self.read_file(file, positions).await;
        }
        let mut digits = Vec::with_capacity((positions.end - positions.start) as usize);
        digits.extend(positions.contains(&0).then(|| self.archive.whole_digit(self.radix)));
        for file in files {
            let rest = positions.start + digits.len() as u64..positions.end.min(file.span.last + 1);
            if !rest.is_empty() {
                digits.extend(self.read_file(file, rest.clone()).await?.into_digits(rest));
            }
        }
        Ok(Piece::Text { first: positions.start, digits })
    }

    async fn read_file(&self, file: &Arc<File>, positions: Range<u64>) -> Result<Piece, Error> {
        let (piece, stamp) = file.read_piece(positions).await?;
        let is_same = *self.stamps.lock().entry(file.span.first).or_insert(stamp) == stamp;
        if is_same { Ok(piece) } else { Err(Cause::Replaced.at(&file.path)) }
    }
}
