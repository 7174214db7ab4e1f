//! Checks a stream of someone's digits against the store.

use std::sync::Arc;

use bytes::Bytes;

use super::comparison::{Comparison, Verdict};
use super::{Error, Lane, Patience, Service};
use crate::arith::Radix;
use crate::text::digit_file::Reader;

pub struct Check {
    service: Arc<Service>,
    radix: Radix,
    start: Option<u64>,
    /// Absent only while it is at work on the pool.
    reader: Option<Reader>,
    comparison: Option<Comparison>,
    patience: Patience,
}

impl Service {
    pub fn check(self: Arc<Self>, radix: Radix, start: Option<u64>, patience: Patience) -> Check {
        Check {
            service: self,
            radix,
            start,
            reader: Some(Reader::new(radix.base(), start.unwrap_or(0))),
            comparison: None,
            patience,
        }
    }
}

impl Check {
    pub async fn take(&mut self, bytes: Bytes) -> Result<(), Error> {
        self.advance(bytes, false).await
    }

    pub async fn finish(mut self) -> Result<Verdict, Error> {
        self.advance(Bytes::new(), true).await?;
        let comparison = self.comparison.take().expect("the reader refuses a file without digits");
        let next = match comparison.needs_next() {
            Some(position) => self.expected(position..position + 1).await?.pop(),
            None => None,
        };
        Ok(comparison.finish(next))
    }

    async fn advance(&mut self, bytes: Bytes, last: bool) -> Result<(), Error> {
        let mut reader = self.reader.take().expect("a check ends at its first error");
        // A slot is taken for each piece, so that a slow upload holds none.
        let permit = self.service.admit(Lane::Scan, 0).await?;
        let (found, reader) = permit.run(move || (reader.read(&bytes, last), reader)).await?;
        drop(permit);
        let found = found?;
        let point = self.reader.insert(reader).point();
        let Some(&first) = found.first() else {
            return Ok(());
        };

        let mut comparison = match self.comparison.take() {
            Some(comparison) => comparison,
            None => {
                let whole = self.expected(0..1).await?[0];
                Comparison::new(self.radix, self.start, point, first, whole).map_err(Error::Malformed)?
            }
        };
        let expected = match comparison.needs(found.len()) {
            Some(positions) => self.expected(positions).await?,
            None => Vec::new(),
        };
        comparison.take(&found, &expected);
        self.comparison = Some(comparison);
        Ok(())
    }

    async fn expected(&self, positions: std::ops::Range<u64>) -> Result<Vec<u8>, Error> {
        self.service
            .ensure(self.radix, positions.end - 1, "the last position to compare", self.patience)
            .await?;
        self.service.read(self.radix, positions).await
    }
}
