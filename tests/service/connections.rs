use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use crate::support::*;

/// Asks on a connection that stays open.
fn is_answered(stream: &mut TcpStream) -> bool {
    let mut reply = [0; 4096];
    stream.write_all(b"HEAD /healthz HTTP/1.1\r\nHost: test\r\n\r\n").is_ok()
        && stream.read(&mut reply).is_ok()
        && reply.starts_with(b"HTTP/1.1 200")
}

#[test]
fn an_idle_connection_outlasts_the_client_timeout_but_a_stalled_head_does_not() {
    let server = Server::start("--warm-digits 0 --client-timeout 500ms --idle-timeout 10min");
    let mut kept = server.open("");
    assert!(is_answered(&mut kept));
    std::thread::sleep(Duration::from_secs(2));
    assert!(is_answered(&mut kept));
    kept.write_all(b"GET /healthz HTTP/1.1\r\nHost:").unwrap();
    assert_eq!([Server::rest_of(kept), Server::rest_of(server.open(""))], ["", ""]);
}

#[test]
fn an_idle_connection_ends_at_its_timeout_or_when_its_place_is_wanted() {
    for flags in ["--idle-timeout 1s", "--idle-timeout 10min --max-connections 1"] {
        let server = Server::start(&format!("--warm-digits 0 --client-timeout 500ms {flags}"));
        let mut kept = server.open("");
        assert!(is_answered(&mut kept));
        assert_eq!(Server::rest_of(kept), "");
    }
}

#[test]
fn a_reply_closes_the_connection_only_if_it_leaves_the_body_unread() {
    let server = Server::start("");
    let connection = |path, body| server.send("POST", path, &[], body).header("connection");
    assert_eq!([connection("/pi/check", b"3.14"), connection("/pie", b"")], ["", ""]);
    assert_eq!(connection("/pie", b"3.14"), "close");
    let asks_first = "POST /pie HTTP/1.1\r\nHost: test\r\nExpect: 100-continue\r\nContent-Length: 9\r\n\r\n";
    assert!(Server::rest_of(server.open(asks_first)).starts_with("HTTP/1.1 404"));
}

#[test]
fn a_refused_body_is_not_taken_for_ever() {
    let server = Server::start("--warm-digits 0 --client-timeout 500ms --max-body-size 1MB");
    // The first sender breaks the limit on size, and the second the one on pace.
    for piece in [&[b'1'; 100_000][..], b"1"] {
        let mut stream =
            server.open("POST /pie HTTP/1.1\r\nHost: test\r\nContent-Length: 9000000000\r\n\r\n");
        let sent = (0..1000).take_while(|_| {
            std::thread::sleep(Duration::from_millis(20));
            stream.write_all(piece).is_ok()
        });
        assert!(sent.count() < 1000);
    }
}

#[test]
fn a_long_client_timeout_keeps_idle_connections_as_long() {
    let server = Server::start("--warm-digits 0 --client-timeout 10min --idle-timeout 100ms");
    let mut kept = server.open("");
    assert!(is_answered(&mut kept));
    std::thread::sleep(Duration::from_secs(1));
    assert!(is_answered(&mut kept));
}

#[test]
fn a_refusal_waits_for_a_steady_sender_past_the_timeout() {
    let server = Server::start("--warm-digits 0 --client-timeout 1s");
    let mut stream = server.open("POST /pie HTTP/1.1\r\nHost: test\r\nContent-Length: 1000000\r\n\r\n");
    for _ in 0..100 {
        std::thread::sleep(Duration::from_millis(25));
        stream.write_all(&[b'1'; 10_000]).unwrap();
    }
    assert!(Server::rest_of(stream).starts_with("HTTP/1.1 404"));
}

#[test]
fn a_request_has_one_valid_host_unless_it_is_http_1_0() {
    let server = Server::start("--warm-digits 0");
    for (version, hosts, status) in [
        ("1.1", &["pi.example:80"][..], "200"),
        ("1.1", &["[::1]:3141"], "200"),
        ("1.1", &["[::1]"], "200"),
        ("1.1", &["under_score"], "200"),
        ("1.1", &[""], "200"),
        ("1.0", &[], "200"),
        ("1.1", &[], "400"),
        ("1.1", &["a", "a"], "400"),
        ("1.0", &["a", "b"], "400"),
        ("1.1", &["a b"], "400"),
        ("1.1", &["a/b"], "400"),
        ("1.1", &["user@a"], "400"),
        ("1.1", &["a:http"], "400"),
    ] {
        let hosts: String = hosts.iter().map(|host| format!("Host: {host}\r\n")).collect();
        let request = format!("GET /healthz HTTP/{version}\r\n{hosts}Connection: close\r\n\r\n");
        let reply = Server::rest_of(server.open(&request));
        assert_eq!((&reply[9..12], reply.contains("Host")), (status, status == "400"), "{request}");
    }
    let preflight = "OPTIONS /pi HTTP/1.1\r\nConnection: close\r\n\r\n";
    assert!(Server::rest_of(server.open(preflight)).starts_with("HTTP/1.1 400"));
}

/// The reply before it is a stream of events, which lasts until its job is cancelled.
#[test]
fn a_pipelined_request_waits_for_a_reply_that_outlasts_the_client_timeout() {
    let server = Server::start("--role serve --warm-digits 0 --client-timeout 2s");
    let next = "GET /healthz HTTP/1.1\r\nHost: test\r\nConnection: close\r\n\r\n";
    for (early, late) in [(next, ""), next.split_at(9)] {
        let id = server.admin("POST", "/jobs", r#"{"digits":1}"#).json()["id"].clone();
        let mut stream = server.open(&format!("GET /jobs/{id}/events HTTP/1.1\r\nHost: test\r\n\r\n"));
        stream.read_exact(&mut [0; 12]).unwrap();
        stream.write_all(early.as_bytes()).unwrap();
        std::thread::sleep(Duration::from_millis(2500));
        server.admin("DELETE", &format!("/jobs/{id}"), "");
        let mut first = Vec::new();
        while !first.ends_with(b"\r\n0\r\n\r\n") {
            let mut byte = [0];
            stream.read_exact(&mut byte).unwrap();
            first.extend(byte);
        }
        stream.write_all(late.as_bytes()).unwrap();
        assert!(Server::rest_of(stream).starts_with("HTTP/1.1 200"), "{early:?}");
    }
}

#[test]
fn a_head_may_have_64_kib_and_no_more_however_it_arrives() {
    let server = Server::start("--warm-digits 0");
    let head = |bytes: usize, padding: &str| {
        let start = "GET /healthz HTTP/1.1\r\nHost: test\r\nConnection: close\r\nA: ";
        format!("{start}{}a\r\n\r\n", padding.repeat(bytes - start.len() - 5))
    };
    for (request, status) in [
        (head(65_536, "a"), "200"),
        (head(65_537, "a"), "431"),
        (head(100_000, "a"), "431"),
        (head(100_000, " "), "431"),
    ] {
        for before in ["", "HEAD /healthz HTTP/1.1\r\nHost: test\r\n\r\n"] {
            let replies = Server::rest_of(server.open(&format!("{before}{request}")));
            assert!(replies.rsplit("HTTP/1.1 ").next().unwrap().starts_with(status), "{}", request.len());
        }
    }
}
