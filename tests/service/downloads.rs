use sha2::{Digest, Sha256};

use crate::support::*;

const TEXT: &str = "/pi?digits=1000&format=text";

#[test]
fn a_range_is_that_slice_of_the_text() {
    let server = Server::start("");
    let (decimal, bits) = (mpfr_digits(200_000, 10), mpfr_digits(300_000, 2));
    for (query, text) in [
        ("digits=200k", format!("3.{}\n", &decimal[1..])),
        ("digits=0", "3\n".into()),
        ("start=0&digits=5", "31415\n".into()),
        ("start=9&digits=0", "\n".into()),
        ("start=65530&digits=70000", format!("{}\n", &decimal[65_530..135_530])),
        ("radix=16&digits=8", "3.243f6a88\n".into()),
        ("radix=2&digits=0", "11\n".into()),
        ("radix=2&digits=300k", format!("11.{}\n", &bits[2..])),
    ] {
        let (path, length) = (format!("/pi?{query}&format=text"), text.len());
        let mut edges = vec![0, 1, 2, 3, 4, BLOCK + 1, BLOCK + 2, length.saturating_sub(2), length - 1];
        edges.retain(|edge| *edge < length);
        for (&first, &last) in edges.iter().flat_map(|first| edges.iter().map(move |last| (first, last))) {
            if first <= last {
                let reply = server.get_with(&path, &[("range", &format!("bytes={first}-{last}"))]);
                assert_eq!(
                    (reply.status, reply.header("content-range")),
                    (206, format!("bytes {first}-{last}/{length}"))
                );
                assert!(reply.text() == &text[first..=last], "{query}: {first}-{last}");
            }
        }
        let past = server.get_with(&path, &[("range", &format!("bytes={length}-"))]);
        past.problem(416, "Range");
        assert_eq!(
            [past.header("content-range"), past.header("cache-control")],
            [&format!("bytes */{length}"), "no-store"]
        );
    }
}

#[test]
fn only_the_plain_text_has_a_strong_tag_and_only_that_tag_resumes() {
    let server = Server::start("");
    let (plain, packed) = (server.get(TEXT), server.get_with(TEXT, &[("accept-encoding", "gzip")]));
    // The weak one is what release 535a16c gave out for either.
    let (strong, weak) = (r#""prefix-10-1-1000-text""#, r#"W/"prefix-10-1-1000-text""#);
    assert_eq!(
        [
            plain.header("etag"),
            packed.header("etag"),
            plain.header("accept-ranges"),
            packed.header("accept-ranges")
        ],
        [strong, weak, "bytes", ""]
    );

    for (condition, value, range, status) in [
        ("if-range", strong, "bytes=2-", 206),
        ("if-range", weak, "bytes=2-", 200),
        ("if-range", r#""other""#, "bytes=5000-", 200),
        ("if-range", "Sat, 14 Mar 2026 15:09:26 GMT", "bytes=2-", 200),
        ("if-none-match", weak, "bytes=2-", 304),
        ("if-none-match", strong, "bytes=5000-", 304),
        ("if-none-match", r#""other""#, "bytes=2-", 206),
        ("if-range", strong, "bytes=0-1,5-6", 200),
        ("if-match", r#""other", "prefix-10-1-1000-text""#, "bytes=2-", 206),
        ("if-match", "*", "bytes=2-", 206),
        ("if-unmodified-since", "Sat, 14 Mar 1998 15:09:26 GMT", "bytes=2-", 206),
        ("if-modified-since", "Sat, 14 Mar 2099 15:09:26 GMT", "bytes=2-", 206),
        ("if-none-match", r#""a,*,b""#, "bytes=2-", 206),
    ] {
        let reply = server.get_with(TEXT, &[(condition, value), ("range", range)]);
        assert_eq!((reply.status, reply.header("etag").as_str()), (status, strong), "{condition}: {value}");
        assert_eq!(reply.header("content-range").is_empty(), status != 206);
    }
    for (coding, tag) in [("identity", strong), ("gzip", weak)] {
        let reply = server.get_with(TEXT, &[("if-none-match", weak), ("accept-encoding", coding)]);
        assert_eq!((reply.status, reply.header("etag").as_str()), (304, tag));
    }

    let part = server.get_with(TEXT, &[("range", "bytes=2-"), ("accept-encoding", "gzip")]);
    assert!(part.header("content-encoding").is_empty() && part.body == plain.body[2..]);
    assert_eq!(server.send("HEAD", TEXT, &[("range", "bytes=2-")], b"").header("content-length"), "1003");
    let json = server.get_with("/pi", &[("range", "bytes=2-")]);
    assert_eq!((json.status, json.header("accept-ranges").as_str()), (200, ""));
}

#[test]
fn if_match_takes_only_the_strong_tag_and_comes_before_other_conditions() {
    let server = Server::start("");
    let (strong, json_tag) = (server.get(TEXT).header("etag"), server.get("/pi").header("etag"));
    for (path, tag, other) in [
        (TEXT, r#""other""#, ("range", "bytes=2-")),
        (TEXT, r#""other""#, ("range", "bytes=5000-")),
        (TEXT, r#""other""#, ("if-none-match", &*strong)),
        (TEXT, &format!("W/{strong}"), ("range", "bytes=2-")),
        ("/pi", &json_tag, ("accept-encoding", "gzip")),
        ("/status", r#""other""#, ("accept", "*/*")),
    ] {
        let reply = server.get_with(path, &[("if-match", tag), other]);
        reply.problem(412, "If-Match");
        assert_eq!(reply.header("cache-control"), "no-store");
        assert_eq!(server.send("HEAD", path, &[("if-match", tag)], b"").status, 412);
    }
    let whole = server.get_with(TEXT, &[("if-match", &strong), ("accept-encoding", "gzip")]);
    assert_eq!((whole.status, whole.header("etag"), whole.body.len()), (200, strong, 1003));
    assert_eq!(server.get_with("/status", &[("if-none-match", "*")]).status, 304);
    server.get_with("/pie", &[("if-match", r#""other""#)]).problem(404, "nothing at");
}

#[test]
fn a_condition_that_fails_stops_an_action() {
    let server = Server::start("--role serve --warm-digits 0");
    let act = |method, path: &str, condition| {
        let headers = [("authorization", &*format!("Bearer {TOKEN}")), condition];
        server.send(method, path, &headers, br#"{"digits":1}"#).status
    };
    assert_eq!(act("POST", "/jobs", ("if-match", "*")), 202);
    for condition in [("if-match", r#""other""#), ("if-none-match", "*")] {
        let statuses = [("POST", "/jobs"), ("DELETE", "/jobs/1"), ("DELETE", "/jobs/2")];
        assert_eq!(statuses.map(|(method, path)| act(method, path, condition)), [412, 412, 404]);
    }
    assert_eq!(act("POST", "/pi/check", ("if-match", "*")), 412);
    assert_eq!(server.json("/jobs/1")["state"], "queued");
}

/// The store claims five billion digits and holds one made-up block, so reading any other is damage.
#[test]
fn a_range_past_four_gibibytes_reads_only_its_own_block() {
    const NUMBER: u64 = 70_000;
    let folder = Server::start("--warm-digits 0").stop();
    let packed: Vec<u8> = (0..=BLOCK / 2).map(|index| (index % 251) as u8).collect();
    let header = [16, NUMBER, 0].map(u64::to_le_bytes);
    let checksum = Sha256::new().chain_update(header.as_flattened()).chain_update(&packed).finalize();
    let digits: String = packed.iter().map(|byte| format!("{byte:02x}")).collect();
    let sql = format!(
        "INSERT INTO blocks VALUES (16, {NUMBER}, x'{checksum:x}', x'', x'{digits}');
         INSERT OR REPLACE INTO prefixes VALUES (16, 80000)"
    );
    execute_sql(&folder.path().join("piserve.db"), sql.leak());

    let server = Server::start_in(&folder, "--warm-digits 0 --role serve --wait 1s");
    let path = "/pi?radix=16&digits=5e9&format=text";
    // Position p is byte p + 1, after the point.
    let (first, last) = (NUMBER * BLOCK as u64 + 2, (NUMBER + 1) * BLOCK as u64 + 1);
    let reply = server.get_with(path, &[("range", &format!("bytes={first}-{last}"))]);
    assert_eq!(reply.header("content-range"), "bytes 4587520002-4587585537/5000000003");
    assert!(reply.text() == &digits[1..=BLOCK]);
    assert_eq!(server.get_with(path, &[("range", "bytes=-1")]).text(), "\n");
    assert_eq!(server.metric("piserve_damaged_blocks_total"), 0.0);
    assert_eq!(server.get_with(path, &[("range", &format!("bytes={first}-{}", last + 1))]).status, 503);
}
