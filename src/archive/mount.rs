//! The reader processes for one `--archive` path. If it stalls, it holds up no other path.

use std::ffi::{OsStr, OsString};
use std::io;
use std::ops::Range;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use bytemuck::Zeroable;
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::UnixStream;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};
use tokio::time::{sleep, timeout};

use super::reader::{self, Reply, Stamp};
use super::{Error, Fault};

/// Reads that may be under way at once.
pub const READERS: usize = 16;
/// The longest wait for anything. Listing a bucket can take a minute.
const PATIENCE: Duration = Duration::from_secs(120);
/// How long a read may go on once nobody wants it.
const GRACE: Duration = Duration::from_secs(1);
/// A reader that cannot be killed is replaced, so that a mount that has come back is noticed. These bound
/// the processes that pile up, and last for ten minutes, which is twice rclone's own timeout.
const MOST_REPLACED: usize = 128;
const REPLACEMENT_PAUSE: Duration = Duration::from_secs(5);

pub struct Chunk {
    pub stamp: Stamp,
    pub bytes: Vec<u8>,
}

pub enum Contents {
    File(Chunk),
    Folder { files: Vec<OsString>, folders: Vec<OsString> },
}

pub struct Mount {
    idle: Mutex<Vec<Reader>>,
    turns: Arc<Semaphore>,
    replacements: Semaphore,
    replacing: tokio::sync::Mutex<()>,
}

struct Reader {
    process: Child,
    socket: BufReader<UnixStream>,
}

impl Mount {
    pub fn new() -> Arc<Self> {
        Arc::new(Self {
            idle: Mutex::default(),
            turns: Arc::new(Semaphore::new(READERS)),
            replacements: Semaphore::new(MOST_REPLACED),
            replacing: tokio::sync::Mutex::default(),
        })
    }

    /// Those of `bytes` that the file has.
    pub async fn read(self: &Arc<Self>, path: &Path, bytes: Range<u64>) -> Result<Chunk, Error> {
        match self.fetch(path, bytes).await? {
            Contents::File(chunk) => Ok(chunk),
            Contents::Folder { .. } => Err(Fault::Wrong.at(path, "it is a folder, not a file")),
        }
    }

    /// As [`Self::read`], or the names in a folder.
    pub async fn fetch(self: &Arc<Self>, path: &Path, bytes: Range<u64>) -> Result<Contents, Error> {
        let unavailable = |cause: String| Fault::Unavailable.at(path, cause);
        let ask = async {
            let turn = Arc::clone(&self.turns).acquire_owned().await.expect("it is never closed");
            let (sender, receiver) = oneshot::channel();
            // A task of its own, so that a caller who leaves does not strand a reader in mid-reply.
            tokio::spawn(Arc::clone(self).attend(reader::request(path, bytes), sender, turn));
            receiver.await.map_err(io::Error::other)?
        };
        let (reply, body) = timeout(PATIENCE, ask)
            .await
            .map_err(|_| unavailable(format!("it gave no answer in {} s", PATIENCE.as_secs())))?
            .map_err(|error| unavailable(format!("the process that reads it failed: {error}")))?;
        match reply.kind {
            reader::FILE => Ok(Contents::File(Chunk { stamp: reply.stamp, bytes: body })),
            reader::FOLDER => Ok(listing(&body)),
            _ => Err(unavailable(String::from_utf8_lossy(&body).into())),
        }
    }

    async fn attend(
        self: Arc<Self>,
        request: Vec<u8>,
        mut caller: oneshot::Sender<io::Result<(Reply, Vec<u8>)>>,
        turn: OwnedSemaphorePermit,
    ) {
        loop {
            let idle = self.idle().pop();
            let is_new = idle.is_none();
            let mut reader = match idle.map_or_else(Reader::start, Ok) {
                Ok(reader) => reader,
                Err(error) => return drop(caller.send(Err(error))),
            };
            let unwanted = async {
                caller.closed().await;
                sleep(GRACE).await;
            };
            let outcome = tokio::select! {
                biased;
                outcome = reader.exchange(&request) => Some(outcome),
                () = unwanted => None,
            };
            match outcome {
                Some(Ok(reply)) => {
                    self.idle().push(reader);
                    return drop(caller.send(Ok(reply)));
                }
                // It was killed while it was idle.
                Some(Err(_)) if !is_new => drop(tokio::spawn(end(reader.process))),
                outcome => {
                    outcome.map(|failure| caller.send(failure));
                    return Box::pin(self.abandon(reader.process, turn)).await;
                }
            }
        }
    }

    /// The process keeps its turn until it has ended or is replaced.
    async fn abandon(&self, process: Child, turn: OwnedSemaphorePermit) {
        let mut ended = std::pin::pin!(end(process));
        let replaced = async {
            let _one_at_a_time = self.replacing.lock().await;
            sleep(REPLACEMENT_PAUSE).await;
            self.replacements.acquire().await
        };
        tokio::select! {
            () = &mut ended => {}
            _replacement = replaced => {
                drop(turn);
                ended.await;
            }
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Reader>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Reader {
    /// It shares no stream with us, or whoever reads our output would wait for a stuck reader too.
    fn start() -> io::Result<Self> {
        let (ours, theirs) = std::os::unix::net::UnixStream::pair()?;
        ours.set_nonblocking(true)?;
        let socket = BufReader::new(UnixStream::from_std(ours)?);
        // This one is still our own program after an update has replaced the file.
        let itself = Path::new("/proc/self/exe");
        let process = Command::new(if itself.exists() { itself.into() } else { std::env::current_exe()? })
            .arg0(reader::NAME)
            // Ctrl-C is for the server, which may still have replies to finish.
            .process_group(0)
            .stdin(OwnedFd::from(theirs))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()?;
        Ok(Self { process, socket })
    }

    async fn exchange(&mut self, request: &[u8]) -> io::Result<(Reply, Vec<u8>)> {
        self.socket.write_all(request).await?;
        let mut reply = Reply::zeroed();
        self.socket.read_exact(bytemuck::bytes_of_mut(&mut reply)).await?;
        let mut body = vec![0; reply.body_bytes as usize];
        self.socket.read_exact(&mut body).await?;
        Ok((reply, body))
    }
}

async fn end(mut process: Child) {
    process.kill().ok();
    while matches!(process.try_wait(), Ok(None)) {
        sleep(Duration::from_millis(100)).await;
    }
}

fn listing(body: &[u8]) -> Contents {
    let (mut files, mut folders) = (Vec::new(), Vec::new());
    for name in body.split(|byte| *byte == 0).filter(|name| !name.is_empty()) {
        match name.strip_suffix(b"/") {
            Some(name) => folders.push(OsStr::from_bytes(name).into()),
            None => files.push(OsStr::from_bytes(name).into()),
        }
    }
    Contents::Folder { files, folders }
}
