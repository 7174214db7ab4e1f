mod first_start;
mod mending;

use std::sync::Arc;
use std::time::Duration;

use rustix::process::Resource;

use crate::support::*;

#[test]
fn what_was_reported_as_stored_survives_fifty_kills_while_blocks_are_written() {
    const FLAGS: &str = "--series chudnovsky --warm-digits 0";
    let mut random = fastrand::Rng::with_seed(13260);
    let truth = mpfr_digits(30 * BLOCK, 16);
    let mut interrupted = 0;
    for _ in 0..10 {
        let (folder, mut reported) = (Arc::new(tempfile::tempdir().unwrap()), 0);
        for kills in 0..=5 {
            let server = Server::start_in(&folder, FLAGS);
            let stored = || server.json("/status")["stored"]["16"].as_u64().unwrap() as usize;
            assert!(stored() >= reported);
            if reported > 0 {
                assert!(
                    server.value(&format!("/pi?radix=16&start=0&digits={}", reported + 1))
                        == truth[..=reported]
                );
            }
            assert_eq!(server.metric("piserve_damaged_blocks_total"), 0.0);
            if kills == 5 {
                break;
            }
            let computed = server.metric(r#"piserve_phase_seconds_total{phase="sum"}"#).max(0.0);
            let digits = (kills * 6 + random.usize(3..=6)) * BLOCK;
            let job = server.admin("POST", "/jobs", &format!(r#"{{"digits":{digits},"radix":16}}"#)).json();
            reported = stored();
            // Phases are counted between the end of a computation and its first write.
            let deadline = std::time::Instant::now() + Duration::from_secs(120);
            while server.metric(r#"piserve_phase_seconds_total{phase="sum"}"#).max(0.0) == computed {
                assert!(std::time::Instant::now() < deadline, "job {} never reached its writes", job["id"]);
                std::thread::sleep(Duration::from_micros(300));
            }
            std::thread::sleep(Duration::from_micros(random.u64(..4000)));
            reported = reported.max(stored());
            interrupted += usize::from(reported < digits);
        }
        assert_eq!(run_in(folder.path(), "verify").code, Some(0));
    }
    assert!(interrupted > 0, "every kill came after the writes");
}

/// The digits as the store packs them, two a byte.
fn packed(digits: &str) -> Vec<u8> {
    digits.as_bytes().chunks(2).map(|pair| (pair[0] - b'0') << 4 | (pair[1] - b'0')).collect()
}

#[test]
fn a_flipped_byte_and_a_missing_block_are_reported_and_computed_again() {
    let folder = Server::start("--warm-digits 300k").stop();
    let (file, truth) = (folder.path().join("piserve.db"), mpfr_digits(5 * BLOCK, 10));
    execute_sql(&file, "DELETE FROM blocks WHERE number = 4");
    let mut bytes = std::fs::read(&file).unwrap();
    let place = memchr::memmem::find(&bytes, &packed(&truth[BLOCK + 30_000..][..24])).unwrap();
    bytes[place] ^= 1;
    std::fs::write(&file, bytes).unwrap();

    let report = run_in(folder.path(), "verify");
    assert_eq!(report.code, Some(1));
    assert!(report.out.contains("block 1 (positions 65537 to 131072) fails its checksum"), "{}", report.out);
    assert!(report.out.contains("block 4 (positions 262145 to 327680) is missing"));

    let server = Server::start_in(&folder, "--warm-digits 1");
    assert!(server.value(&format!("/pi?start=0&digits={}", truth.len())) == truth);
    assert!(server.logged("a stored block fails its checksum").contains("ERROR"));
    assert!(server.logged("a stored block is missing").contains("ERROR"));
    assert_eq!(run_in(folder.path(), "verify").code, Some(0));
}

#[test]
fn short_uncached_ranges_are_right_even_after_a_block_that_had_passed_is_altered() {
    let (server, truth) = (Server::start("--warm-digits 200k --cache-size 0"), mpfr_digits(3 * BLOCK, 10));
    let read_some = |seed: u64| {
        let mut random = fastrand::Rng::with_seed(seed);
        for _ in 0..60 {
            let near_an_edge = (2048 * random.usize(..93)).saturating_sub(random.usize(..3));
            let (start, digits) = (near_an_edge, [1, 1000, 2049, 4096, 4097][random.usize(..5)]);
            assert!(server.value(&format!("/pi?start={start}&digits={digits}")) == truth[start..][..digits]);
        }
    };
    let together =
        || std::thread::scope(|scope| (0..8).for_each(|seed| drop(scope.spawn(move || read_some(seed)))));
    together();
    let swap = "UPDATE blocks SET digits = (SELECT digits FROM blocks WHERE number = 2) WHERE number = 1";
    execute_sql(&server.path().join("piserve.db"), swap);
    together();
    server.logged("fails its checksum");
}

#[test]
fn a_full_disk_still_serves_what_is_stored_and_says_why_not_more() {
    let folder = Server::start("").stop();
    let server = Server::spawn(&folder, "", |command| limit(command, Resource::Fsize, 250_000));
    server.get("/pi?digits=1M").problem(503, "disk is full");
    assert!(server.value("/pi?digits=131072") == mpfr_text(131_072));
    let server = Server::start_in(&server.stop(), "");
    assert_eq!(server.value("/pi?start=1M&digits=1"), "1");
}

#[test]
fn a_read_only_store_is_served_and_says_why_it_cannot_grow() {
    let server = Server::start_in(
        &Server::start("").stop(),
        "--database-url sqlite://piserve.db?mode=ro --warm-digits 200k",
    );
    assert!(server.value("/pi?digits=131072") == mpfr_text(131_072));
    server.get("/pi?digits=1M").problem(503, "read-only");
}

#[test]
fn a_file_that_is_not_our_database_is_left_untouched() {
    let folder = tempfile::tempdir().unwrap();
    execute_sql(
        &folder.path().join("theirs.db"),
        "CREATE TABLE blocks (name TEXT); INSERT INTO blocks VALUES ('lego')",
    );
    std::fs::write(folder.path().join("notes.txt"), "x").unwrap();
    for name in ["theirs.db", "notes.txt"] {
        let before = std::fs::read(folder.path().join(name)).unwrap();
        for command in ["serve --listen 0", "precompute 5", "verify"] {
            let done = run_in(folder.path(), &format!("{command} --database-url sqlite://{name}"));
            assert!(done.code == Some(2) && done.error.contains("not a piserve database"), "{}", done.error);
        }
        assert_eq!(std::fs::read(folder.path().join(name)).unwrap(), before);
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}
