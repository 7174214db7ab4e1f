//! The process that touches an archive's files, and the messages that it takes and gives.
//!
//! A thread that waits for a stalled mount cannot be killed, and keeps its process from exiting. So a child
//! process does the waiting. It keeps nothing open between requests, so a mount can be replaced under it.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::Instant;

use bytemuck::{Pod, Zeroable};
use xxhash_rust::xxh3::xxh3_64;

/// The binary is a reader when it is started under this name.
pub const NAME: &str = "piserve-archive-reader";

/// The bytes at the start of a file that its stamp hashes. No real header is longer.
const HASHED_BYTES: usize = 512;

/// The fixed part of a request for the bytes `start..end` of a file. The path follows it on the socket.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Request {
    start: u64,
    end: u64,
    path_bytes: u64,
}

/// The fixed part of a reply. The body follows it on the socket.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Reply {
    /// One of [`FILE`], [`FOLDER`] and [`FAILURE`].
    pub kind: u64,
    pub stamp: Stamp,
    pub body_bytes: u64,
    /// How long the reader took over the request.
    pub microseconds: u64,
    /// Not zero if the file lies on a block device, and so on no network mount.
    pub is_on_disk: u64,
}

/// A reply whose body is the requested bytes, as far as the file has them.
pub const FILE: u64 = 0;
/// A reply whose body lists a folder. Each name ends in a NUL, with a slash before it if it names a folder.
pub const FOLDER: u64 = 1;
/// A reply whose body is an error message.
pub const FAILURE: u64 = 2;

/// Identifies a version of a file, so that a replacement is noticed.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Stamp {
    pub length: u64,
    pub modified: u64,
    /// A hash of the first bytes. It is needed because a mount may report the length and the times from a cache.
    pub head_hash: u64,
    /// The inode's change time. It shows a replacement that kept the modification time.
    pub changed: u64,
}

impl Stamp {
    fn of(metadata: &fs::Metadata) -> Self {
        let time =
            |seconds: i64, nanoseconds| seconds.wrapping_mul(1_000_000_000).wrapping_add(nanoseconds) as u64;
        Self {
            length: metadata.len(),
            modified: time(metadata.mtime(), metadata.mtime_nsec()),
            head_hash: 0,
            changed: time(metadata.ctime(), metadata.ctime_nsec()),
        }
    }

    /// The fields that copies of a file share, so that replicas with copies of their own give the same `ETag`.
    pub fn shared_by_copies(self) -> [u64; 3] {
        [self.length, self.modified, self.head_hash]
    }
}

/// Encodes a request for a range of the bytes at `path`.
pub fn request(path: &Path, Range { start, end }: Range<u64>) -> Vec<u8> {
    let path = path.as_os_str().as_bytes();
    [bytemuck::bytes_of(&Request { start, end, path_bytes: path.len() as u64 }), path].concat()
}

/// Answers the requests on standard input, which is a socket, until the parent has gone.
pub fn run() -> io::Result<()> {
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let mut input = BufReader::new(&socket);
    let mut request = Request::zeroed();
    let mut message = Vec::new();
    loop {
        input.read_exact(bytemuck::bytes_of_mut(&mut request))?;
        let mut path = vec![0; request.path_bytes as usize];
        input.read_exact(&mut path)?;
        let path = Path::new(OsStr::from_bytes(&path));

        let started = Instant::now();
        let head = message.len();
        let body = message.len() + size_of::<Reply>();
        message.resize(body, 0);
        let file = open(path);
        let outcome = match &file {
            Ok(file) => append(file, path, request.start..request.end, &mut message)
                .map_err(|error| error.to_string()),
            Err(error) => Err(error.to_string()),
        };
        let mut reply = outcome.unwrap_or_else(|words| {
            message.splice(body.., words.into_bytes());
            Reply { kind: FAILURE, ..Reply::zeroed() }
        });
        reply.body_bytes = (message.len() - body) as u64;
        reply.microseconds = started.elapsed().as_micros() as u64;
        message[head..body].copy_from_slice(bytemuck::bytes_of(&reply));
        // Requests that came together are answered in one write. The file is closed only afterwards, since closing
        // may block too.
        if input.buffer().is_empty() {
            (&socket).write_all(&message)?;
            message.clear();
        }
    }
}

/// Answers one request in the calling process, which a stalled mount would hold up.
pub fn answer(path: &Path, bytes: Range<u64>) -> io::Result<(Reply, Vec<u8>)> {
    let mut body = Vec::new();
    Ok((append(&open(path)?, path, bytes, &mut body)?, body))
}

/// Without `O_NONBLOCK`, opening a pipe would wait for its writer.
fn open(path: &Path) -> io::Result<File> {
    File::options().read(true).custom_flags(libc::O_NONBLOCK).open(path)
}

/// Appends the body of the reply to `message`, and returns what the reply says of the file.
fn append(mut file: &File, path: &Path, bytes: Range<u64>, message: &mut Vec<u8>) -> io::Result<Reply> {
    let metadata = file.metadata()?;
    let mut stamp = Stamp::of(&metadata);
    if metadata.is_dir() {
        for entry in fs::read_dir(path)? {
            let entry = entry?;
            let kind = entry.file_type()?;
            let is_folder = kind.is_dir() || (kind.is_symlink() && entry.path().is_dir());
            message.extend(entry.file_name().as_bytes());
            message.extend(if is_folder { "/\0" } else { "\0" }.bytes());
        }
        return Ok(Reply { kind: FOLDER, stamp, ..Reply::zeroed() });
    }
    if !metadata.is_file() {
        return Err(io::Error::other("it is neither a file nor a folder"));
    }
    let head = &mut [0; HASHED_BYTES][..stamp.length.min(HASHED_BYTES as u64) as usize];
    file.read_exact_at(head, 0)?;
    stamp.head_hash = xxh3_64(head);
    let length = bytes.end.min(stamp.length).saturating_sub(bytes.start);
    if length > 0 {
        // Unlike `read_exact_at`, this does not zero the memory first.
        message.reserve(length as usize);
        file.seek(SeekFrom::Start(bytes.start))?;
        if (file.take(length).read_to_end(message)? as u64) < length {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
    }
    // Bytes that were written during the read must not pass for those of the version before.
    if stamp != (Stamp { head_hash: stamp.head_hash, ..Stamp::of(&file.metadata()?) }) {
        return Err(io::Error::other("it is being written"));
    }
    // Linux gives the major number 0 to every file system that has no block device, as those of FUSE and NFS.
    let is_on_disk = cfg!(target_os = "linux") && rustix::fs::major(metadata.dev() as _) != 0;
    Ok(Reply { kind: FILE, stamp, is_on_disk: is_on_disk.into(), ..Reply::zeroed() })
}
