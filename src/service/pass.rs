//! Drives a [`Scan`] over a range: it reads pieces ahead, and works on several at once.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use tokio_util::task::AbortOnDropHandle;

use super::Error;
use super::admission::Admission;
use crate::archive::Reading;
use crate::scan::{Piece, Scan};

/// The digits in the first piece. Later ones double, so that an early match costs little.
const FIRST_PIECE_DIGITS: u64 = 1 << 16;
/// The largest pieces of a request, and how many it reads at once.
const REQUEST_PIECES: (u64, usize) = (1 << 19, 4);
/// The memory that a request can take: the pieces being read, and three more for the one at work and its copies.
pub const REQUEST_BYTES: u64 = (REQUEST_PIECES.1 as u64 + 3) * REQUEST_PIECES.0;
/// The largest pieces of a command, and how many it reads at once. With the largest number of threads, they take under 200 MB.
const COMMAND_PIECES: (u64, usize) = (1 << 21, 32);
/// A local disk needs no more reads at once than this for each thread.
const LOCAL_READS: usize = 2;
const MAX_THREADS: usize = 48;

type Read = Box<dyn Fn(Range<u64>) -> BoxFuture<'static, Result<Piece, Error>> + Send + Sync>;
type Task<T> = AbortOnDropHandle<Result<T, Error>>;

pub struct Pass {
    read: Read,
    /// The pool on which a request takes turns with others. A command has threads to itself.
    admission: Option<Admission>,
    threads: usize,
    max_piece_digits: u64,
    reads_at_once: usize,
}

impl Pass {
    /// A pass for a request, which has one piece at work at a time.
    pub(super) fn for_request(read: Read, admission: Admission) -> Self {
        let (max_piece_digits, reads_at_once) = REQUEST_PIECES;
        Self { read, admission: Some(admission), threads: 1, max_piece_digits, reads_at_once }
    }

    pub(super) fn for_command(read: Read, threads: usize, is_remote: bool) -> Self {
        let (max_piece_digits, most_reads) = COMMAND_PIECES;
        let threads = threads.min(MAX_THREADS);
        let reads_at_once = if is_remote { most_reads } else { most_reads.min(LOCAL_READS * threads) };
        Self { read, admission: None, threads, max_piece_digits, reads_at_once }
    }

    /// A command's pass over an archive.
    pub fn over_archive(reading: Arc<Reading>, threads: usize) -> Self {
        let is_remote = reading.archive.has_urls();
        let read = move |positions| {
            let reading = Arc::clone(&reading);
            async move { Ok(reading.read(positions).await?) }.boxed()
        };
        Self::for_command(Box::new(read), threads, is_remote)
    }

    /// Runs `scan` on the strings that start at `owned`, and reports the share that is done to `progress`.
    pub async fn run<S: Scan>(
        &self,
        mut scan: S,
        owned: Range<u64>,
        progress: impl Fn(f64),
    ) -> Result<S, Error> {
        let mut next = owned.start;
        let mut reads = VecDeque::new();
        let mut works = VecDeque::new();
        // A failed read waits for the pieces before it, since a search may end in one of those.
        let mut failure = None;
        while !scan.is_done() {
            while next < owned.end && reads.len() < self.reads_at_once {
                let digits = (next - owned.start).clamp(FIRST_PIECE_DIGITS, self.max_piece_digits);
                let piece = next..owned.end.min(next + digits);
                next = piece.end;
                reads.push_back((piece.clone(), spawn((self.read)(scan.needs(&piece)))));
            }
            if failure.is_none()
                && works.len() < self.threads
                && let Some((piece, read)) = reads.pop_front()
            {
                match join(read).await {
                    Ok(digits) => works.push_back((piece.end, self.start(scan.prepare(piece, digits)))),
                    Err(error) => failure = Some(error),
                }
            } else if let Some((end, work)) = works.pop_front() {
                scan.collect(join(work).await?);
                progress((end - owned.start) as f64 / (owned.end - owned.start) as f64);
            } else {
                return failure.map_or(Ok(scan), Err);
            }
        }
        Ok(scan)
    }

    fn start<T: Send + 'static>(&self, work: Box<dyn FnOnce() -> T + Send>) -> Task<T> {
        match self.admission.clone() {
            Some(admission) => spawn(async move { admission.scan(work).await }),
            None => AbortOnDropHandle::new(tokio::task::spawn_blocking(|| Ok(work()))),
        }
    }
}

fn spawn<T: Send + 'static>(work: impl Future<Output = Result<T, Error>> + Send + 'static) -> Task<T> {
    AbortOnDropHandle::new(tokio::spawn(work))
}

async fn join<T>(task: Task<T>) -> Result<T, Error> {
    task.await.map_err(|_| Error::Panicked)?
}
