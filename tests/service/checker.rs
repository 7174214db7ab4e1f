use std::io::Write;
use std::net::TcpStream;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::{Value, json};

use crate::support::*;

fn check(server: &Server, query: &str, body: impl AsRef<[u8]>) -> Reply {
    server.send(
        "POST",
        &format!("/pi/check?{query}"),
        &[("content-type", "application/x-www-form-urlencoded")],
        body.as_ref(),
    )
}

/// The fields that say whether and where the digits differ.
fn gist(reply: Reply) -> Value {
    let verdict = reply.json();
    let first = &verdict["first_difference"];
    let first = first.as_object().map(
        |_| json!({"position": first["position"], "expected": first["expected"], "found": first["found"]}),
    );
    json!({"match": verdict["match"], "compared": verdict["compared"], "rounded": verdict["rounded"], "first_difference": first})
}

fn matching(compared: usize, rounded: bool) -> Value {
    json!({"match": true, "compared": compared, "rounded": rounded, "first_difference": null})
}

fn differing(compared: usize, position: usize, expected: &str, found: &str) -> Value {
    let difference = json!({"position": position, "expected": expected, "found": found});
    json!({"match": false, "compared": compared, "rounded": false, "first_difference": difference})
}

#[test]
fn verdicts() {
    let server = Server::start("");
    for (query, body, verdict) in [
        ("", "3.1415", matching(4, false)),
        ("", "3.1416", matching(4, true)),
        ("", "3.1417", differing(4, 4, "5", "7")),
        ("", "3.15", differing(2, 2, "4", "5")),
        ("", "3", matching(0, false)),
        ("", "4.14", differing(2, 0, "3", "4")),
        ("", "31415", matching(4, false)),
        ("", "14159", matching(5, false)),
        ("", "π = 3,14159 26535…\r\n", matching(10, false)),
        ("", "3.14159265358979328846", differing(20, 17, "3", "8")),
        ("start=756", "721135000", matching(9, true)),
        ("start=9", "3589", matching(4, false)),
        ("radix=16", "0x3.243F6A89", matching(8, true)),
    ] {
        assert_eq!(gist(check(&server, query, body)), verdict, "{body}");
    }
}

#[test]
fn a_long_file_is_streamed_and_its_digits_are_computed_on_the_way() {
    let server = Server::start("");
    let mut text = mpfr_text(300_000);
    let wrapped = |text: &str| text.as_bytes().chunks(70).collect::<Vec<_>>().join(&b"\r\n"[..]);
    assert_eq!(gist(check(&server, "", wrapped(&text))), matching(300_000, false));
    let expected = text.remove(250_001).to_string();
    let found = if expected == "0" { "5" } else { "0" };
    text.insert_str(250_001, found);
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(gist(check(&server, "", utf16)), differing(300_000, 250_000, &expected, found));
}

#[test]
fn the_verdict_gives_the_part_read_the_count_and_the_kind() {
    let verdict = check(&Server::start(""), "", "Log\npi = 3.14159 2635897\nDone in 2 s").json();
    let first = json!({"position": 8, "expected": "5", "found": "3", "kind": "missing", "before": "31415926", "after": "5897"});
    let expected = json!({
        "match": false, "compared": 12, "rounded": false, "first_difference": first, "differences": 5,
        "radix": 10, "start": 0, "from": {"line": 2, "column": 6}, "to": {"line": 2, "column": 20},
        "number_count": 1,
        "numbers": [{
            "from": {"line": 2, "column": 6}, "to": {"line": 2, "column": 20},
            "radix": 10, "start": 0, "compared": 12, "match": false,
        }],
        "unread": {"digits": 1, "longest": {"digits": 1, "line": 3, "column": 9}},
    });
    assert_eq!(verdict, expected);
}

#[test]
fn a_file_matches_only_if_every_number_does() {
    let (server, pi, hex) = (Server::start(""), mpfr_text(70_000), mpfr_digits(40_000, 16));
    let file = format!("{pi}\nin hex: {hex}\nagain: {}0\n", &pi[..40]);
    let verdict = check(&server, "", &file).json();
    let each = |field: &str| {
        verdict["numbers"].as_array().unwrap().iter().map(|it| it[field].clone()).collect::<Value>()
    };
    assert_eq!(
        json!([each("match"), each("radix"), each("compared")]),
        json!([[true, true, false], [10, 16, 10], [70_000, 40_000, 39]])
    );
    assert_eq!(
        json!([verdict["match"], verdict["number_count"], verdict["from"]["line"]]),
        json!([false, 3, 3])
    );
    let done = finish(piserve(server.path()).args(["check", "-"]), file.as_bytes());
    assert!(done.code == Some(1) && done.out.contains("position 39"), "{}{}", done.out, done.error);
}

#[test]
fn our_own_replies_match_in_every_radix() {
    let server = Server::start("");
    for radix in [10, 16, 2] {
        for (query, start, digits) in [("", 0, 300_001), ("&start=70001", 70_001, 99), ("&start=7", 7, 1)] {
            let reply = server.json(&format!("/pi?radix={radix}&digits={digits}{query}"));
            let verdict = check(&server, "", reply.to_string()).json();
            let found = ["match", "radix", "start", "compared"].map(|field| verdict[field].clone());
            assert_eq!(json!(found), json!([true, radix, start, digits]));
        }
    }
}

/// Hex digits start with `0b` at position 149, and the decimals at position 3 follow a `14`.
#[test]
fn digits_match_from_every_start_whatever_they_look_like() {
    let server = Server::start("");
    for (radix, prefix) in [(10, ""), (16, "0x"), (2, "0b")] {
        for (start, digits) in (2..500).flat_map(|start| [(start, 14), (start, 100)]) {
            let reply = server.json(&format!("/pi?radix={radix}&digits={digits}&start={start}"));
            let value = reply["value"].as_str().unwrap();
            let mut uploads = vec![
                (
                    String::new(),
                    format!(r#"{{"radix":{radix},"start":{start},"digits":{digits},"value":"{value}"}}"#),
                ),
                (format!("radix={radix}&start={start}"), value.into()),
            ];
            // Only a long text shows its radix.
            if digits == 100 {
                uploads.extend(
                    ["", prefix].map(|prefix| (format!("start={start}"), format!("{prefix}{value}"))),
                );
            }
            for (query, text) in uploads {
                let verdict = check(&server, &query, &text).json();
                let found = ["match", "radix", "start", "compared"].map(|field| verdict[field].clone());
                assert_eq!(json!(found), json!([true, radix, start, digits]), "{query} {text}");
            }
        }
    }
}

#[test]
fn a_file_that_differs_early_gets_its_verdict_even_past_the_limit() {
    let server = Server::start("--on-demand-digits 100k");
    let verdict = check(&server, "", format!("3.141590{}", "7".repeat(500_000))).json();
    assert_eq!(
        (&verdict["first_difference"]["position"], &verdict["counted_until"]),
        (&json!(6), &json!(131_072))
    );
    check(&server, "", mpfr_text(140_000)).problem(422, "last position");
    assert_eq!(check(&server, "", mpfr_text(131_072) + "\n131072 digits").json()["match"], true);
}

/// A connection on which an upload of `length` bytes has begun.
fn begin_upload(server: &Server, query: &str, length: usize) -> TcpStream {
    server.open(&format!("POST /pi/check?{query} HTTP/1.1\r\nHost: t\r\nContent-Length: {length}\r\n\r\n"))
}

fn upload_tasks(server: &Server) -> f64 {
    server.metric(r#"piserve_running_tasks{lane="upload"}"#)
        + server.metric(r#"piserve_queued_requests{lane="upload"}"#)
}

#[test]
fn uploads_keep_to_their_own_lane_and_stop_when_their_clients_leave() {
    let server = Server::start("--client-timeout 5min");
    let (piece, is_over) = ("3.14159265358979\n".repeat(4000), AtomicBool::new(false));
    std::thread::scope(|scope| {
        for _ in 0..8 {
            let (mut stream, piece, is_over) = (begin_upload(&server, "", 120 << 20), &piece, &is_over);
            scope.spawn(move || {
                while !is_over.load(Ordering::Relaxed) && stream.write_all(piece.as_bytes()).is_ok() {}
            });
        }
        eventually("uploads to queue", || (upload_tasks(&server) > 4.0).then_some(()));
        let scans = server.metric(r#"piserve_running_tasks{lane="scan"}"#);
        let statuses = ["/pi/search?q=999999", "/pi/stats?digits=1000", "/pi?digits=5000"];
        let statuses = statuses.map(|path| server.get(path).status);
        let (short, tasks) = (gist(check(&server, "", "3.1415")), upload_tasks(&server));
        is_over.store(true, Ordering::Relaxed);
        assert_eq!((scans, statuses, short), (0.0, [200; 3], matching(4, false)));
        assert!(tasks > 0.0, "the long uploads had ended, so the others may have waited for them");
    });
    eventually("the uploads to stop", || (upload_tasks(&server) == 0.0).then_some(()));
    assert_eq!(server.metric(r#"piserve_http_requests_total{route="/pi/check",status="200"}"#), 1.0);
}

#[test]
fn an_upload_that_is_left_cancels_the_digits_that_it_waits_for() {
    let server = Server::start("--on-demand-digits 200M");
    let mut stream = begin_upload(&server, "start=150M", 15);
    stream.write_all(b"123456789012345").unwrap();
    let is_long = |job: &&Value| job["digits"].as_u64() >= Some(150_000_000);
    let id = eventually("the job", || {
        Some(server.json("/jobs")["jobs"].as_array()?.iter().find(is_long)?["id"].clone())
    });
    drop(stream);
    server.job_in(&id, "cancelled");
}

#[test]
fn ycd_files_are_checked_alone_or_as_a_set_and_refused_past_the_limits() {
    let (server, near) = (Server::start(""), ycd::Set::new(10, 1000, 11_500));
    let far = ycd::Set::new(10, 1_000_000, 1 << 50);
    let verdict = check(&server, "", near.bytes(3)).json();
    assert_eq!(json!([verdict["match"], verdict["start"], verdict["compared"]]), json!([true, 3001, 1000]));
    check(&server, "", [far.bytes(14), vec![0; 500]].concat()).problem(422, "10000000");

    let set = server.path().join("set");
    near.write(&set, 0..12);
    std::fs::write(set.join("._Pi - 0.ycd"), b"\0\x05\x16\x07").unwrap();
    let whole = run_in(server.path(), "check set");
    assert!(whole.code == Some(0) && whole.out.contains("all 11500 digits"), "{}{}", whole.out, whole.error);
    std::fs::remove_file(near.path(&set, 4)).unwrap();
    assert!(run_in(server.path(), "check set").error.contains(" - 5.ycd\" does not follow on"));
    let far =
        finish(piserve(server.path()).args(["check", "-"]), &[far.bytes(9_000_000), vec![0; 5000]].concat());
    assert!(far.code == Some(2) && far.error.contains("at most"), "{}", far.error);
}

#[test]
fn refusals_give_the_place_or_the_limit() {
    let server = Server::start("--max-body-size 1000 --on-demand-digits 100k");
    let problem = check(&server, "", "3.14159\n26x35").problem(400, "'x'");
    assert_eq!((&problem["line"], &problem["column"]), (&json!(2), &json!(3)));
    check(&server, "strict=true", "3.14159 (5)").problem(400, "strict allows only");
    check(&server, "", b"\x89PNG\r\n\x1a\n3.14159").problem(400, "binary data (an image)");
    check(&server, "", "").problem(400, "no digits");
    check(&server, "start=50", "3.14").problem(400, "point");
    check(&server, "start=1e30", "14").problem(422, "last position");
    assert_eq!(check(&server, "", "1".repeat(1001)).problem(413, "bytes")["limit"], 1000);
    let chunked = format!(
        "POST /pi/check HTTP/1.1\r\nHost: t\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\n400\r\n{}\r\n0\r\n\r\n",
        "1".repeat(1024)
    );
    assert!(Server::rest_of(server.open(&chunked)).starts_with("HTTP/1.1 413"));
}

#[test]
fn the_command_exits_by_its_verdict() {
    let folder = tempfile::tempdir().unwrap();
    for (flags, input, code, words) in [
        ("-", "3.14159", 0, "all 5 digits"),
        ("-", "3.1416\n", 0, "rounded"),
        ("-", "3.1417", 1, "position 4: expected 5, found 7"),
        ("- --start 762", "999999", 0, "all 6 digits"),
        ("- --radix 16", "3.243f", 0, "all 4 digits"),
        ("-", "11.00100100001111110110", 0, "radix 2 from position 0: line 1, column 1 to line 1, column 23"),
        ("-", "3.1459265", 1, "a digit is missing"),
        ("-", "Notes\n[1] see the manual", 2, "no digits of π"),
        ("-", "3.14\n1x", 2, "line 2, column 2"),
        ("-", "3.1415920\n3.14159265358", 1, "2 numbers were compared; this is the first that differs"),
        ("-", "3.1415926\n3.14159265358", 0, "2 numbers were compared, and all match"),
        (
            "-",
            "3.1415926\ne = 2.7182818",
            0,
            "8 other digits were not compared; the longest run, of 8, is at line 2",
        ),
        ("- --strict", "3.14 15", 0, "all 4 digits"),
        ("- --strict", "pi = 3.1415", 2, "strict allows only"),
        ("- --start 1e30", "1", 2, "at most"),
        ("absent.txt", "", 2, "absent.txt"),
    ] {
        let done = finish(piserve(folder.path()).arg("check").args(flags.split(' ')), input.as_bytes());
        assert!(
            done.code == Some(code) && if code == 2 { &done.error } else { &done.out }.contains(words),
            "{input}: {}{}",
            done.out,
            done.error
        );
    }
}
