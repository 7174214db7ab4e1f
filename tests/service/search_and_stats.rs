use serde_json::{Value, json};

use crate::support::*;

#[test]
fn a_match_has_its_context_and_a_miss_says_how_far_it_looked() {
    let (server, truth) = (Server::start(""), mpfr_digits(1000, 10));
    let found = json!({"position": 762, "before": truth[742..762], "after": truth[768..788]});
    assert_eq!(
        server.json("/pi/search?q=999999"),
        json!({"query": "999999", "searched": 131_072, "matches": [found], "next": 763})
    );
    let missed = json!({"query": "14031879", "searched": 131_072, "matches": [], "next": null});
    assert_eq!(server.json("/pi/search?q=14/03/1879"), missed);
    assert_eq!(server.json("/pi/search?q=999999&within=766")["matches"], json!([]));
    assert_eq!(server.json("/pi/search?q=999999&within=767")["matches"][0]["after"], "");
    assert_eq!(server.json("/pi/search?q=3.14&from=0")["matches"][0]["position"], 0);
    assert_eq!(server.json("/pi/search?q=1&from=1e30")["matches"], json!([]));
    for (query, status, words) in [
        ("", 400, "no digits"),
        ("q=%3Cscript%3E", 400, "'<'"),
        ("q=ff", 400, "radix 10"),
        ("q=1&limit=1001", 422, "1000"),
    ] {
        server.get(&format!("/pi/search?{query}")).problem(status, words);
    }
}

#[test]
fn pages_hold_every_overlapping_match_and_cross_block_edges_in_both_radices() {
    let server = Server::start("");
    for radix in [10, 16] {
        let truth = mpfr_digits(3 * BLOCK, radix);
        for pattern in
            ["999", &truth[BLOCK - 3..BLOCK + 4], &truth[2 * BLOCK..][..2], &truth[2 * BLOCK - 900..][..1000]]
        {
            let (mut positions, mut from) = (Vec::new(), json!(1));
            while !from.is_null() {
                let page = server.json(&format!(
                    "/pi/search?q={}&radix={radix}&within={}&limit=97&from={from}",
                    pattern.to_uppercase(),
                    3 * BLOCK
                ));
                positions.extend(
                    page["matches"].as_array().unwrap().iter().map(|found| found["position"].clone()),
                );
                from = page["next"].clone();
            }
            let expected: Vec<Value> = (1..truth.len())
                .filter(|start| truth[*start..].starts_with(pattern))
                .map(Into::into)
                .collect();
            assert_eq!(positions, expected);
        }
    }
}

#[test]
fn statistics_match_a_plain_count_around_block_edges() {
    let server = Server::start("");
    for radix in [10, 16] {
        let truth = mpfr_digits(3 * BLOCK, radix);
        for digits in [1, 62, BLOCK - 1, BLOCK, BLOCK + 1, 3 * BLOCK] {
            let (stats, fraction) =
                (server.json(&format!("/pi/stats?digits={digits}&radix={radix}")), &truth[1..=digits]);
            let counts: Vec<_> = (0..radix)
                .map(|digit| fraction.matches(char::from_digit(digit, radix).unwrap()).count())
                .collect();
            assert_eq!(
                (&stats["counts"], &stats["sha256"]),
                (&json!(counts), &json!(sha256(&format!("3.{fraction}"))))
            );
        }
    }
    let stats = server.json("/pi/stats?digits=10k");
    assert_eq!(stats["longest_run"], json!({"digit": "9", "length": 6, "position": 762}));
    // From PARI/GP: incgam(9/2, 9.318/2) / gamma(9/2).
    assert!((stats["chi_square"].as_f64().unwrap() - 9.318).abs() < 1e-9);
    assert!((stats["p_value"].as_f64().unwrap() - 0.408453).abs() < 1e-6);
}

#[test]
fn statistics_read_one_block_however_far_they_reach() {
    let server = Server::start("--cache-size 0 --warm-digits 500k");
    let misses = server.metric("piserve_cache_misses_total");
    server.json("/pi/stats?digits=500k");
    assert_eq!(server.metric("piserve_cache_misses_total"), misses + 1.0);
}

#[test]
fn the_released_request_keeps_its_fields() {
    let stats = Server::start("").json("/pi/stats?digits=10k");
    let fields: Vec<_> = stats.as_object().unwrap().keys().collect();
    assert_eq!(fields, ["chi_square", "counts", "digits", "longest_run", "p_value", "radix", "sha256"]);
}

/// OEIS A036903 gives the position at which the last string of each length ends.
#[test]
fn the_last_strings_to_appear_are_the_published_ones() {
    let server = Server::start("");
    for (length, end) in [(1, 32), (2, 606), (3, 8555), (4, 99_849)] {
        let last = |digits: u64| {
            server.json(&format!("/pi/stats?length={length}&digits={digits}"))["last_to_appear"].clone()
        };
        assert_eq!(last(end)["position"], end + 1 - length);
        assert_eq!((last(120_000), last(end - 1)), (last(end), Value::Null));
    }
}

#[test]
fn statistics_take_any_range_and_have_a_hash_only_from_the_start() {
    let (server, truth) = (Server::start(""), mpfr_digits(1000, 10));
    let stats = server.json("/pi/stats?start=760&digits=10&length=2");
    assert_eq!(&truth[760..770], "3499999983");
    assert_eq!(
        (&stats["counts"][99], &stats["first"][99], &stats["first"][0]),
        (&json!(5), &json!(762), &Value::Null)
    );
    assert_eq!(stats["runs"][9], json!({"digit": "9", "length": 6, "position": 762}));
    assert!(stats["runs"][0].is_null() && stats.get("sha256").is_none());
    assert_eq!(server.json("/pi/stats?start=0&digits=1")["counts"][3], 1);
    assert_eq!(
        server.json("/pi/stats?start=1&digits=99")["sha256"],
        server.json("/pi/stats?digits=99")["sha256"]
    );
    assert!(server.get("/pi/stats?digits=999&format=csv").text().ends_with(",5,6,762\n"));
    for (query, words, parameter) in [
        ("length=5", "at most 4", "length"),
        ("length=0", "at least 1", "length"),
        ("length=3&digits=2", "too few", "length"),
        ("start=1e30", "last position", "start"),
    ] {
        assert_eq!(server.get(&format!("/pi/stats?{query}")).problem(422, words)["parameter"], parameter);
    }
}

#[test]
fn the_commands_print_the_routes_bytes() {
    let server = Server::start("");
    for (arguments, path) in [
        (
            "search 99 --from 700 --limit 9 --count --format json",
            "/pi/search?q=99&from=700&limit=9&count=true",
        ),
        ("stats --digits 100k --format json", "/pi/stats?digits=100k"),
        ("stats --start 5 --digits 70k --length 3 --format json", "/pi/stats?start=5&digits=70k&length=3"),
        (
            "stats --digits 9k --radix 16 --length 2 --format csv",
            "/pi/stats?digits=9k&radix=16&length=2&format=csv",
        ),
        ("stats --digits 1 --format svg", "/pi/stats?digits=1&format=svg"),
        ("stats --digits 99k --length 4 --format svg", "/pi/stats?digits=99k&length=4&format=svg"),
    ] {
        let expected = server.get(path);
        assert!(
            expected.status == 200 && run_in(server.path(), arguments).out == expected.text(),
            "{arguments}"
        );
    }
    let checked = finish(piserve(server.path()).args(["check", "-", "--format", "json"]), b"3.1417");
    assert_eq!(
        (checked.code, &*checked.out),
        (Some(1), server.send("POST", "/pi/check", &[], b"3.1417").text())
    );
}

#[test]
fn a_list_is_searched_in_the_store_and_keeps_a_row_for_each_line() {
    let folder = tempfile::tempdir().unwrap();
    let search = |list: &str, flags: &str| {
        finish(
            piserve(folder.path())
                .args(["search", "--each", "-", "--within", "1000"])
                .args(flags.split_whitespace()),
            list.as_bytes(),
        )
    };
    let list = "Number\r\n999999\r\n\r\n\"July 4, 1976\"\r\n14-15\r\n";
    let rows: Vec<_> = search(list, "--format csv")
        .out
        .lines()
        .map(|row| row.split(',').take(3).collect::<Vec<_>>().join(","))
        .collect();
    assert_eq!(rows, ["line,query,position", "2,999999,762", "4,741976,", "5,1415,1"]);
    assert!(
        search(list, "--count")
            .out
            .contains("741976 does not occur in the first 1000 digits\n1415 starts at position 1: 3[1415]")
    );
    assert_eq!(search("741976", "").code, Some(1));
    let refusal = search("1\n2x\n", "");
    assert!(refusal.code == Some(2) && refusal.error.contains("line 2: \"2x\""), "{}", refusal.error);
}
