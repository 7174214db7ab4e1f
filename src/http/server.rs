//! Accepts connections and bounds what each may cost. `axum::serve` has neither timeouts nor a drain.

use std::convert::Infallible;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::body::Body;
use axum::http::Request;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio_io_timeout::TimeoutStream;
use tokio_util::task::TaskTracker;

use super::{App, Settings, Shared, door, routes};
use crate::service::Service;

/// The most bytes in a request's head, and the most that are buffered for a reply.
const BUFFER_BYTES: usize = 64 << 10;

/// Serves until the service is stopping and the replies under way have been sent.
pub async fn serve(listener: TcpListener, service: Arc<Service>, settings: Settings) {
    let app = App::new(service, settings);
    let routes = routes::all().with_state(Arc::clone(&app));
    let (connections, places) = (TaskTracker::new(), Arc::new(Semaphore::new(app.settings.max_connections)));
    let accept = async {
        loop {
            let place = Arc::clone(&places).acquire_owned().await;
            match listener.accept().await {
                Ok((stream, peer)) => {
                    let connection =
                        converse(Arc::clone(&app), routes.clone(), stream, peer.ip().to_canonical());
                    connections.spawn(async move { (connection.await, drop(place)) });
                }
                Err(error) => {
                    tracing::warn!(%error, "a connection could not be accepted");
                    tokio::time::sleep(Duration::from_millis(100)).await;
                }
            }
        }
    };
    app.service.stopping.run_until_cancelled(accept).await;
    drop(listener);
    connections.close();
    connections.wait().await;
}

async fn converse(app: Shared, routes: Router, stream: TcpStream, peer: IpAddr) {
    let timeout = app.settings.client_timeout;
    stream.set_nodelay(true).ok();
    let mut stream = TimeoutStream::new(stream);
    stream.set_write_timeout(Some(timeout));
    let respond = hyper::service::service_fn(|request: Request<Incoming>| {
        let (app, routes) = (&app, &routes);
        async move { Ok::<_, Infallible>(door::pass(app, routes, peer, request.map(Body::new)).await) }
    });
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(timeout).max_buf_size(BUFFER_BYTES);
    let mut connection = std::pin::pin!(builder.serve_connection(TokioIo::new(Box::pin(stream)), respond));

    // A child token has its own lock, so connections do not contend each time they are polled.
    let stopping = app.service.stopping.child_token();
    let result = match stopping.run_until_cancelled(connection.as_mut()).await {
        Some(result) => result,
        None => {
            connection.as_mut().graceful_shutdown();
            connection.await
        }
    };
    if let Err(error) = result {
        tracing::debug!(%error, "a connection ended early");
    }
}
