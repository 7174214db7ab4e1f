//! The server as a supervisor meets it: signals, the log and the address.

use std::os::unix::process::CommandExt;
use std::sync::Arc;

use crate::support::*;

fn folder() -> Arc<tempfile::TempDir> {
    Arc::new(tempfile::tempdir().unwrap())
}

#[test]
fn a_hangup_drains_unless_it_was_ignored_from_the_start() {
    let start = |action: libc::sighandler_t| {
        let set = move || {
            unsafe { libc::signal(libc::SIGHUP, action) };
            Ok(())
        };
        Server::spawn(&folder(), "--role serve --warm-digits 0", |command| {
            _ = unsafe { command.pre_exec(set) }
        })
    };
    let server = start(libc::SIG_DFL);
    let waiting = server.begin("/pi");
    eventually("the job", || server.json("/jobs")["jobs"].get(0).cloned());
    server.stop_by(libc::SIGHUP);
    assert!(Server::rest_of(waiting).starts_with("HTTP/1.1 503"));

    let server = start(libc::SIG_IGN);
    server.signal(libc::SIGHUP);
    std::thread::sleep(std::time::Duration::from_millis(300));
    assert_eq!(server.get("/readyz").status, 200);
}
