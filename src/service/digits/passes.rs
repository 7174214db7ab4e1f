//! Passes over the stored digits and over the archive.

use std::ops::Range;
use std::sync::Arc;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;

use super::Digits;
use crate::archive::{Archive, Reading};
use crate::arith::Radix;
use crate::scan::Piece;
use crate::service::memory::{Purpose, Reservation};
use crate::service::pass::{Pass, REQUEST_BYTES};
use crate::service::{Busy, Deadline, Error};

impl Digits {
    /// A command's pass over digits that are stored.
    pub fn command_pass(self: &Arc<Self>, radix: Radix, threads: usize) -> Pass {
        Pass::for_command(Box::new(self.stored_reader(radix)), threads, false)
    }

    /// A request's pass over digits that are stored.
    pub(in crate::service) fn request_pass(self: &Arc<Self>, radix: Radix) -> Pass {
        Pass::for_request(Box::new(self.stored_reader(radix)), self.admission.clone())
    }

    /// A request's pass over `archive`. It queues with the downloads, so short ranges keep their readers.
    pub(in crate::service) fn archive_pass(self: &Arc<Self>, archive: Arc<Archive>, radix: Radix) -> Pass {
        let digits = Arc::clone(self);
        let reading = Reading::new(archive, radix);
        let read = move |positions: Range<u64>| {
            let digits = Arc::clone(&digits);
            let reading = Arc::clone(&reading);
            async move {
                let read = async {
                    let _permit = reading.archive.download_permit(radix, positions.start).await;
                    reading.read(positions).await
                };
                digits.archived.with_timeout(read).await
            }
            .boxed()
        };
        Pass::for_request(Box::new(read), self.admission.clone())
    }

    /// The archive, once a path that holds `position` has answered or all have.
    pub(in crate::service) async fn archive_with(
        &self,
        radix: Radix,
        position: u64,
    ) -> Result<Arc<Archive>, Error> {
        self.archived.wait_until(|archive| archive.span_at(radix, position).is_some()).await
    }

    /// Waits for a request's turn at a pass, and reserves its pieces' memory and `more`. Only a few run at once, so
    /// that they leave memory and threads to other requests.
    pub(in crate::service) async fn admit_pass(&self, more: u64) -> Result<(impl Send, Reservation), Error> {
        let admit = async {
            let turn = self.passes.acquire().await.expect("it is never closed");
            (turn, self.memory.reserve(Purpose::Buffer, REQUEST_BYTES + more).await)
        };
        tokio::select! {
            biased;
            admitted = admit => Ok(admitted),
            () = Deadline::after(self.settings.wait).expired() => Err(Busy::NoSlot.into()),
            () = self.archived.stopping.cancelled() => Err(Busy::Stopping.into()),
        }
    }

    fn stored_reader(
        self: &Arc<Self>,
        radix: Radix,
    ) -> impl Fn(Range<u64>) -> BoxFuture<'static, Result<Piece, Error>> + Send + Sync + use<> {
        let digits = Arc::clone(self);
        move |positions| {
            let digits = Arc::clone(&digits);
            async move { Ok(Piece::Text { first: positions.start, digits: digits.read(radix, positions).await? }) }.boxed()
        }
    }
}
