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
        assert_eq!(check(&server, query, body).json(), verdict, "{body}");
    }
}

#[test]
fn a_long_file_is_streamed_and_its_digits_are_computed_on_the_way() {
    let server = Server::start("");
    let mut text = mpfr_text(300_000);
    let wrapped = |text: &str| text.as_bytes().chunks(70).collect::<Vec<_>>().join(&b"\r\n"[..]);
    assert_eq!(check(&server, "", wrapped(&text)).json(), matching(300_000, false));
    let expected = text.remove(250_001).to_string();
    let found = if expected == "0" { "5" } else { "0" };
    text.insert_str(250_001, found);
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(check(&server, "", utf16).json(), differing(300_000, 250_000, &expected, found));
}

#[test]
fn refusals_give_the_place_or_the_limit() {
    let server = Server::start("--max-body-size 1000 --on-demand-digits 100k");
    let problem = check(&server, "", "3.14159\n26x35").problem(400, "'x'");
    assert_eq!((&problem["line"], &problem["column"]), (&json!(2), &json!(3)));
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
        ("-", "3.14\n1x", 2, "line 2, column 2"),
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
