//! Signals that end a long-running command.

use futures_util::future::select_all;
use tokio::signal::unix::{SignalKind, signal};

use crate::system;

/// Starts listening now, and resolves at SIGTERM, SIGINT or SIGHUP. An ignored SIGHUP, as under `nohup`, stays
/// ignored.
pub fn termination() -> std::io::Result<impl Future<Output = ()>> {
    let hangup = Some(SignalKind::hangup()).filter(|_| !system::is_ignored(libc::SIGHUP));
    let kinds = [SignalKind::terminate(), SignalKind::interrupt()].into_iter().chain(hangup);
    let mut signals = kinds.map(signal).collect::<Result<Vec<_>, _>>()?;
    // By default, passing the limit on file size kills the process. With a handler for SIGXFSZ it is a write error.
    drop(signal(SignalKind::from_raw(libc::SIGXFSZ))?);
    Ok(async move {
        select_all(signals.iter_mut().map(|signal| Box::pin(signal.recv()))).await;
    })
}
