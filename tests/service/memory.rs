#![cfg(target_os = "linux")]

use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::Arc;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::support::ycd::Set;
use crate::support::*;

/// On a busy machine, about one short run in twenty passes its estimate by up to a fifth, as `docs/operations.md` says.
/// Such a run is repeated once.
fn assert_estimate_holds(path: &str, slack: f64) {
    let (mut reserved, mut used) = reserved_and_used(path);
    if reserved < used && used < 1.25 * reserved {
        (reserved, used) = reserved_and_used(path);
    }
    assert!(used <= reserved && reserved <= slack * used, "{path} reserved {reserved} and used {used}");
}

/// Runs one request in a new process, and returns what was reserved for it and the measured peak.
fn reserved_and_used(path: &str) -> (f64, f64) {
    let server = Server::start("--warm-digits 0 --cache-size 0 --on-demand-digits 1e9");
    let before = server.peak_memory();
    let reserved = std::thread::scope(|scope| {
        let request = scope.spawn(|| assert_eq!(server.get(path).status, 200));
        let samples = std::iter::repeat_with(|| {
            std::thread::sleep(std::time::Duration::from_millis(10));
            server.metric("piserve_reserved_bytes")
        });
        samples.take_while(|_| !request.is_finished()).fold(0.0, f64::max)
    });
    (reserved, server.peak_memory() - before)
}

#[test]
fn the_estimate_covers_the_measured_peak_without_much_waste() {
    for path in [
        "/pi?start=1M",
        "/pi?start=4M&radix=16",
        "/series/chudnovsky/pi?digits=5M",
        "/series/ramanujan/pi?digits=5M",
        "/series/borwein/pi?digits=600k",
        "/series/1105/pi?level=3&digits=500k",
    ] {
        assert_estimate_holds(path, 3.0);
    }
}

#[test]
#[ignore = "slow: takes two minutes"]
fn the_estimate_holds_for_long_runs_and_the_dearest_answers() {
    for path in [
        "/pi?start=16M",
        "/series/campbell/pi?digits=50M",
        "/series/chudnovsky/pi?digits=60M",
        "/series/ramanujan/pi?digits=60M",
        "/series/13260/pi?digits=3M",
    ] {
        assert_estimate_holds(path, 2.5);
    }
    for path in [
        "/series/1.8e10/convergence",
        "/series/7/terms?from=10000&count=64&precision=100k",
        "/series/163/terms?count=95&precision=100k",
    ] {
        assert_estimate_holds(path, 10.0);
    }
    // Every large answer reserves as much as the dearest, and these need far less.
    for path in ["/series/212160/convergence?terms=1000", "/series/3086323/exact?format=latex"] {
        assert_estimate_holds(path, f64::INFINITY);
    }
}

#[test]
fn under_a_memory_limit_what_fits_is_served_within_it_and_the_rest_is_refused() {
    let server = Server::start("--memory-limit 256MiB");
    let limit = server.get("/pi?digits=10M").problem(422, "of memory")["limit"].as_u64().unwrap();
    assert_eq!(server.json("/status")["limits"]["on_demand_digits"], limit);
    server.get("/series/campbell/pi?digits=10M").problem(422, "of memory");
    server.admin("POST", "/jobs", r#"{"digits":"100M"}"#).problem(422, "of memory");

    let paths = [
        format!("/pi?start={limit}&digits=1"),
        "/pi?start=1M&radix=16".into(),
        "/series/campbell/pi?digits=1M".into(),
    ];
    let requests = paths.map(|path| server.begin(&path));
    assert!(requests.into_iter().all(|request| Server::rest_of(request).starts_with("HTTP/1.1 200")));
    assert!(server.peak_memory() < f64::from(256 << 20));
}

#[test]
fn the_cache_keeps_to_its_bound() {
    let server = Server::start("--cache-size 300KiB --warm-digits 1M");
    server.json("/pi?digits=1M");
    let bytes = server.json("/status")["cache"]["bytes"].as_u64().unwrap();
    assert!((1..=300 << 10).contains(&bytes));
}

#[test]
fn idle_connections_give_way_when_their_memory_is_wanted() {
    let flags =
        "--memory-limit 48MiB --cache-size 0 --warm-digits 0 --client-timeout 1s --idle-timeout 10min";
    let server = Server::start(flags);
    // Only 768 connections fit, so the others are answered once some of those have been closed.
    let ask = |_| {
        let mut stream = server.open("HEAD /healthz HTTP/1.1\r\nHost: test\r\n\r\n");
        let mut status = [0; 12];
        stream.read_exact(&mut status).unwrap();
        assert_eq!(&status, b"HTTP/1.1 200");
        stream
    };
    let mut kept: Vec<_> = (0..800).map(ask).collect();
    assert!(Server::rest_of(kept.swap_remove(0)).ends_with("\r\n\r\n"));
}

#[test]
fn a_ulimit_counts_as_the_memory_limit_and_the_largest_job_fits_in_it() {
    for resource in [Resource::Data, Resource::As] {
        let folder = Arc::new(tempfile::tempdir().unwrap());
        let flags = "--series chudnovsky --no-index";
        let server = Server::spawn(&folder, flags, |command| limit(command, resource, 300 << 20));
        let limits = server.json("/status")["limits"].clone();
        assert!(limits["memory_bytes"].as_u64().unwrap() <= 300 << 20);
        server.admin("POST", "/jobs", r#"{"digits":"200M"}"#).problem(422, "of memory");
        let job = server.admin("POST", "/jobs", &format!(r#"{{"digits":{}}}"#, limits["max_digits"])).json();
        server.job_in(&job["id"], "done");
    }
}

/// Opens 4,000 connections that send `request(index)` and never read, and checks the limit and the service.
fn assert_stalled_clients_fit(request: impl Fn(usize) -> String) {
    let most = getrlimit(Resource::Nofile).maximum;
    setrlimit(Resource::Nofile, Rlimit { current: most, maximum: most }).unwrap();
    let (folder, set) = (Arc::new(tempfile::tempdir().unwrap()), Set::new(10, 1 << 30, 1 << 30));
    set.write(folder.path(), [0]);
    set.fill(folder.path(), 10_000_000);
    let flags =
        "--memory-limit 256MiB --client-timeout 5min --warm-digits 2M --on-demand-digits 2M --archive .";
    let server = Server::start_in(&folder, flags);
    server.json("/pi?radix=16&digits=100k");
    let stall = |index| {
        // A small window keeps the kernel from taking much of each reply.
        let socket = socket2::Socket::new(socket2::Domain::IPV4, socket2::Type::STREAM, None).unwrap();
        socket.set_recv_buffer_size(4096).unwrap();
        socket.connect(&server.address.parse::<std::net::SocketAddr>().unwrap().into()).unwrap();
        let mut stream = TcpStream::from(socket);
        stream.write_all(request(index).as_bytes()).ok();
        stream
    };
    let stalled: Vec<_> = (0..4000).map(stall).collect();
    let mut last = 0.0;
    eventually("the memory to settle", || {
        std::thread::sleep(std::time::Duration::from_secs(2));
        (std::mem::replace(&mut last, server.peak_memory()) == last).then_some(())
    });
    assert!(server.value("/pi?digits=300k") == mpfr_text(300_000));
    let mut download = server.begin("/pi?digits=3M&format=text");
    assert!(download.read_to_end(&mut Vec::new()).unwrap() > 3_000_000);
    // The cache may take another quarter of the limit.
    let peak = server.peak_memory();
    assert!(peak < f64::from(192 << 20), "{:.60}: {peak}", request(0));
    drop(stalled);
    eventually("the reservations to end", || (server.metric("piserve_client_bytes") < 200e3).then_some(()));
}

#[test]
#[ignore = "slow: takes a minute, and 8,000 descriptors"]
fn stalled_clients_stay_within_the_memory_limit() {
    let get =
        |path: &str, coding| format!("GET {path} HTTP/1.1\r\nHost: a\r\nAccept-Encoding: {coding}\r\n\r\n");
    let either_coding = |index: usize| ["identity", "gzip"][index % 2];
    assert_stalled_clients_fit(|index| get("/pi?digits=9M", either_coding(index)));
    assert_stalled_clients_fit(|index| get("/pi?digits=2M", either_coding(index)));
    assert_stalled_clients_fit(|_| get("/pi?radix=2&digits=300k", "gzip"));
    assert_stalled_clients_fit(|index| get("/docs/swagger-ui-bundle.js", either_coding(index)));
    assert_stalled_clients_fit(|_| format!("GET / HTTP/1.1\r\nPadding: {}", "a".repeat(60_000)));
    let digits = mpfr_text(100_000);
    assert_stalled_clients_fit(|_| {
        format!("POST /pi/check HTTP/1.1\r\nHost: a\r\nContent-Length: 999999\r\n\r\n{digits}")
    });
}
