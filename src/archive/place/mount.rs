//! The reader processes for one `--archive` path.

use std::collections::{HashSet, VecDeque};
use std::ffi::OsStr;
use std::io;
use std::ops::Range;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use bytemuck::Zeroable;
use parking_lot::Mutex;
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::UnixStream;
use tokio::sync::{Semaphore, SemaphorePermit, oneshot};
use tokio::time::{sleep, timeout};

use super::reader::{self, Reply};
use super::{Chunk, Contents};
use crate::archive::error::{Cause, Error, ReaderError};

/// The most reader processes that are at work on one path at once.
pub const READERS: usize = 24;
/// Reads that average less than this are sent in batches, since waking a reader would cost more than the read.
const QUICK_MICROSECONDS: u64 = 100;
const MAX_IN_A_BATCH: usize = 16;
/// The longest wait for a reply, including the time in the queue. Listing a bucket can take a minute.
const REPLY_TIMEOUT: Duration = Duration::from_secs(120);
/// How long a read may go on after all its callers have left, before its reader is killed.
const ABANDONED_READ_GRACE: Duration = Duration::from_secs(1);
/// The most stuck readers that are replaced. A reader that cannot be killed is replaced so that a mount that has come
/// back is noticed, and this limit keeps the processes from piling up.
const MAX_REPLACED: usize = 128;
/// The pause before each replacement. With it, the replacements last for ten minutes, twice rclone's own timeout.
const REPLACEMENT_PAUSE: Duration = Duration::from_secs(5);

/// The channel on which a caller waits for the reply to its request.
type Caller = oneshot::Sender<Result<(Reply, Vec<u8>), ReaderError>>;

/// A pool of reader processes, and the queue of requests that wait for one.
pub struct Mount {
    idle: Mutex<Vec<Reader>>,
    queue: Mutex<VecDeque<(Vec<u8>, Caller)>>,
    /// Whether the latest reads averaged less than [`QUICK_MICROSECONDS`].
    is_quick: AtomicBool,
    permits: Semaphore,
    /// One permit for each stuck reader that may yet be replaced.
    replacements: Semaphore,
    /// Held during the pause before a replacement, so that they come one at a time.
    replacing: tokio::sync::Mutex<()>,
    /// The files that a reader has found on a local disk, which are then read directly. A server has `None`.
    on_disk: Option<Mutex<HashSet<PathBuf>>>,
}

struct Reader {
    process: Child,
    socket: BufReader<UnixStream>,
}

impl Mount {
    pub fn new(reads_disks_directly: bool) -> Arc<Self> {
        Arc::new(Self {
            idle: Mutex::default(),
            queue: Mutex::default(),
            is_quick: AtomicBool::new(false),
            permits: Semaphore::new(READERS),
            replacements: Semaphore::new(MAX_REPLACED),
            replacing: tokio::sync::Mutex::default(),
            on_disk: reads_disks_directly.then(Mutex::default),
        })
    }

    /// Reads a range of a file, or lists `path` if it is a folder.
    pub async fn fetch(self: &Arc<Self>, path: &Path, bytes: Range<u64>) -> Result<Contents, Error> {
        let (reply, body) = if self.on_disk.as_ref().is_some_and(|files| files.lock().contains(path)) {
            read_directly(path, bytes).await?
        } else {
            self.ask_reader(path, bytes).await?
        };
        if let Some(files) = self.on_disk.as_ref().filter(|_| reply.is_on_disk != 0) {
            files.lock().insert(path.into());
        }
        match reply.kind {
            reader::FILE => Ok(Contents::File(Chunk { stamp: reply.stamp, bytes: body })),
            reader::FOLDER => Ok(listing(&body)),
            _ => Err(Cause::System(String::from_utf8_lossy(&body).into()).at(path)),
        }
    }

    async fn ask_reader(self: &Arc<Self>, path: &Path, bytes: Range<u64>) -> Result<(Reply, Vec<u8>), Error> {
        let (sender, receiver) = oneshot::channel();
        {
            let mut queue = self.queue.lock();
            // A separate task talks to the reader, so that a caller who leaves does not strand it in mid-reply.
            if queue.is_empty() {
                Arc::clone(self).spawn_dispatch();
            }
            // Callers who have given up would otherwise pile up for as long as a stall lasts.
            if queue.len() == queue.capacity() {
                queue.retain(|(_, caller)| !caller.is_closed());
            }
            queue.push_back((reader::request(path, bytes), sender));
        }
        timeout(REPLY_TIMEOUT, receiver)
            .await
            .map_err(|_| Cause::NoAnswer(REPLY_TIMEOUT).at(path))?
            .unwrap_or(Err(ReaderError::Interrupted))
            .map_err(|error| Cause::ReaderFailed(error).at(path))
    }

    /// Spawns a task that sends the next batch to a reader. While the queue is not empty, exactly one such task has
    /// yet to take its batch.
    fn spawn_dispatch(self: Arc<Self>) {
        tokio::spawn(async move {
            // Yielding lets requests that have already arrived join the batch.
            tokio::task::yield_now().await;
            let permit = self.permits.acquire().await.expect("it is never closed");
            let (requests, callers): (Vec<_>, Vec<_>) = self.take_batch().into_iter().unzip();
            if !callers.is_empty()
                && let Some(failed) = self.dispatch(&requests.concat(), callers).await
            {
                Box::pin(self.abandon(failed, permit)).await;
            }
        });
    }

    fn take_batch(self: &Arc<Self>) -> Vec<(Vec<u8>, Caller)> {
        let most = if self.is_quick.load(Ordering::Relaxed) { MAX_IN_A_BATCH } else { 1 };
        let mut queue = self.queue.lock();
        let waiting = std::iter::from_fn(|| queue.pop_front()).filter(|(_, caller)| !caller.is_closed());
        let batch = waiting.take(most).collect();
        if !queue.is_empty() {
            Arc::clone(self).spawn_dispatch();
        }
        batch
    }

    /// Sends `requests` to a reader, and hands its replies to `callers`. If the reader gave no answer, its process is
    /// returned to be killed.
    async fn dispatch(&self, requests: &[u8], mut callers: Vec<Caller>) -> Option<Child> {
        let (failure, process) = loop {
            let idle = self.idle.lock().pop();
            let is_new = idle.is_none();
            let count = callers.len();
            let mut reader = match idle.map_or_else(Reader::start, Ok) {
                Ok(reader) => reader,
                Err(error) => break (error, None),
            };
            let unwanted = async {
                for caller in &mut callers {
                    caller.closed().await;
                }
                sleep(ABANDONED_READ_GRACE).await;
            };
            let outcome = tokio::select! {
                biased;
                outcome = reader.exchange(requests, count) => outcome,
                () = unwanted => Err(io::ErrorKind::TimedOut.into()),
            };
            match outcome {
                Ok(replies) => {
                    self.idle.lock().push(reader);
                    let spent: u64 = replies.iter().map(|(reply, _)| reply.microseconds).sum();
                    self.is_quick.store(spent < QUICK_MICROSECONDS * count as u64, Ordering::Relaxed);
                    callers.into_iter().zip(replies).for_each(|(caller, reply)| drop(caller.send(Ok(reply))));
                    return None;
                }
                // The reader died while it was idle, so the loop tries another.
                Err(error) if !is_new && error.kind() != io::ErrorKind::TimedOut => {
                    tokio::spawn(kill(reader.process));
                }
                Err(error) => break (error, Some(reader.process)),
            }
        };
        let failure = ReaderError::System(failure.to_string());
        callers.into_iter().for_each(|caller| drop(caller.send(Err(failure.clone()))));
        process
    }

    /// Kills a failed reader. The `permit` is given back once the reader has exited, or may be replaced.
    async fn abandon(&self, process: Child, permit: SemaphorePermit<'_>) {
        let mut ended = std::pin::pin!(kill(process));
        let replaced = async {
            let _one_at_a_time = self.replacing.lock().await;
            sleep(REPLACEMENT_PAUSE).await;
            self.replacements.acquire().await
        };
        tokio::select! {
            () = &mut ended => {}
            _replacement = replaced => {
                drop(permit);
                ended.await;
            }
        }
    }
}

impl Reader {
    /// Starts a reader process. It inherits none of our standard streams, or whoever reads our output would wait for
    /// a stuck reader too.
    fn start() -> io::Result<Self> {
        let (ours, theirs) = std::os::unix::net::UnixStream::pair()?;
        ours.set_nonblocking(true)?;
        let socket = BufReader::new(UnixStream::from_std(ours)?);
        // This link leads to the running program even after an update has replaced its file.
        let itself = Path::new("/proc/self/exe");
        let process = Command::new(if itself.exists() { itself.into() } else { std::env::current_exe()? })
            .arg0(reader::NAME)
            // A separate process group keeps Ctrl-C from the reader, since the server may still have replies to
            // finish.
            .process_group(0)
            .stdin(OwnedFd::from(theirs))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()?;
        Ok(Self { process, socket })
    }

    async fn exchange(&mut self, requests: &[u8], count: usize) -> io::Result<Vec<(Reply, Vec<u8>)>> {
        self.socket.write_all(requests).await?;
        let mut replies = Vec::with_capacity(count);
        for _ in 0..count {
            let mut reply = Reply::zeroed();
            self.socket.read_exact(bytemuck::bytes_of_mut(&mut reply)).await?;
            let mut body = vec![0; reply.body_bytes as usize];
            self.socket.read_exact(&mut body).await?;
            replies.push((reply, body));
        }
        Ok(replies)
    }
}

async fn read_directly(path: &Path, bytes: Range<u64>) -> Result<(Reply, Vec<u8>), Error> {
    let owned = path.to_owned();
    let answer = tokio::task::spawn_blocking(move || reader::answer(&owned, bytes)).await;
    answer.map_err(io::Error::from).flatten().map_err(|error| Cause::System(error.to_string()).at(path))
}

/// Kills `process` and waits until it has exited, which a stalled mount can delay.
async fn kill(mut process: Child) {
    process.kill().ok();
    while matches!(process.try_wait(), Ok(None)) {
        sleep(Duration::from_millis(100)).await;
    }
}

/// Parses the body of a [`reader::FOLDER`] reply.
fn listing(body: &[u8]) -> Contents {
    let mut files = Vec::new();
    let mut folders = Vec::new();
    for name in body.split(|byte| *byte == 0).filter(|name| !name.is_empty()) {
        match name.strip_suffix(b"/") {
            Some(name) => folders.push(OsStr::from_bytes(name).into()),
            None => files.push(OsStr::from_bytes(name).into()),
        }
    }
    Contents::Folder { files, folders }
}
