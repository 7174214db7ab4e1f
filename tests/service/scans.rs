//! Search and statistics over archives. Expected values are naive counts in MPFR's digits.

use serde_json::{Value, json};

use crate::archive::{SHALLOW, folder};
use crate::support::place::{Place, in_each_place};
use crate::support::ycd::Set;
use crate::support::{Server, run_in};

fn starts(truth: &str, pattern: &str) -> Vec<usize> {
    (1..truth.len()).filter(|start| truth[*start..].starts_with(pattern)).collect()
}

fn positions(reply: &Value) -> Vec<usize> {
    reply["matches"]
        .as_array()
        .unwrap()
        .iter()
        .map(|found| found["position"].as_u64().unwrap() as usize)
        .collect()
}

fn matches_across_words_pieces_and_files_are_found_once(place: Place) {
    for radix in [10, 16] {
        let (folder, set) = (folder(), Set::new(radix, 100_003, 350_000));
        set.write(folder.path(), 0..4);
        // These strings cover the edges of a word, of the first piece and of a file.
        let long = [(12, 10), (65_530, 12), (99_998, 9), (199_500, 1000), (349_991, 10)];
        let long = long.map(|(start, length)| &set.truth[start..start + length]);
        for strings in [&long[..1], &long, &[long[2], "999", "14159", "999"]] {
            std::fs::write(folder.path().join("list"), strings.join("\n")).unwrap();
            let arguments =
                format!("search --each list --archive . --radix {radix} --count --limit 1000 --format json");
            let reply: Value = serde_json::from_str(&place.run_in(folder.path(), &arguments).out).unwrap();
            assert_eq!((&reply["source"], &reply["searched"]), (&json!("archive"), &json!(350_000)));
            for (index, string) in strings.iter().enumerate() {
                let (result, expected) = (&reply["results"][index], starts(&set.truth, string));
                assert_eq!((positions(result), &result["count"]), (expected.clone(), &json!(expected.len())));
            }
        }
        assert!(!folder.path().join("piserve.db").exists());
    }
}

fn an_archives_statistics_are_the_stores_without_the_hash(place: Place) {
    let (folder, set) = (folder(), Set::new(10, 100_003, 350_000));
    set.write(folder.path(), 0..4);
    let stats = |flags: &str| {
        serde_json::from_str::<Value>(
            &place.run_in(folder.path(), &format!("stats --length 5 --format json {flags}")).out,
        )
        .unwrap()
    };
    let (mut archived, mut stored) = (stats("--archive ."), stats("--digits 350k"));
    assert_eq!(archived.as_object_mut().unwrap().remove("source").unwrap(), "archive");
    stored.as_object_mut().unwrap().remove("sha256").unwrap();
    assert!(archived == stored && archived["counts"][14_159] == starts(&set.truth, "14159").len());
    for (format, mark) in
        [("", "has not proven"), (" --format csv", ",archive\n"), (" --format svg", "not proven")]
    {
        assert!(place.run_in(folder.path(), &format!("stats --archive .{format}")).out.contains(mark));
    }
}

#[test]
fn a_gap_is_refused_by_name_and_damage_past_the_match_does_not_matter() {
    let (folder, set) = (folder(), Set::new(10, 100_000, 400_000));
    set.write(folder.path(), [0, 1, 3]);
    set.put_word(folder.path(), 1, 4000, u64::MAX);
    for (arguments, code, words) in [
        ("search 1", 2, "lacks positions 200001 to 300000"),
        ("stats --start 250k --digits 9", 2, "lacks positions 250000 to 300000"),
        ("stats --start 399k --digits 2k", 2, "lacks positions 400001 to 400999"),
        ("stats --radix 16", 2, "no digits in radix 16"),
        ("stats --length 8", 2, "at most 7"),
        ("search 999999 --within 200k", 0, "position 762"),
        ("search 999999 --within 200k --count", 2, "position 176001 is impossible"),
        ("search 1 --from 400001", 1, "not looked for, since the range ends at position 400000"),
        ("search 1 --from 100 --within 10", 2, "--from 100 is past the range"),
        ("stats --start 1M", 2, "ends at position 400000"),
        ("search 123456789 --within 1k --count --format csv", 1, "123456789,,,,0,archive"),
        ("stats --digits 100 --length 2", 0, "p means little"),
    ] {
        let done = run_in(folder.path(), &format!("{arguments} --archive ."));
        let said = done.out + &done.error;
        assert!(done.code == Some(code) && said.contains(words), "{arguments}: {said}");
    }
}

#[test]
fn the_route_pages_through_stretches_and_over_a_gap() {
    let (folder, set) = (folder(), Set::new(10, 100_000, 400_000));
    set.write(folder.path(), [0, 1, 3]);
    let server = Server::start_in(&folder, &format!("{SHALLOW} --archive . --archive-search-digits 70k"));
    for pattern in ["999", &set.truth[69_998..70_003]] {
        let (mut found, mut from) = (Vec::new(), json!(1));
        while let Some(start) = from.as_u64() {
            let reply = server.get(&format!("/pi/search?source=archive&q={pattern}&limit=50&from={start}"));
            assert_eq!(
                [reply.header("x-digit-source"), reply.header("cache-control")],
                ["archive", "public, max-age=86400"]
            );
            let page = reply.json();
            assert!(page["source"] == "archive" && page["searched"].as_u64().unwrap() < start + 70_000);
            found.extend(positions(&page));
            from = page["next"].clone();
        }
        let is_held = |start: &usize| start + pattern.len() <= 200_001 || *start > 300_000;
        assert_eq!(found, starts(&set.truth, pattern).into_iter().filter(is_held).collect::<Vec<_>>());
    }
    let printed =
        run_in(folder.path(), "search 14 --archive . --from 300001 --within 350k --limit 3 --format json");
    assert_eq!(
        printed.out,
        server.get("/pi/search?source=archive&q=14&from=300001&within=350k&limit=3").text()
    );
    let problem =
        server.get("/pi/search?source=archive&q=1&from=290k").problem(422, "does not hold position 290000");
    assert_eq!(problem["nearest"]["first"], 300_001);
    assert_eq!(server.json("/status")["limits"]["archive_search_digits"], 70_000);
    for flags in ["--archive . --archive-search-digits 0", ""] {
        let server = Server::start_in(&folder, flags);
        assert_eq!(
            server.get("/pi/search?source=archive&q=1").problem(422, "does not search")["parameter"],
            "source"
        );
    }
}

in_each_place!(
    matches_across_words_pieces_and_files_are_found_once,
    an_archives_statistics_are_the_stores_without_the_hash,
);
