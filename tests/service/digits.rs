use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

use crate::support::*;

#[test]
fn the_contract_examples_to_the_byte() {
    let server = Server::start("");
    for (query, body) in [
        ("digits=5", r#"{"radix":10,"digits":5,"value":"3.14159"}"#),
        ("digits=0", r#"{"radix":10,"digits":0,"value":"3"}"#),
        ("start=762&digits=6", r#"{"radix":10,"start":762,"digits":6,"value":"999999"}"#),
        ("start=0&digits=3", r#"{"radix":10,"start":0,"digits":3,"value":"314"}"#),
        ("start=0&digits=0", r#"{"radix":10,"start":0,"digits":0,"value":""}"#),
        ("digits=8&radix=16&format=text", "3.243f6a88\n"),
        ("digits=6&radix=2&format=text", "11.001001\n"),
        ("digits=0&radix=2&format=text", "11\n"),
    ] {
        assert_eq!(server.get(&format!("/pi?{query}")).text(), body);
    }
    assert_eq!(server.value("/pi"), mpfr_text(100));
    server.get("/pi?radix=2&start=0").problem(422, "use 1 or more");
}

#[test]
fn every_reference_value_up_to_ten_million() {
    let (server, reference) = (Server::start(""), fixture("digits.json"));
    for (digits, hash) in reference["sha256_of_3_point_and_n_digits"].as_object().unwrap() {
        assert_eq!(sha256(&server.value(&format!("/pi?digits={digits}"))), *hash, "{digits}");
        assert_eq!(server.json(&format!("/pi/stats?digits={digits}"))["sha256"], *hash);
    }
    for range in reference["ranges"].as_array().unwrap() {
        let path =
            format!("/pi?radix={}&start={}&digits={}", range["radix"], range["start"], range["digits"]);
        assert_eq!(server.value(&path), range["value"], "{path}");
    }
    for end in (3..=7).map(|power| 10u64.pow(power)) {
        assert_eq!(
            server.value(&format!("/pi?start={}&digits=10", end - 9)),
            reference["ten_digits_ending_at"][end.to_string()]
        );
    }
    for (digits, position) in reference["first_position"].as_object().unwrap() {
        assert_eq!(server.json(&format!("/pi/search?q={digits}"))["matches"][0]["position"], *position);
    }
    for (digits, counts) in reference["counts"].as_object().unwrap() {
        assert_eq!(server.json(&format!("/pi/stats?digits={digits}"))["counts"], *counts);
    }
}

#[test]
fn any_range_across_block_edges_matches_mpfr() {
    let server = Server::start("--cache-size 200k");
    let truths = [10, 16].map(|radix| mpfr_digits(8 * BLOCK, radix));
    let bits = mpfr_digits(32 * BLOCK, 2);
    let config = ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(13260),
        failure_persistence: None,
        ..Default::default()
    };
    let near_edge =
        (0..4usize, 0..12usize).prop_map(|(block, offset)| (block * BLOCK + offset).saturating_sub(6));
    let position = prop_oneof![near_edge, 0..4 * BLOCK];
    let result =
        TestRunner::new(config).run(&(0..3usize, position.clone(), position), |(kind, start, digits)| {
            let (radix, start, truth) = match kind {
                0 => (10, start, &truths[0][..]),
                1 => (16, start, &truths[1][..]),
                _ => (2, 4 * start + digits % 4 + 1, &bits[1..]),
            };
            let found = server.value(&format!("/pi?radix={radix}&start={start}&digits={digits}"));
            prop_assert!(found == truth[start..start + digits]);
            Ok(())
        });
    result.unwrap();
}

#[test]
fn the_first_million_come_from_13260_even_when_more_are_asked_for() {
    let server = Server::start("--warm-digits 0");
    server.json("/pi?start=1.5M");
    let computations = server.computations();
    assert_eq!(computations.len(), 2);
    assert_eq!((&computations[0]["r"], &computations[0]["digits"]), (&13260.into(), &1_048_576.into()));
    assert!(computations[1]["r"].as_u64().unwrap() > 13260);
    assert!(computations.iter().all(|run| run["series"] == "campbell" && run["witness"] == "bbp"));
}

#[test]
fn chudnovsky_can_be_the_source_and_has_the_same_witness() {
    let server = Server::start("--series Chudnovsky");
    assert_eq!(server.value("/pi?digits=100k"), mpfr_text(100_000));
    assert_eq!(server.computations()[0]["witness"], "bbp");
}

#[test]
fn a_restart_computes_nothing_again_and_serves_past_a_lower_limit() {
    let server = Server::start("");
    let digits = server.value("/pi?digits=200k");
    let before = server.computations();
    let server = Server::start_in(&server.stop(), "--on-demand-digits 1000");
    assert_eq!(server.value("/pi?digits=200k"), digits);
    assert_eq!(server.computations(), before);
    assert_eq!(server.get("/pi?digits=1M").problem(422, "on demand")["limit"], 4 * BLOCK);
}

#[test]
fn paging_forward_causes_logarithmically_many_computations() {
    let server = Server::start("");
    for block in 0..16 {
        server.json(&format!("/pi?start={}", block * BLOCK + 1));
    }
    assert_eq!(server.computations().len(), 4);
}

#[test]
fn two_hundred_clients_share_one_computation() {
    let server = Server::start("");
    let clients: Vec<_> = (0..200)
        .map(|client| server.begin(&format!("/pi?start={}&digits=20&format=text", 900_000 + client)))
        .collect();
    let truth = mpfr_digits(900_220, 10);
    for (client, stream) in clients.into_iter().enumerate() {
        assert!(Server::rest_of(stream).trim_end().ends_with(&truth[900_000 + client..][..20]));
    }
    assert_eq!(server.computations().len(), 2);
    assert_eq!(server.json("/jobs")["jobs"].as_array().unwrap().len(), 2);
}
