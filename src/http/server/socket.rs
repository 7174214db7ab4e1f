//! A client's socket, with deadlines for sending a request's head and for reading a reply.

use std::io::{self, IoSlice};
use std::mem::MaybeUninit;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use parking_lot::Mutex;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Instant, Sleep, sleep};

use crate::service::memory::{Budget, Purpose, Reservation};

/// The size of a small read. hyper enlarges its buffer when a read fills it, which reads of this size never do.
const SMALL_READ_BYTES: usize = 4 << 10;
/// The longest head that fits in hyper's initial buffer. A longer one enlarges the buffer even with small reads.
const MAX_SMALL_REQUEST_BYTES: usize = 8 << 10;
/// The size that hyper's enlarged buffer can reach. It keeps that size until the connection closes.
const LARGE_BUFFER_BYTES: u64 = 192 << 10;

/// The bytes that a client must read in each timeout, which is 6.5 kB a second by default.
const MIN_BYTES_PER_TIMEOUT: u32 = 64 << 10;
/// The most timeouts' worth of time that a client may earn in advance by reading quickly.
const MAX_EARNED_TIMEOUTS: u32 = 30;

/// Where a connection is in its cycle of request and reply.
#[derive(Clone, Copy)]
pub enum Stage {
    /// A request's head is expected, or has begun.
    Head {
        since: Instant,
    },
    Handling,
    /// The reply is going out, or has gone.
    Replied {
        since: Instant,
    },
}

pub struct Socket<'a> {
    stream: &'a mut TcpStream,
    stage: &'a Mutex<Stage>,
    timeout: Duration,
    /// When the slowest allowed client would have read all that was written. TCP reports a reader's progress only in
    /// steps of up to megabytes, so a blocked write is no sign of a stall until then.
    read_by: Instant,
    /// The time of the last write. The deadline of a pipelined head counts from it, so that the head is not late
    /// while the previous reply is still going out.
    written_at: Instant,
    head_timer: Pin<Box<Sleep>>,
    write_timer: Pin<Box<Sleep>>,
    memory: &'a Arc<Budget>,
    /// The memory for hyper's enlarged buffer, once a request has needed it.
    large_buffer: Option<Reservation>,
    /// The bytes that have been read since the last write.
    request_bytes: usize,
}

impl<'a> Socket<'a> {
    pub fn new(
        stream: &'a mut TcpStream,
        stage: &'a Mutex<Stage>,
        timeout: Duration,
        memory: &'a Arc<Budget>,
    ) -> Self {
        stream.set_nodelay(true).ok();
        // Without this limit the kernel would buffer megabytes, and the client would earn time for bytes that it has
        // not read.
        #[cfg(target_os = "linux")]
        socket2::SockRef::from(&*stream).set_tcp_notsent_lowat(MIN_BYTES_PER_TIMEOUT).ok();
        let timer = || Box::pin(sleep(timeout));
        let now = Instant::now();
        Self {
            stream,
            stage,
            timeout,
            read_by: now,
            written_at: now,
            head_timer: timer(),
            write_timer: timer(),
            memory,
            large_buffer: None,
            request_bytes: 0,
        }
    }

    /// Reads a body at full speed only once the memory for that is reserved. A head is always read in small steps,
    /// so that hyper sees it pass the limit.
    fn poll_read_within_budget(
        &mut self,
        context: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        let stage = *self.stage.lock();
        if self.request_bytes > MAX_SMALL_REQUEST_BYTES && self.large_buffer.is_none() {
            self.large_buffer = self.memory.try_reserve(Purpose::Buffer, LARGE_BUFFER_BYTES);
            if self.large_buffer.is_none() && matches!(stage, Stage::Head { .. }) {
                return Poll::Ready(Err(io::ErrorKind::OutOfMemory.into()));
            }
        }
        let stream = Pin::new(&mut *self.stream);
        if self.large_buffer.is_some() && matches!(stage, Stage::Handling) {
            return stream.poll_read(context, buffer);
        }
        let mut space = [MaybeUninit::uninit(); SMALL_READ_BYTES];
        let mut small = ReadBuf::uninit(&mut space[..SMALL_READ_BYTES.min(buffer.remaining())]);
        ready!(stream.poll_read(context, &mut small))?;
        buffer.put_slice(small.filled());
        self.request_bytes += small.filled().len();
        Poll::Ready(Ok(()))
    }
}

/// Stays pending until `deadline`, and then fails with `TimedOut`.
fn fail_at<T>(deadline: Instant, timer: &mut Pin<Box<Sleep>>, context: &mut Context) -> Poll<io::Result<T>> {
    if timer.deadline() != deadline {
        timer.as_mut().reset(deadline);
    }
    timer.as_mut().poll(context).map(|()| Err(io::ErrorKind::TimedOut.into()))
}

impl AsyncRead for Socket<'_> {
    fn poll_read(self: Pin<&mut Self>, context: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        let socket = self.get_mut();
        let read = socket.poll_read_within_budget(context, buffer);
        let mut stage = socket.stage.lock();
        match *stage {
            Stage::Replied { .. } if read.is_ready() => *stage = Stage::Head { since: Instant::now() },
            Stage::Head { since } if read.is_pending() => {
                let deadline = since.max(socket.written_at) + socket.timeout;
                return fail_at(deadline, &mut socket.head_timer, context);
            }
            _ => {}
        }
        read
    }
}

impl AsyncWrite for Socket<'_> {
    fn poll_write_vectored(
        self: Pin<&mut Self>,
        context: &mut Context,
        pieces: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        let socket = self.get_mut();
        let Poll::Ready(written) = Pin::new(&mut *socket.stream).poll_write_vectored(context, pieces)? else {
            return fail_at(socket.read_by + socket.timeout, &mut socket.write_timer, context);
        };
        let now = Instant::now();
        let earned = socket.timeout.mul_f64(written as f64 / f64::from(MIN_BYTES_PER_TIMEOUT));
        socket.read_by = (socket.read_by.max(now) + earned).min(now + socket.timeout * MAX_EARNED_TIMEOUTS);
        socket.written_at = now;
        socket.request_bytes = 0;
        Poll::Ready(Ok(written))
    }

    fn poll_write(self: Pin<&mut Self>, context: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut *self.get_mut().stream).poll_flush(context)
    }

    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut *self.get_mut().stream).poll_shutdown(context)
    }
}
