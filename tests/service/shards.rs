//! `--shard` and `piserve merge`.

use std::fs;
use std::path::Path;

use crate::support::run_in;
use crate::support::ycd::Set;

fn archive() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    Set::new(10, 100_003, 350_000).write(&folder.path().join("deep"), 0..4);
    fs::create_dir(folder.path().join("parts")).unwrap();
    folder
}

fn run_shards(folder: &Path, command: &str, count: u64, name: &str) {
    for index in 0..count {
        let done =
            run_in(folder, &format!("{command} --archive deep --shard {index}/{count} -o {name}{index}"));
        assert_eq!((done.code, &*done.out, &*done.error), (Some(0), "", ""));
    }
}

#[test]
fn merged_parts_have_the_bytes_and_the_status_of_one_run() {
    let folder = archive();
    fs::write(folder.path().join("list"), "999999\nJuly 4 1976\n14\n").unwrap();
    for (command, count, formats) in [
        ("stats --length 3", 7, &["", " --format json", " --format csv", " --format svg"][..]),
        ("stats --start 761 --digits 8", 11, &[" --format json"]),
        ("search --each list --limit 4 --count", 5, &["", " --format json", " --format csv"]),
        ("search 9999 --limit 20 --from 763", 3, &["", " --format json"]),
        ("search 123456789", 2, &[""]),
    ] {
        run_shards(folder.path(), command, count, "parts/");
        for format in formats {
            let whole = run_in(folder.path(), &format!("{command} --archive deep{format}"));
            let backwards: Vec<_> = (0..count).rev().map(|index| format!("parts/{index}")).collect();
            for parts in ["parts".into(), backwards.join(" ")] {
                let merged = run_in(folder.path(), &format!("merge {parts}{format}"));
                assert!(
                    !whole.out.is_empty() && (merged.code, &merged.out) == (whole.code, &whole.out),
                    "{command}{format}"
                );
            }
        }
        (0..count).for_each(|index| fs::remove_file(folder.path().join(format!("parts/{index}"))).unwrap());
    }
}

#[test]
fn merge_names_a_missing_repeated_damaged_or_foreign_part() {
    let folder = archive();
    let path = |name: &str| folder.path().join(name);
    run_shards(folder.path(), "stats", 3, "a");
    run_shards(folder.path(), "stats", 4, "of-four");
    run_shards(folder.path(), "stats --length 2", 3, "longer");
    Set::new(10, 100_003, 350_000).put_word(&path("deep"), 3, 49_991 / 19 - 1, 7);
    run_shards(folder.path(), "stats", 3, "changed");
    fs::copy(path("a1"), path("copy")).unwrap();
    fs::write(path("short"), &fs::read(path("a2")).unwrap()[..300]).unwrap();
    fs::write(path("notes"), "3.14").unwrap();
    for (parts, words) in [
        ("a0 a2", "1 of the 3 parts is missing: shard 1/3"),
        ("a0 a1 a2 copy", "\"copy\" repeats shard 1/3"),
        ("a0 a1 short", "\"short\" is damaged"),
        ("a0 a1 a2 notes", "\"notes\" is not a part"),
        (
            "a0 a1 of-four2",
            "\"of-four2\" belongs to another run than \"a0\": it has another number of shards",
        ),
        ("a0 a1 longer2", "another query"),
        ("a0 a1 changed2", "another archive"),
        ("a0 absent", "\"absent\": No such file"),
        ("parts", "no part"),
    ] {
        let done = run_in(folder.path(), &format!("merge {parts}"));
        assert!(
            done.code == Some(2) && done.out.is_empty() && done.error.contains(words),
            "{parts}: {}",
            done.error
        );
    }
}

#[test]
fn a_whole_part_is_kept_a_damaged_one_is_done_again_and_another_is_not_overwritten() {
    let folder = archive();
    let shard = |flags: &str| run_in(folder.path(), &format!("stats --archive deep {flags}"));
    let part = folder.path().join("part");
    shard("--shard 1/3 -o part");
    let whole = fs::read(&part).unwrap();
    fs::write(&part, &whole[..whole.len() - 9]).unwrap();
    assert!(shard("--shard 1/3 -o part").error.is_empty() && fs::read(&part).unwrap() == whole);

    // The shard would now fail, if it read its digits again.
    Set::new(10, 100_003, 350_000).put_word(&folder.path().join("deep"), 1, 3000, u64::MAX);
    for (flags, code, words) in [
        ("--shard 1/3 -o part", 0, "already in"),
        ("--shard 1/3 -o other", 2, "impossible"),
        ("--shard 0/3 -o part", 2, "another shard"),
        ("--shard 3/3 -o part", 2, "from 0 to N - 1"),
        ("--shard 0/3", 2, "--output"),
        ("--shard 0/3 -o absent/part", 2, "cannot write"),
    ] {
        let done = shard(flags);
        assert!(done.code == Some(code) && done.error.contains(words), "{flags}: {}", done.error);
    }
    assert!(fs::read(&part).unwrap() == whole && !folder.path().join("other").exists());
}

/// Every later release must merge these parts too.
#[test]
fn parts_of_format_1_merge() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/part-format-1");
    assert!(run_in(&fixtures, "merge search").out.starts_with("999999 starts at position 762"));
    assert!(run_in(&fixtures, "merge stats").out.contains("the last to appear is 0, at position 32"));
}
