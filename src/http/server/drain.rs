//! Draining a request's body, so that a client that is still sending gets its reply. Closing a socket with unread
//! input sends a TCP reset, which fails the client's write before it looks for the reply.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, ready};

use axum::body::{Body, HttpBody};
use bytes::Bytes;
use hyper::body::{Frame, Incoming, SizeHint};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::Instant;

use crate::http::Settings;
use crate::http::extract::min_data_rate::MinDataRate;

/// A flag that is set while part of the latest request's body has not been read.
#[derive(Clone, Default)]
pub struct UnreadBody(Arc<AtomicBool>);

impl UnreadBody {
    /// Wraps `body` so that the flag is cleared once the body has been read to its end.
    pub fn watch(&self, body: Incoming) -> Body {
        self.0.store(!body.is_end_stream(), Ordering::Relaxed);
        if body.is_end_stream() {
            Body::empty()
        } else {
            Body::new(WatchedBody { body, unread: self.clone() })
        }
    }

    pub fn remains(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

struct WatchedBody {
    body: Incoming,
    unread: UnreadBody,
}

impl HttpBody for WatchedBody {
    type Data = Bytes;
    type Error = hyper::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context,
    ) -> Poll<Option<hyper::Result<Frame<Bytes>>>> {
        let frame = ready!(Pin::new(&mut self.body).poll_frame(context));
        if frame.is_none() || self.body.is_end_stream() {
            self.unread.0.store(false, Ordering::Relaxed);
        }
        Poll::Ready(frame)
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

/// Discards input until the client hangs up, within the limits on a body's size and rate. A body that is too large is
/// still read for one client timeout, so that its sender can receive the refusal.
pub async fn discard_input(stream: &mut TcpStream, settings: &Settings) {
    stream.shutdown().await.ok();
    let began = Instant::now();
    let mut rate = MinDataRate::new(settings.client_timeout);
    let mut buffer = vec![0; 16 << 10];
    let mut discarded = 0;
    while (discarded <= settings.max_body_bytes || began.elapsed() < settings.client_timeout)
        && let Ok(Ok(bytes @ 1..)) = rate.wait(stream.read(&mut buffer)).await
    {
        rate.earn(bytes);
        discarded += bytes as u64;
    }
}
