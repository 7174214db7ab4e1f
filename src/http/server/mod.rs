//! The accept loop, with a limit on connections. It replaces `axum::serve`, which has no timeouts and does not drain
//! unread input.

mod connection;
mod drain;
mod socket;

use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpListener;
use tokio_util::task::TaskTracker;

use self::connection::serve_connection;
use super::{App, Settings, routes};
use crate::service::Service;
use crate::service::memory::Purpose;

/// The memory that each connection reserves for its task, its buffers and a small reply.
const CONNECTION_BYTES: u64 = 32 << 10;

/// Serves until the service is stopping and the replies under way have been sent.
pub async fn serve(listener: TcpListener, service: Arc<Service>, settings: Settings) {
    let app = App::new(service, settings);
    let routes = routes::all().with_state(Arc::clone(&app));
    let connections = TaskTracker::new();
    let accept = async {
        loop {
            let permit = Arc::clone(&app.connection_permits).acquire_owned().await;
            let memory = app.service.memory.reserve(Purpose::Connection, CONNECTION_BYTES).await;
            match listener.accept().await {
                Ok((stream, peer)) => {
                    let connection =
                        serve_connection(Arc::clone(&app), routes.clone(), stream, peer.ip().to_canonical());
                    let connection = app.settings.base_path.clone().scope(connection);
                    connections.spawn(async move { (connection.await, drop((permit, memory))) });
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
