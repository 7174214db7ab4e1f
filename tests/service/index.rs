//! The search index, seen from outside. `src/service/search/tests.rs` compares it with a plain scan.

use serde_json::json;

use crate::support::*;

const BUILT: &str = "piserve_built_index_segments_total";

fn occurrences(truth: &str, pattern: &str) -> Vec<usize> {
    (1..truth.len()).filter(|start| truth[*start..].starts_with(pattern)).collect()
}

#[test]
fn counts_cover_the_range_and_all_reaches_the_digits_on_offer() {
    let (server, truth) = (Server::start("--on-demand-digits 500k"), mpfr_digits(8 * BLOCK, 10));
    let all = server.get("/pi/search?q=999999&within=all&count=true");
    assert_eq!(all.header("cache-control"), "no-cache");
    let expected = json!([8 * BLOCK, occurrences(&truth, "999999").len()]);
    assert_eq!(json!([all.json()["searched"], all.json()["count"]]), expected);

    eventually("the index", || {
        run_in(server.path(), "verify").error.contains("index of 524288 digits is sound").then_some(())
    });
    for pattern in
        ["7", "00", "999", "14159", &truth[400_000..400_008], &truth[6 * BLOCK - 5..][..12], "0123456789"]
    {
        let found = server.json(&format!("/pi/search?q={pattern}&count=true&from=70000&within=500000"));
        let expected: Vec<_> =
            occurrences(&truth[..=500_000], pattern).into_iter().filter(|start| *start >= 70_000).collect();
        assert_eq!(
            json!([found["matches"][0]["position"], found["count"]]),
            json!([expected.first(), expected.len()])
        );
    }
    assert!(server.json("/pi/search?q=1&count=false").get("count").is_none());
    server.get("/pi/search?q=1&count=maybe").problem(400, "true");
    server.get("/pi/search?q=1&within=most").problem(400, "\"all\"");
}

#[test]
fn a_damaged_block_that_only_the_index_reads_is_reported_and_computed_again() {
    let folder = std::sync::Arc::new(tempfile::tempdir().unwrap());
    assert_eq!(run_in(folder.path(), "precompute 500k --series chudnovsky --no-index").code, Some(0));
    execute_sql(&folder.path().join("piserve.db"), "DELETE FROM blocks WHERE number = 5");

    let server = Server::start_in(&folder, "--series chudnovsky --warm-digits 1");
    eventually("the index", || (server.metric(BUILT) == 1.0).then_some(()));
    assert!(server.metric("piserve_damaged_blocks_total") >= 1.0);
    assert!(server.logged("a stored block is missing").contains("ERROR"));
    assert_eq!(run_in(folder.path(), "verify").code, Some(0));
}

#[test]
fn verify_finds_a_damaged_index_and_a_search_has_it_built_again() {
    let folder = std::sync::Arc::new(tempfile::tempdir().unwrap());
    assert_eq!(run_in(folder.path(), "precompute 500k --series chudnovsky").code, Some(0));
    let damage = || {
        execute_sql(&folder.path().join("piserve.db"), "UPDATE index_parts SET data = zeroblob(length(data))")
    };
    damage();
    let verdict = run_in(folder.path(), "verify");
    assert!(
        verdict.code == Some(1) && verdict.out.contains("186 missing or altered parts"),
        "{}",
        verdict.out
    );

    let server = Server::start_in(&folder, "");
    let expected = occurrences(&mpfr_digits(8 * BLOCK, 10), "999999").len();
    assert_eq!(server.json("/pi/search?q=999999&count=true")["count"], expected);
    assert_eq!(server.metric("piserve_damaged_index_segments_total"), 1.0);
    eventually("the index", || (server.metric(BUILT) == 1.0).then_some(()));
    server.stop();
    assert_eq!(run_in(folder.path(), "verify").code, Some(0));

    damage();
    assert_eq!(run_in(folder.path(), "precompute 1").code, Some(0));
    assert_eq!(run_in(folder.path(), "verify").code, Some(0));
}

#[test]
fn growing_in_steps_wastes_no_space_and_a_small_step_leaves_the_index_alone() {
    let folder = std::sync::Arc::new(tempfile::tempdir().unwrap());
    for (blocks, indexed) in [(10, 10), (30, 30), (66, 66), (70, 66), (76, 66), (90, 90), (100, 90)] {
        let done = run_in(folder.path(), &format!("precompute {} --series chudnovsky", blocks * BLOCK));
        assert_eq!((done.code, &*done.error), (Some(0), ""));
        assert!(
            run_in(folder.path(), "verify").error.contains(&format!("index of {} digits", indexed * BLOCK))
        );
        let bytes = folder.path().join("piserve.db").metadata().unwrap().len() as f64;
        assert!(bytes < 2.3 * (blocks * BLOCK) as f64, "{bytes} bytes for {blocks} blocks");
    }
    let truth = mpfr_digits(100 * BLOCK, 10);
    let found = Server::start_in(&folder, "").json("/pi/search?q=27182&count=true");
    assert_eq!(found["count"], occurrences(&truth, "27182").len());
}

#[test]
fn without_the_index_none_is_built_or_used_and_searches_are_right() {
    let folder = std::sync::Arc::new(tempfile::tempdir().unwrap());
    for command in ["precompute 200k", "search 14 --within 500k"] {
        assert_eq!(run_in(folder.path(), &format!("{command} --no-index")).code, Some(0));
    }
    let server = Server::spawn(&folder, "", |command| _ = command.env("PISERVE_NO_INDEX", "1")).ready();
    assert_eq!(server.json("/pi/search?q=999999&count=true")["count"], 2);
    assert_eq!(server.json("/status")["index"], json!({"state": "off", "digits": {"10": 0, "16": 0}}));
    assert_eq!(run_in(server.stop().path(), "verify").error, "");

    let reader = Server::start_in(&folder, "--role serve");
    assert_eq!(reader.json("/status")["index"]["state"], "incomplete");
    assert_eq!(run_in(folder.path(), "precompute 1").code, Some(0));
    assert_eq!(
        reader.json("/status")["index"],
        json!({"state": "ready", "digits": {"10": 8 * BLOCK, "16": 0}})
    );
}

#[test]
fn the_command_searches_the_store_and_exits_by_what_it_finds() {
    let folder = tempfile::tempdir().unwrap();
    for (arguments, code, words) in [
        (
            "99-99-99 --within 1000 --count",
            0,
            "position 762: 77130996051870721134[999999]83729780499510597317\nit occurs 1 time",
        ),
        ("14/03/1879", 1, "14031879 does not occur in the first 65536 digits"),
        ("999999 --count --within 200k", 0, "2 times in the first 200000"),
        ("243F --radix 16 --within 10", 0, "position 1:"),
        ("12x", 2, "'x'"),
        ("1 --within 1e12", 2, "--within"),
    ] {
        let done = run_in(folder.path(), &format!("search {arguments}"));
        let said = done.out + &done.error;
        assert!(done.code == Some(code) && said.contains(words), "{arguments}: {said}");
    }
}
