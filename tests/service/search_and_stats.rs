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
