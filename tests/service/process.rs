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
    for fault in [
        "verbose",
        "piserve=loud",
        "a=b=c",
        "piserve:debug",
        "piserve debug",
        "piserve-debug",
        "info;piserve=debug",
    ] {
        let server = Server::spawn(&folder(), "--warm-digits 0 --log-format json", |command| {
            command.env("RUST_LOG", fault);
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
    const REQUESTS: usize = 10_000;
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
    assert!(unwritten > 0);
    let lines: Vec<_> =
        log.by_ref().take_while(|line| !line.contains(&format!("too slowly lines={unwritten}"))).collect();
    let logged = lines.iter().filter(|line| line.contains("request_id")).count();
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

/// Makes `socket(AF_INET6, …)` fail as it does on a kernel without IPv6.
#[cfg(target_os = "linux")]
fn remove_ipv6() -> std::io::Result<()> {
    use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_LD, BPF_RET, BPF_W};
    let step = |code: u32, k: u32, skip: u8| libc::sock_filter { code: code as u16, jt: 0, jf: skip, k };
    let (call, first_argument) = (0, 16);
    let mut steps = [
        step(BPF_LD | BPF_W | BPF_ABS, call, 0),
        step(BPF_JMP | BPF_JEQ, libc::SYS_socket as u32, 3),
        step(BPF_LD | BPF_W | BPF_ABS, first_argument, 0),
        step(BPF_JMP | BPF_JEQ, libc::AF_INET6 as u32, 1),
        step(BPF_RET, libc::SECCOMP_RET_ERRNO | libc::EAFNOSUPPORT as u32, 0),
        step(BPF_RET, libc::SECCOMP_RET_ALLOW, 0),
    ];
    let filter = libc::sock_fprog { len: steps.len() as u16, filter: steps.as_mut_ptr() };
    let is_set = unsafe {
        libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0
            && libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER, &filter) == 0
    };
    if is_set { Ok(()) } else { Err(std::io::Error::last_os_error()) }
}

/// `tests/system/test_container.py` asks by both protocols.
#[test]
#[cfg(target_os = "linux")]
fn any_host_falls_back_to_ipv4() {
    let server = Server::spawn(&folder(), "--listen * --warm-digits 0", |command| unsafe {
        command.pre_exec(remove_ipv6);
    });
    let (host, port) = server.address.rsplit_once(':').unwrap();
    assert_eq!(host, "0.0.0.0");
    eventually("health", || (run(&format!("healthcheck --listen *:{port}")).code == Some(0)).then_some(()));
}
