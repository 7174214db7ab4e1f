//! One connection, from its first request to its close.

use std::convert::Infallible;
use std::net::IpAddr;

use axum::Router;
use axum::http::{HeaderValue, Request, header};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use parking_lot::Mutex;
use tokio::net::TcpStream;
use tokio::time::{Instant, sleep};

use super::drain;
use super::drain::UnreadBody;
use super::socket::{Socket, Stage};
use crate::http::middleware::head::MAX_HEAD_BYTES;
use crate::http::{App, Shared, middleware};

pub async fn serve_connection(app: Shared, routes: Router, mut stream: TcpStream, peer: IpAddr) {
    let unread = UnreadBody::default();
    let result = serve_requests(&app, &routes, &mut stream, peer, &unread).await;
    if let Err(error) = &result {
        tracing::debug!(%error, "a connection ended early");
    }
    // hyper answers a head that it cannot parse by itself, and an unread body may follow such a head too.
    if unread.remains() || result.is_err_and(|error| error.is_parse()) {
        drain::discard_input(&mut stream, &app.settings).await;
    }
}

async fn serve_requests(
    app: &App,
    routes: &Router,
    stream: &mut TcpStream,
    peer: IpAddr,
    unread: &UnreadBody,
) -> hyper::Result<()> {
    let settings = &app.settings;
    let stage = &Mutex::new(Stage::Head { since: Instant::now() });
    let handle = move |request: Request<Incoming>| async move {
        let mut response =
            middleware::handle(app, routes, peer, request.map(|body| unread.watch(body))).await;
        if unread.remains() {
            // The connection is about to close, so no client or proxy may send its next request on it.
            response.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
        }
        *stage.lock() = Stage::Replied { since: Instant::now() };
        Ok::<_, Infallible>(response)
    };
    let respond = hyper::service::service_fn(move |request| {
        // The stage is set outside the future, because hyper reads once more before it polls the future.
        *stage.lock() = Stage::Handling;
        handle(request)
    });
    let mut builder = http1::Builder::new();
    // hyper's timer runs from the previous reply, so it serves as the idle timeout. `Socket` times the head.
    let idle_timeout = settings.idle_timeout.max(settings.client_timeout);
    builder.timer(TokioTimer::new()).header_read_timeout(idle_timeout).max_buf_size(MAX_HEAD_BYTES);
    let socket = TokioIo::new(Socket::new(stream, stage, settings.client_timeout, &app.service.memory));
    let mut connection = std::pin::pin!(builder.serve_connection(socket, respond));

    // A child token has its own lock, so connections do not contend each time they are polled.
    let stopping = app.service.stopping.child_token();
    tokio::select! {
        biased;
        result = connection.as_mut() => return result,
        () = stopping.cancelled() => {}
        () = idle_at_capacity(app, stage) => {}
    }
    connection.as_mut().graceful_shutdown();
    connection.await
}

/// Resolves once the connection has been idle for a client timeout while its place or its memory is wanted.
async fn idle_at_capacity(app: &App, stage: &Mutex<Stage>) {
    let timeout = app.settings.client_timeout;
    loop {
        sleep(timeout).await;
        let is_quiet = matches!(*stage.lock(), Stage::Replied { since } if since.elapsed() >= timeout);
        let is_full = app.connection_permits.available_permits() == 0;
        if is_quiet && (is_full || app.service.memory.was_short_within(3 * timeout)) {
            return;
        }
    }
}
