//! The archive as requests use it. A request gives up after a timeout, or soon after the service stops.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

use crate::archive::{self, Archive};
use crate::service::resources::Resources;
use crate::service::{Busy, Error};

/// How long a read may go on once the service is stopping. Replies under way may finish, but a stalled one must not
/// use up the time allowed for shutdown.
const WAIT_WHILE_STOPPING: Duration = Duration::from_secs(2);

pub struct Archived {
    archive: watch::Receiver<Arc<Archive>>,
    timeout: Duration,
    pub stopping: CancellationToken,
}

impl Archived {
    pub fn new(shared: &Resources) -> Self {
        Self {
            archive: shared.archive.clone(),
            timeout: shared.settings.archive_access.timeout,
            stopping: shared.stopping.clone(),
        }
    }

    /// The files under the paths that have answered so far.
    pub fn current(&self) -> Arc<Archive> {
        Arc::clone(&self.archive.borrow())
    }

    /// Waits until the archive `is_enough`, or until every path has answered.
    pub async fn wait_until(&self, is_enough: impl Fn(&Archive) -> bool) -> Result<Arc<Archive>, Error> {
        let mut archive = self.archive.clone();
        let wait = async {
            archive.wait_for(|archive| !archive.has_pending_paths() || is_enough(archive)).await.ok();
            Ok(self.current())
        };
        self.with_timeout(wait).await
    }

    /// Awaits `read`, but fails at the archive's timeout or soon after the service stops.
    pub async fn with_timeout<T>(
        &self,
        read: impl Future<Output = Result<T, archive::Error>>,
    ) -> Result<T, Error> {
        let outcome = self.until_stopped(timeout(self.timeout, read)).await?;
        Ok(outcome.map_err(|_| Error::ArchiveStalled(self.timeout))??)
    }

    /// Awaits `work`, but fails soon after the service stops.
    pub async fn until_stopped<T>(&self, work: impl Future<Output = T>) -> Result<T, Error> {
        let stopped = async {
            self.stopping.cancelled().await;
            sleep(WAIT_WHILE_STOPPING).await;
        };
        tokio::select! {
            biased;
            outcome = work => Ok(outcome),
            () = stopped => Err(Error::Busy(Busy::Stopping)),
        }
    }
}
