//! Checks an upload of someone's digits against the store.

use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;
use tokio::sync::mpsc::Receiver;
use tokio_util::task::AbortOnDropHandle;

use super::admission::Admission;
use super::prefix::Prefix;
use super::resources::Resources;
use super::{Deadline, Digits, Error, Lane, Outcome, Pending};
use crate::base::Base;
use crate::checker::reader::Hints;
use crate::checker::{Check, Need, Report, Source};
use crate::limit::Quantity;

/// Why a check ended before it had a verdict.
enum NoVerdict {
    Pending(Pending),
    Failed(Error),
}

impl<E: Into<Error>> From<E> for NoVerdict {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

/// The part of the service that checks uploaded files.
#[derive(Clone)]
pub struct Checker {
    digits: Arc<Digits>,
    prefix: Arc<Prefix>,
    admission: Admission,
}

struct Upload {
    checker: Checker,
    pieces: Receiver<Bytes>,
    deadline: Deadline,
}

impl Checker {
    pub(super) fn new(shared: &Resources, digits: Arc<Digits>) -> Self {
        let Resources { prefix, admission, .. } = shared.clone();
        Self { digits, prefix, admission }
    }

    /// Checks the file that arrives in `pieces`. The file ends when the channel closes.
    pub async fn check(
        &self,
        pieces: Receiver<Bytes>,
        hints: Hints,
        deadline: Deadline,
    ) -> Result<Outcome<Report>, Error> {
        let mut check = Check::new(Upload { checker: self.clone(), pieces, deadline });
        match self.admission.poll_on_lane(Lane::Upload, async move { check.read(hints).await }).await? {
            Ok(report) => Ok(Outcome::Ready(report)),
            Err(NoVerdict::Pending(pending)) => Ok(Outcome::Pending(pending)),
            Err(NoVerdict::Failed(error)) => Err(error.about(Quantity::LastCompared)),
        }
    }

    /// Reads as many of the digits at `indices` as are on offer. `need` says whether the check can go on without
    /// them.
    async fn fetch(
        self,
        base: Base,
        indices: Range<u64>,
        need: Need,
        deadline: Deadline,
    ) -> Result<Vec<u8>, NoVerdict> {
        let radix = base.radix();
        let positions = base.stored_indices(indices.clone());
        let last = positions.end.saturating_sub(1).min(self.prefix.offer(radix).digits);
        if last >= positions.start || need == Need::First {
            let position = last.max(positions.start).saturating_mul(base.per_stored_digit());
            match self.digits.ensure(base, position, deadline).await {
                Err(error) if need != Need::Detail => return Err(error.into()),
                Ok(Outcome::Pending(pending)) if need != Need::Detail => {
                    return Err(NoVerdict::Pending(pending));
                }
                _ => {}
            }
        }
        let end = positions.end.min(self.prefix.digits(radix) + 1);
        let stored = self.digits.read(radix, positions.start..end).await?;
        Ok(base.pick_indices(&stored, indices.start, (indices.end - indices.start) as usize))
    }
}

impl Source for Upload {
    type Error = NoVerdict;
    const COMPUTES: bool = false;

    async fn next_piece(&mut self) -> Result<Option<Bytes>, NoVerdict> {
        // Yielding gives the slot back between pieces, so that uploads take turns.
        tokio::task::yield_now().await;
        Ok(self.pieces.recv().await)
    }

    async fn prepare(&mut self, base: Base, last: u64) -> Result<(), NoVerdict> {
        self.digits(base, last..last + 1, Need::First).await.map(drop)
    }

    /// Fetches on a separate task, or the fetch could hold a database connection while the upload waits for a slot.
    async fn digits(&mut self, base: Base, indices: Range<u64>, need: Need) -> Result<Vec<u8>, NoVerdict> {
        let task = tokio::spawn(self.checker.clone().fetch(base, indices, need, self.deadline));
        AbortOnDropHandle::new(task).await.map_err(|_| Error::Panicked)?
    }
}
