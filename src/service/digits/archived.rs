//! The archive as requests use it: they give up after a timeout, or soon after the service stops.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

use crate::archive::{self, Archive};
use crate::arith::Radix;
use crate::service::Error;
use crate::service::resources::Resources;

/// A client that reads slowly holds this many in memory. A bucket takes a request for each piece.
const PIECE_DIGITS: u64 = 1 << 18;
/// Replies that are under way may finish, but a stalled one must not use up the time for the drain.
const WAIT_WHILE_STOPPING: Duration = Duration::from_secs(2);

pub struct Archived {
    pub archive: Arc<Archive>,
    timeout: Duration,
    stopping: CancellationToken,
}

impl Archived {
    pub fn new(shared: &Resources) -> Self {
        let (archive, stopping) = (Arc::clone(&shared.archive), shared.stopping.clone());
        Self { archive, timeout: shared.settings.archive_timeout, stopping }
    }

    pub async fn prepare(&self, radix: Radix, positions: &Range<u64>) -> Result<(), Error> {
        self.in_time(self.archive.prepare(radix, positions)).await
    }

    pub async fn piece(&self, radix: Radix, positions: Range<u64>) -> Result<Vec<u8>, Error> {
        let end = positions.end.min(positions.start + PIECE_DIGITS);
        self.in_time(self.archive.piece(radix, positions.start..end)).await
    }

    async fn in_time<T>(&self, read: impl Future<Output = Result<T, archive::Error>>) -> Result<T, Error> {
        let stopped = async {
            self.stopping.cancelled().await;
            sleep(WAIT_WHILE_STOPPING).await;
        };
        tokio::select! {
            biased;
            outcome = timeout(self.timeout, read) => Ok(outcome.map_err(|_| Error::ArchiveStalled(self.timeout))??),
            () = stopped => Err(Error::STOPPING),
        }
    }
}
