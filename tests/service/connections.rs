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
    for flags in ["--idle-timeout 1s", "--idle-timeout 10min --client-timeout 500ms --max-connections 1"] {
        let server = Server::start(&format!("--warm-digits 0 {flags}"));
        let mut kept = server.open("");
        assert!(is_answered(&mut kept));
        assert_eq!(Server::rest_of(kept), "");
    }
}
