//! The server as a supervisor meets it: signals, the log and the address.

use std::io::{BufRead, BufReader, Read, Write};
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

#[test]
fn a_faulty_log_filter_is_named_and_left_out() {
    for (filter, fault) in
        [("verbose", "verbose"), ("info, piserve=loud", "piserve=loud"), ("a=b=c", "a=b=c")]
    {
        let server = Server::spawn(&folder(), "--warm-digits 0 --log-format json", |command| {
            command.env("RUST_LOG", filter);
        });
        let line: serde_json::Value = serde_json::from_str(&server.logged("RUST_LOG")).unwrap();
        let message = line["message"].as_str().unwrap();
        assert!(message.contains(fault) && message.contains("use error, warn"), "{message}");
    }
    let server =
        Server::spawn(&folder(), "--warm-digits 0", |command| _ = command.env("RUST_LOG", "warn,piserve"));
    assert!(!server.log().contains("RUST_LOG"));
}

#[test]
fn every_request_is_either_logged_or_counted_as_dropped() {
    const REQUESTS: usize = 3000;
    let (log, sink) = std::io::pipe().unwrap();
    let mut log = BufReader::new(log).lines().map(Result::unwrap);
    let server =
        Server::spawn_with(&folder(), "--warm-digits 0", |command| _ = command.stderr(sink), |_| log.next());

    // Nobody reads the log meanwhile, and long paths fill its buffer.
    let paths = [format!("/{}", "x/".repeat(1000)), "/series".into()];
    for path in paths {
        let request = format!("HEAD {path} HTTP/1.1\r\nHost: test\r\n\r\n");
        let mut replies = BufReader::new(server.open(""));
        for _ in 0..REQUESTS {
            replies.get_mut().write_all(request.as_bytes()).unwrap();
            replies.by_ref().lines().map(Result::unwrap).find(String::is_empty).unwrap();
        }
    }
    let dropped = |reason| server.metric(&format!("piserve_dropped_log_lines_total{{reason=\"{reason}\"}}"));
    let (unwritten, skipped) = (dropped("output") as usize, dropped("rate") as usize);
    let lines: Vec<_> =
        log.by_ref().take_while(|line| !line.contains(&format!("too slowly lines={unwritten}"))).collect();
    let logged = lines.iter().filter(|line| line.contains("request_id")).count();
    assert!(unwritten > 0);
    assert_eq!(logged + unwritten + skipped, 2 * REQUESTS);
}

#[test]
fn a_series_too_slow_for_the_store_is_refused_with_one_that_works() {
    for command in ["precompute 5", "search 14"] {
        let done = run(&format!("{command} --series 7"));
        assert!(
            done.code == Some(2) && done.error.contains("--series 7 converges too slowly"),
            "{}",
            done.error
        );
    }
    let error = run("serve --listen 0 --series 7").error;
    let (r, _) = error.split_once("such as ").expect(&error).1.split_once('.').unwrap();
    assert!(Server::start(&format!("--series {r}")).value("/pi?digits=100k") == mpfr_text(100_000));
}
